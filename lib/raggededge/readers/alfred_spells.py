"""ALFRED's long form: each value with the spell of days, both ends included, in which it stood."""

from typing import Any

import numpy as np
import pandas as pd

from raggededge.errors import InputError
from raggededge.readers.limits import check_cells
from raggededge.readers.numerals import parse_numbers
from raggededge.readers.periods import parse_periods
from raggededge.readers.spellings import CellError
from raggededge.vintages import Vintages

FIELDS = ["date", "realtime_start", "realtime_end", "value"]
OPEN_END = "9999-12-31"


def from_spells(spells: pd.DataFrame, name: str = "") -> Vintages:
    """`spells` has the `FIELDS`: periods or their dates, two days, and numbers.

    An open spell ends on NaT or in the year 9999.
    NaN is missing or withdrawn, and so is a period whose spell ends with none after it. A date on
    which nothing changed, such as the edge of a request's window, is no vintage.
    """
    if absent := [field for field in FIELDS if field not in spells]:
        raise InputError(f"spells need the column {absent[0]!r}")
    if spells.empty:
        raise InputError("holds no observations")
    starts, ends = (_days(spells[field]) for field in FIELDS[1:3])
    if np.isnat(starts).any():
        raise InputError(
            f"observation {np.isnat(starts).argmax() + 1}: realtime_start is not a date"
        )
    rows, periods = _periods(spells["date"], pd.Timestamp(starts.max()).year)
    if (backwards := ends < starts).any():
        raise InputError(f"{periods[rows[backwards][0]]}: a spell ends before it starts")
    # With no open spell, the request's window closed them all on its last day.
    still_open = np.isnat(ends) if np.isnat(ends).any() else ends == ends.max()
    stops = np.where(still_open, np.datetime64(OPEN_END), ends + 1)
    dates = np.union1d(starts, stops[~still_open])
    check_cells(len(periods) * len(dates), "the table of periods by vintages")

    table = np.full((len(periods), len(dates)), np.nan)
    # NaN cannot mark the cells still free: a withdrawal, too, can conflict with a value.
    taken = np.zeros(table.shape, dtype=bool)
    spans = zip(rows, dates.searchsorted(starts), dates.searchsorted(stops), strict=True)
    for (row, first, last), value in zip(spans, spells["value"], strict=True):
        cells = table[row, first:last]
        differs = ~np.isnan(cells) if np.isnan(value) else cells != value
        if (disputed := taken[row, first:last] & differs).any():
            day = dates[first + disputed.argmax()]
            raise InputError(f"{periods[row]}: two spells give different values on {day}")
        cells[:], taken[row, first:last] = value, True
    same = (table[:, 1:] == table[:, :-1]) | (np.isnan(table[:, 1:]) & np.isnan(table[:, :-1]))
    changed = np.r_[True, ~same.all(axis=0)]
    return Vintages(
        pd.DataFrame(table[:, changed], periods, pd.DatetimeIndex(dates[changed])), name
    )


def from_json(reply: Any, name: str = "") -> Vintages:
    """The whole reply of the API's `series/observations`."""
    if isinstance(reply, dict) and "error_message" in reply:
        raise InputError(f"holds an error from ALFRED: {str(reply['error_message'])[:200]!r}")
    if isinstance(reply, dict) and "vintage_dates" in reply:
        raise InputError("lists vintage dates but no observations; ask for series/observations")
    rows = reply.get("observations") if isinstance(reply, dict) else None
    if not isinstance(rows, list) or not rows:
        raise InputError(
            "holds no observations; it should be a reply of ALFRED's series/observations"
        )
    if reply.get("output_type", 1) != 1:
        raise InputError("holds selected releases and not whole vintages; ask for output_type=1")
    if reply.get("count", len(rows)) != len(rows):
        raise InputError(f"holds {len(rows)} of {reply['count']} observations; fetch every page")
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict) or not all(
            isinstance(row.get(field), str) for field in FIELDS
        ):
            raise InputError(f"observation {number} needs, as text, {', '.join(FIELDS)}")
    spells = pd.DataFrame(rows, columns=FIELDS)
    try:
        spells["value"] = parse_numbers(spells["value"].to_numpy(dtype=object), decimal="point")
    except CellError as error:
        raise InputError(f"observation {error.position + 1}: {error}") from None
    return from_spells(spells, name)


def _days(column: pd.Series) -> np.ndarray:
    """Days, with NaT for a blank and for the year 9999, which overflows a finer clock."""
    text = column.astype(str)
    unbounded = column.isna() | text.str.startswith("9999-")
    days = pd.to_datetime(text.mask(unbounded).str[:10], format="%Y-%m-%d", errors="coerce")
    if (wrong := days.isna() & ~unbounded).any():
        raise InputError(f"observation {wrong.argmax() + 1}: {column.name} is not a date")
    return days.to_numpy().astype("M8[D]")


def _periods(column: pd.Series, last_year: int) -> tuple[np.ndarray, pd.PeriodIndex]:
    """Each spell's row, and the rows' periods. Dates take their frequency from their spacing."""
    codes, labels = pd.factorize(column, use_na_sentinel=False)
    if isinstance(labels, pd.PeriodIndex):
        return codes, labels
    try:
        return codes, parse_periods(labels.tolist(), last_year)
    except CellError as error:
        number = (codes == error.position).argmax() + 1
        raise InputError(f"observation {number}: {error}") from None
