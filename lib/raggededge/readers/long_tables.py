"""Tables with a row for each period and vintage: snapshots, change logs and ALFRED's spells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from raggededge.errors import InputError
from raggededge.readers.alfred_spells import from_json, from_spells
from raggededge.readers.change_logs import carry_forward, kind_of
from raggededge.readers.choices import Choices, advice, listed
from raggededge.readers.grids import HEADER_WITHIN, Grid
from raggededge.readers.limits import check_cells
from raggededge.readers.numerals import is_missing, is_number, parse_numbers
from raggededge.readers.periods import is_period, parse_periods
from raggededge.readers.spellings import CellError, cell_text
from raggededge.readers.tables import Found, Table
from raggededge.readers.vintage_dates import is_label, parse_vintage_dates
from raggededge.vintages import Vintages

# Headings without case, spaces or marks. Of several in a file, the earliest here is taken.
_PERIOD = (
    "period timeperiod referenceperiod refperiod periodstartdate observationdate obsdate "
    "referencedate refdate date time quarter month year"
)
_VINTAGE = (
    "vintage vintagedate realtimestart realtimestartdate pubdate publicationdate releasedate "
    "asof asofdate published edition release"
)
_END = "realtimeend realtimeenddate"
_VALUE = "value obsvalue values estimate"
_SERIES = (
    "series seriesid seriesname id variable indicator name code mnemonic ticker "
    "country geo region location refarea measure unit frequency"
)
_Parsed = TypeVar("_Parsed")


@dataclass(frozen=True)
class _Series:
    """Where one series stands in a grid."""

    grid: Grid
    header: int
    rows: list[int]
    period: int
    vintage: int
    end: int | None
    value: int

    def cells(self, column: int) -> NDArray[np.object_]:
        return np.array([self.grid.rows[i][column] for i in self.rows], dtype=object)

    def parse(
        self, column: int, parser: Callable[[list[Any]], _Parsed]
    ) -> tuple[NDArray[np.intp], _Parsed]:
        """Each row's place among a column's distinct cells, and those cells parsed."""
        codes, distinct = pd.factorize(self.cells(column), use_na_sentinel=False)
        try:
            return codes, parser(distinct.tolist())
        except CellError as error:
            row = self.rows[int(np.argmax(codes == error.position))]
            raise self.grid.error(row, column, str(error)) from None


def alfred_json(grid: Grid, choices: Choices) -> list[Found]:
    """A reply of ALFRED's API."""
    if grid.payload is None:
        return []
    return [Found("", partial(_from_alfred, grid, partial(from_json, grid.payload)))]


def long_table(grid: Grid, choices: Choices) -> list[Found]:
    """Columns headed as a period and a vintage, with one of values or one for each series."""
    for header, row in enumerate(grid.rows[:HEADER_WITHIN]):
        heads = [re.sub(r"[\W_]", "", cell_text(c)) if isinstance(c, str) else "" for c in row]
        periods, vintages = _columns(heads, _PERIOD), _columns(heads, _VINTAGE)
        if periods and vintages and not any(map(is_label, row)):
            end = next(iter(_columns(heads, _END)), None)
            table = _Series(grid, header, [], periods[0], vintages[0], end, -1)
            return _split(table, heads, {*periods, *vintages, end}, choices)
    return []


def _columns(heads: list[str], names: str) -> list[int]:
    return [j for name in names.split() for j, head in enumerate(heads) if head == name]


def _split(table: _Series, heads: list[str], dating: set[Any], choices: Choices) -> list[Found]:
    """The series in a table, told apart by its columns of names and of values."""
    grid, labels = table.grid, table.grid.rows[table.header]
    keys = sorted(_columns(heads, _SERIES))
    values = _columns(heads, _VALUE)[:1]
    others = [j for j, head in enumerate(heads) if head and j not in {*dating, *keys, *values}]
    for column in (table.period, table.vintage, *values):
        if heads.count(heads[column]) > 1:
            raise grid.error(table.header, column, f"{labels[column]!r} heads two columns")
    table = replace(table, rows=_data_rows(table, max(j for j, h in enumerate(heads) if h) + 1))
    named = not values
    if named:
        values = [j for j in others if any(map(is_number, table.cells(j)))]
        if not values:
            raise grid.error(table.header, None, "no column is headed 'value' or holds numbers")
    columns = [[str(cell).strip() for cell in table.cells(j)] for j in keys]
    columns = [column for column in columns if len(set(column)) > 1] or columns[:1]
    groups: dict[tuple[str, ...], list[int]] = {} if columns else {(): table.rows}
    for i, key in zip(table.rows, zip(*columns, strict=True), strict=False):
        groups.setdefault(key, []).append(i)
    unused = [str(labels[j]).strip() for j in others if j not in values]
    return [
        Found(
            "/".join([*key, str(labels[j]).strip()] if named else key),
            partial(_read, replace(table, rows=rows, value=j), unused, choices),
        )
        for key, rows in groups.items()
        for j in values
    ]


