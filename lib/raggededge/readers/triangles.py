"""A plain triangle: dates along the top and down the side, and either may be the vintages."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from raggededge.errors import InputError
from raggededge.readers.choices import Choices, advice
from raggededge.readers.grids import HEADER_WITHIN, Grid
from raggededge.readers.numerals import is_number
from raggededge.readers.periods import parse_periods
from raggededge.readers.spellings import CellError, cell_text
from raggededge.readers.tables import Found, Table, holds_only_changes, read_body
from raggededge.readers.vintage_dates import bare, is_label, parse_vintage_dates

_WAYS = ("vintage-columns", "vintage-rows")
_STUB_WITHIN = 10  # columns
_SUMMARY = re.compile(r"(?:first|initial|latest) (?:estimates?|values?)|latest|estimate .* later")
_VINTAGE_ROW = re.compile(r"publi|vintage|release")
_Places = list[tuple[int, int]]  # of labels: row, column


@dataclass(frozen=True)
class _Misfit:
    """Why the labels cannot be read one way round, and whether an option would settle it."""

    error: InputError
    open: bool


def triangle(grid: Grid, choices: Choices) -> list[Found]:
    """The first column of dates that has numbers beside it and a row of dates above."""
    top = grid.rows[:HEADER_WITHIN]
    last = max(map(len, top), default=1) - 1
    for stub in (*range(_STUB_WITHIN), max(last, 0)):
        dated = [stub < len(row) and is_label(row[stub]) for row in top]
        beside = [row[:stub] + row[stub + 1 :] for row in top]
        starts = (i for i in range(1, len(top)) if dated[i] and any(map(is_number, beside[i])))
        scores = [0 if dated[i] else _score(beside[i]) for i in range(next(starts, 0))]
        if any(scores):
            headers = [i for i, score in enumerate(scores) if score == max(scores)]
            return [Found("", partial(_read, grid, headers, stub, choices))]
    return []


def _score(cells: list[Any]) -> int:
    """How like a header a row is. Values may look like years or serials, so text counts double."""
    return max(0, sum(2 * is_label(cell) - is_number(cell) for cell in cells))


def _is_summary(label: Any) -> bool:
    return bool(_SUMMARY.fullmatch(bare(label)))


def _header(grid: Grid, rows: list[int], stub: int) -> int:
    """Of equally good rows of dates, the one that says it holds the vintages."""
    if all(grid.rows[i] == grid.rows[rows[0]] for i in rows):
        return rows[-1]
    named = [i for i in rows if _VINTAGE_ROW.search(cell_text(grid.rows[i][stub]))]
    if len(named) != 1:
        cause = f"this row and row {rows[0] + 1} both hold dates; keep one as the header"
        raise grid.error(rows[-1], None, cause)
    return named[0]


def _read(grid: Grid, headers: list[int], stub: int, choices: Choices) -> Table:
    header = _header(grid, headers, stub)
    labels = grid.rows[header]
    columns = [j for j, label in enumerate(labels) if j != stub and is_label(label)]
    summaries = {j for j, label in enumerate(labels) if _is_summary(label)}
    rows, values = read_body(
        grid,
        header,
        stub,
        columns,
        choices,
        skipped_columns=summaries,
        dated=is_label,
        skipped=_is_summary,
        heading="vintage or period",
    )
    side, top = [(i, stub) for i in rows], [(header, j) for j in columns]
    axes = dict(zip(_WAYS, [(side, top, values), (top, side, values.T)], strict=True))
    ways = [choices.layout] if choices.layout in _WAYS else _WAYS
    way, table = _orient(grid, {way: _table(grid, *axes[way], choices) for way in ways})
    if choices.layout is None and holds_only_changes(table.wide):
        raise InputError(
            f"{grid.source}: no value is repeated and periods drop out, so a blank may mean "
            f"unchanged or not published; {advice('layout', 'changes', way)}"
        )
    notes = [f"Each {way.removeprefix('vintage-')[:-1]} is a vintage.", *table.notes]
    if summaries or any(_is_summary(row[stub]) for row in grid.rows if stub < len(row)):
        notes.append("Undated summaries, such as 'Latest estimate', are left out.")
    return Table(table.wide, tuple(notes))


def _table(
    grid: Grid, periods: _Places, vintages: _Places, values: NDArray[np.float64], choices: Choices
) -> Table | _Misfit:
    names = [bare(grid.rows[i][j]) for i, j in periods]
    places = vintages
    try:
        labels = [grid.rows[i][j] for i, j in vintages]
        dates, notes = parse_vintage_dates(labels, choices.dates, names)
        places = periods
        index = parse_periods(names, dates.max().year, choices.dates)
    except CellError as error:
        return _Misfit(grid.error(*places[error.position], str(error)), "--dates" in str(error))
    return Table(pd.DataFrame(values, index, dates).dropna(axis=1, how="all"), notes)


def _orient(grid: Grid, readings: dict[str, Table | _Misfit]) -> tuple[str, Table]:
    """The way round in which nothing is published before its period starts."""
    tables = {way: table for way, table in readings.items() if isinstance(table, Table)}
    misfits = [misfit for misfit in readings.values() if isinstance(misfit, _Misfit)]
    timely = [way for way, table in tables.items() if len(readings) == 1 or _timely(table.wide)]
    if len(timely) == 1:
        return timely[0], tables[timely[0]]
    if misfits:
        misfit = max(misfits, key=lambda misfit: misfit.open)
        if misfit.open or not tables:
            raise misfit.error
        raise InputError(
            f"{misfit.error}; read the other way round, some values precede their periods; "
            f"if they are forecasts, {advice('layout', *tables)}"
        )
    raise InputError(
        f"{grid.source}: the dates do not show whether the vintages are the columns or the rows; "
        + advice("layout", *_WAYS)
    )


def _timely(wide: pd.DataFrame) -> bool:
    early = wide.index.start_time.to_numpy()[:, None] > wide.columns.to_numpy()
    return not (early & wide.notna().to_numpy()).any()
