"""From a grid to a table of periods by vintage dates: one function a layout.

A layout returns ``None`` for a grid that is not its own, and raises for one that is but is faulty.
"""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from raggededge.errors import InputError
from raggededge.readers.grids import Grid
from raggededge.readers.spellings import (
    CellError,
    cell_text,
    is_number,
    is_period,
    parse_numbers,
    parse_periods,
    shown,
)

_HEADER_WITHIN = 100  # rows
_FIRST_PHILADELPHIA_YEAR = 1960  # its archive starts in 1962


@dataclass(frozen=True)
class Table:
    """Periods by vintage dates, in the file's order and with any duplicates still in."""

    name: str
    wide: pd.DataFrame


@dataclass(frozen=True)
class _Header:
    row: int
    name: str
    vintages: dict[int, re.Match[str]]  # by column


def philadelphia(grid: Grid) -> Table | None:
    """Columns such as ``ROUTPUT65Q4`` or ``IPT62M11``, dated mid-quarter or mid-month."""
    header = _find_header(grid, r"(?P<name>[a-z]\w*?)(?P<year>\d\d)(?P<unit>[mq])(?P<count>\d\d?)")
    if header is None:
        return None
    next_year = dt.date.today().year + 1
    wide = _body(grid, header, next_year)
    dates = []
    newest_years = (wide.notna().to_numpy() * wide.index.year.to_numpy()[:, None]).max(axis=0)
    for column, newest in zip(wide.columns, newest_years.tolist(), strict=True):
        label = header.vintages[column]
        month = int(label["count"]) if label["unit"] == "m" else 3 * int(label["count"]) - 1
        # A vintage follows its newest period, which settles the century.
        earliest = max(newest, _FIRST_PHILADELPHIA_YEAR)
        year = earliest + (int(label["year"]) - earliest) % 100
        if not 1 <= month <= 12 or year > next_year:
            cause = f"{shown(label[0].upper())} is no vintage date for data that end in {newest}"
            raise grid.error(header.row, column, cause)
        dates.append(dt.date(year, month, 15))
    return Table(header.name, wide.set_axis(pd.DatetimeIndex(dates), axis=1))


def alfred_wide(grid: Grid) -> Table | None:
    """Columns such as ``GDPC1_19911204``, under which every observation is repeated."""
    header = _find_header(grid, r"(?P<name>\w+)[_ ](?P<date>\d{8})")
    if header is None:
        return None
    dates = {}
    for column, label in header.vintages.items():
        try:
            dates[column] = dt.date.fromisoformat(label["date"])
        except ValueError:
            raise grid.error(header.row, column, f"{label['date']} is not a date") from None
    wide = _body(grid, header, max(dates.values()).year)
    wide.columns = pd.DatetimeIndex([dates[column] for column in wide.columns])
    if _holds_only_changes(wide):
        raise InputError(
            f"{grid.source}: seems to hold new and revised observations only; "
            "download 'Observations by Vintage Date, All Observations'"
        )
    return Table(header.name, wide)


LAYOUTS = (philadelphia, alfred_wide)


def _holds_only_changes(wide: pd.DataFrame) -> bool:
    """Whether no value is ever repeated, and most vintages lack periods of the one before."""
    wide = wide.sort_index(axis=1)
    values, standing = wide.to_numpy(), wide.ffill(axis=1).to_numpy()
    lacking = (np.isnan(values[:, 1:]) & ~np.isnan(values[:, :-1])).any(axis=0)
    return 2 * lacking.sum() > len(lacking) and not (values[:, 1:] == standing[:, :-1]).any()


def _find_header(grid: Grid, pattern: str) -> _Header | None:
    """The row with the most vintage labels; a title above it may quote one."""
    label = re.compile(pattern)
    found = [
        {j: match for j, cell in enumerate(row) if (match := label.fullmatch(cell_text(cell)))}
        for row in grid.rows[:_HEADER_WITHIN]
    ]
    if not any(found):
        return None
    vintages = max(found, key=len)
    row = found.index(vintages)
    name = next(iter(vintages.values()))["name"].upper()
    for column, match in vintages.items():
        if (other := match["name"].upper()) != name:
            raise grid.error(row, column, f"holds a second series, {other}, beside {name}")
    return _Header(row, name, vintages)


def _body(grid: Grid, header: _Header, last_year: int) -> pd.DataFrame:
    """The numbers under a header, periods by grid columns, without the empty columns."""
    labels = grid.rows[header.row]
    columns = list(header.vintages)
    named = [j for j, cell in enumerate(labels) if cell_text(cell) in ("date", "observation_date")]
    period_column = named[0] if named else columns[0] - 1
    if period_column < 0:
        raise grid.error(header.row, 0, "there is no column of periods before the vintages")
    used = {period_column, *columns}
    width = max(used) + 1
    unused = [j for j in range(width) if j not in used]

    rows = []
    for i, row in enumerate(grid.rows[header.row + 1 :], header.row + 1):
        dated = period_column < len(row) and is_period(row[period_column])
        if not dated and not any(map(is_number, row)):
            continue  # a blank row, a footnote or a repeated header
        for j in (*unused, *range(width, len(row))):
            if j < len(row) and is_number(row[j]):
                label = shown(labels[j] if j < len(labels) else "")
                raise grid.error(i, j, f"has a number under {label}, which names no vintage")
        if len(row) < width:
            raise grid.error(i, None, f"ends after {len(row)} of {width} cells; is it cut short?")
        rows.append(i)
    if not rows:
        raise grid.error(header.row, None, "there are no observations under this header")

    cells = np.array([grid.rows[i][:width] for i in rows], dtype=object)
    try:
        periods = parse_periods(cells[:, period_column].tolist(), last_year)
    except CellError as error:
        raise grid.error(rows[error.position], period_column, str(error)) from None
    try:
        values = parse_numbers(cells[:, columns].ravel(), grid.delimiter)
    except CellError as error:
        i, j = divmod(error.position, len(columns))
        raise grid.error(rows[i], columns[j], str(error)) from None
    wide = pd.DataFrame(values.reshape(len(rows), -1), periods, columns)
    return wide.dropna(axis=1, how="all")