def _data_rows(table: _Series, width: int) -> list[int]:
    """The rows under the header, without blank rows, footnotes and repeated headers."""
    grid, rows = table.grid, []
    labels = grid.rows[table.header]
    dated: dict[Any, bool] = {}
    for i, row in enumerate(grid.rows[table.header + 1 :], table.header + 1):
        period = row[table.period] if table.period < len(row) else ""
        if period not in dated:
            dated[period] = is_period(period)
        if not dated[period]:
            vintage = row[table.vintage] if table.vintage < len(row) else ""
            if row == labels or not (is_label(vintage) or any(map(is_number, row))):
                continue
        if len(row) < width:
            raise grid.error(i, None, f"ends after {len(row)} of {width} cells; is it cut short?")
        if len(row) > width and any(map(is_number, row[width:])):
            raise grid.error(i, width, "has a number under no heading; is a comma unquoted?")
        rows.append(i)
    if not rows:
        raise grid.error(table.header, None, "there are no observations under this header")
    return rows


def _read(series: _Series, unused: list[str], choices: Choices) -> Table:
    grid = series.grid
    names = pd.unique(series.cells(series.period)).tolist()
    codes, (dates, notes) = series.parse(
        series.vintage, lambda cells: parse_vintage_dates(cells, choices.dates, names)
    )
    dates = dates[codes]
    codes, periods = series.parse(
        series.period, lambda cells: parse_periods(cells, dates.max().year, choices.dates)
    )
    try:
        values = parse_numbers(series.cells(series.value), grid.delimiter, choices.decimal)
    except CellError as error:
        raise grid.error(series.rows[error.position], series.value, str(error)) from None
    long = pd.DataFrame({"period": periods[codes], "vintage": dates, "value": values})
    check_cells(len(periods.unique()) * dates.nunique(), f"{grid.source}, as periods by vintages")
    if series.end is not None:
        codes, ends = series.parse(series.end, lambda cells: _ends(cells, choices.dates, names))
        long["end"] = ends[codes]
    long = _without_copies(long, series, unused, choices.duplicates)
    if unused:
        notes += (f"Columns left out: {listed(unused)}.",)
    if series.end is None:
        return _pivot(long, series, notes, choices.layout)
    spells = long.rename(columns={"vintage": "realtime_start", "end": "realtime_end"})
    spells["date"] = spells.pop("period")
    return replace(_from_alfred(grid, partial(from_spells, spells, "")), notes=notes)


def _ends(cells: Sequence[Any], order: str | None, periods: list[Any]) -> pd.DatetimeIndex:
    """The last days of spells, NaT for those still open. 2958465 is a spreadsheet's 9999-12-31."""
    closed = [
        k
        for k, cell in enumerate(cells)
        if not (is_missing(cell) or re.search(r"9999|^2958465$", cell_text(cell)))
    ]
    try:
        dates, _ = parse_vintage_dates([cells[k] for k in closed], order, periods)
    except CellError as error:
        raise CellError(closed[error.position], str(error)) from None
    return pd.DatetimeIndex(pd.Series(dates, closed).reindex(range(len(cells))))


def _from_alfred(grid: Grid, build: Callable[[], Vintages]) -> Table:
    try:
        return Table(build().to_wide(), joinable=False)
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from None


def _without_copies(
    long: pd.DataFrame, series: _Series, unused: list[str], keep: str | None
) -> pd.DataFrame:
    cell = ["period", "vintage"]
    if keep:
        return long.drop_duplicates(cell, keep=keep)
    long = long.drop_duplicates()
    disputed = long[long.duplicated(cell)]
    if len(disputed):
        period, vintage = disputed.iloc[0][cell]
        cause = f"{period} has a second, different value in vintage {vintage:%Y-%m-%d}; "
        if unused:
            cause += f"if one of {listed(unused)} names the series, head it 'series'; else "
        raise series.grid.error(series.rows[disputed.index[0]], None, cause + advice("duplicates"))
    return long


def _pivot(
    long: pd.DataFrame, series: _Series, notes: tuple[str, ...], layout: str | None
) -> Table:
    rows, periods = pd.factorize(long["period"], sort=True)
    columns, dates = pd.factorize(long["vintage"], sort=True)
    values = np.full((len(periods), len(dates)), np.nan)
    has_row = np.zeros(values.shape, dtype=bool)
    values[rows, columns], has_row[rows, columns] = long["value"], True
    # ALFRED's rows are changes, unless they are its first releases alone.
    heading = cell_text(series.grid.rows[series.header][series.vintage])
    alfred = heading.startswith("realtime") and len(long) > len(periods)
    kind = layout if layout in ("snapshots", "changes") else kind_of(values, has_row)
    if kind is None and not alfred:
        raise InputError(
            f"{series.grid.source}: some vintages have no row for an earlier period, which may "
            f"mean unchanged or not published; {advice('layout', 'changes', 'snapshots')}"
        )
    carried = carry_forward(values, has_row)
    if np.array_equal(carried, values, equal_nan=True):
        return Table(pd.DataFrame(values, periods, dates), notes, joinable=layout != "changes")
    if kind == "snapshots":
        note = "Each vintage is listed whole: a period without a row was not in it."
        return Table(pd.DataFrame(values, periods, dates), (*notes, note))
    note = "The table is a change log: a value stands until a later row replaces it."
    return Table(pd.DataFrame(carried, periods, dates), (*notes, note), joinable=False)
