"""From the labels of vintages to dates."""

import calendar
import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from raggededge.readers.choices import advice
from raggededge.readers.periods import ORDERS, date_fields, parse_periods
from raggededge.readers.spellings import CellError, cell_text, shown

# What offices and programs put around a date: "Jun-08 [M2]", "2008 Q2 (p)", "v2008Q2".
_BEFORE = re.compile(r"^(?:vintage|release|edition|published|as of|[vx](?=_?\d))[ _:]*")
_AFTER = re.compile(r"(?: ?[\[(][^\[\]()]*[\])]| (?:1st|2nd|3rd|qna|[pr])|\*)+$")
_ROUND = re.compile(r"(?<=[a-z]{3}[- ]\d\d) m[123]$")
_NO_DAY = re.compile(r"[a-z]{3,9}\.?[\- ]\d+")


def bare(cell: Any) -> str:
    """A label without the words and marks around its date."""
    return _ROUND.sub("", _AFTER.sub("", _BEFORE.sub("", cell_text(cell)[:200])))


def is_label(cell: Any) -> bool:
    """Whether a cell could name a period or a vintage."""
    year = date_fields(bare(cell)).get("year", -1)
    return 0 <= year < 100 or 1000 <= year <= 2999


def parse_vintage_dates(
    cells: Sequence[Any], dates: str | None, periods: Sequence[Any] = ()
) -> tuple[pd.DatetimeIndex, tuple[str, ...]]:
    """The dates, and what was assumed. The file's ``periods`` may show whether days come first.

    A month, quarter or year becomes its last day, so that nothing is known before it was.
    """
    texts = [bare(cell) for cell in cells]
    fields = [date_fields(text) for text in texts]
    for text, field in zip(texts, fields, strict=True):
        if _NO_DAY.fullmatch(text):
            field.pop("day", None)
    readings, failures = {}, []
    for order in [dates] if dates else ORDERS:
        try:
            readings[order] = [_date(cells, k, field, order) for k, field in enumerate(fields)]
        except CellError as failure:
            failures.append(failure)
    if not readings:
        raise max(failures, key=lambda failure: failure.position)
    days, *other = readings.values()
    if other and other[0] != days:
        fitting = [order for order in readings if _fits(periods, order, max(days).year)]
        if len(fitting) != 1:
            k = next(k for k, day in enumerate(days) if day != other[0][k])
            cause = f"in {shown(cells[k])} the day or the month may come first; {advice('dates')}"
            raise CellError(k, cause)
        days = readings[fitting[0]]
    note = "A vintage labelled with a month, quarter or year is dated its last day."
    exact = all("day" in field or "first" in field for field in fields)
    return pd.DatetimeIndex(days), () if exact else (note,)


def _fits(periods: Sequence[Any], order: str, last_year: int) -> bool:
    try:
        return bool(periods) and len(parse_periods(periods, last_year, order)) > 0
    except CellError:
        return False


def _date(cells: Sequence[Any], position: int, field: dict[str, int], order: str) -> dt.date:
    if "first" in field:
        field = field | dict(zip(ORDERS[order], (field["first"], field["second"]), strict=True))
    year, month = field.get("year", 100), field.get("month", 3 * field.get("quarter", 4))
    if year < 100:
        next_year = dt.date.today().year + 1
        year = next_year - (next_year - year) % 100
    if 1800 <= year <= 2200 and 1 <= month <= 12:
        last = calendar.monthrange(year, month)[1]
        if 1 <= field.get("day", last) <= last:
            return dt.date(year, month, field.get("day", last))
    cause = f"{shown(cells[position])} is not a vintage date such as 2008-06-27, Jun-08 or 2008Q2"
    raise CellError(position, cause)
