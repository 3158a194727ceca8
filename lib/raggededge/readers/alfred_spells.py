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
    """`spells` has the `FIELDS`: periods, two dates (the second NaT if open) and numbers.

    NaN is missing or withdrawn, and so is a period whose spell ends with none after it. A date on
    which nothing changed, such as the edge of a request's window, is no vintage.
    """
    starts, ends = (spells[field].to_numpy().astype("M8[D]") for field in FIELDS[1:3])
    if (backwards := ends < starts).any():
        raise InputError(f"{spells['date'][backwards].iloc[0]}: a spell ends before it starts")
    # With no open spell, the request's window closed them all on its last day.
    still_open = np.isnat(ends) if np.isnat(ends).any() else ends == ends.max()
    stops = np.where(still_open, np.datetime64(OPEN_END), ends + 1)
    dates = np.union1d(starts, stops[~still_open])
    rows, periods = pd.factorize(spells["date"], sort=True)
    check_cells(len(periods) * len(dates), "the table of periods by vintages")

    table = np.full((len(periods), len(dates)), np.nan)
    spans = zip(rows, dates.searchsorted(starts), dates.searchsorted(stops), strict=True)
    for (row, first, last), value in zip(spans, spells["value"], strict=True):
        cells = table[row, first:last]
        if (disputed := ~np.isnan(cells) & (cells != value)).any():
            day = dates[first + disputed.argmax()]
            raise InputError(f"{periods[row]}: two spells give different values on {day}")
        cells[:] = value
    same = (table[:, 1:] == table[:, :-1]) | (np.isnan(table[:, 1:]) & np.isnan(table[:, :-1]))
    changed = np.r_[True, ~same.all(axis=0)]
    return Vintages(
        pd.DataFrame(table[:, changed], periods, pd.DatetimeIndex(dates[changed])), name
    )


def from_json(reply: Any, name: str = "") -> Vintages:
    """The whole reply of the API's `series/observations`."""
    if isinstance(reply, dict) and "error_message" in reply:
        raise InputError(f"holds an error from ALFRED: {str(reply['error_message'])[:200]!r}")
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
    text = pd.DataFrame(rows, columns=FIELDS)
    spells = pd.DataFrame(index=text.index)
    for field in FIELDS[1:3]:
        still_open = (text[field] == OPEN_END) & (field == "realtime_end")
        spells[field] = pd.to_datetime(
            text[field].mask(still_open), format="%Y-%m-%d", errors="coerce"
        )
        if (wrong := spells[field].isna() & ~still_open).any():
            raise InputError(f"observation {wrong.argmax() + 1}: {field} is not a date")
    codes, labels = pd.factorize(text["date"])
    try:
        spells["date"] = parse_periods(labels.tolist(), spells["realtime_start"].max().year)[codes]
        spells["value"] = parse_numbers(text["value"].to_numpy(dtype=object), "", "point")
    except CellError as error:
        raise InputError(f"in the observations: {error}") from None
    return from_spells(spells, name)
