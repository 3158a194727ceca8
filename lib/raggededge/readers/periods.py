"""From cells to periods.

``1/4/2008`` means nothing alone, so the convention is settled once, from all the cells.
"""

import calendar
import datetime as dt
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from raggededge.readers.choices import advice
from raggededge.readers.spellings import CellError, cell_text, shown

ORDERS = {"month-first": ("month", "day"), "day-first": ("day", "month")}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = r"(?:[ t]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)?(?:z|utc|[+-]\d\d:?\d\d)?)?"
_YEAR, _MONTH_NAME = r"(?P<year>\d{4}|\d\d)", r"(?P<month>[a-z]{3,9})\.?"
_PERIOD_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})",
        r"(?P<year>\d{4})[:\-/._ ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[:\-/ ]?" + _YEAR,
        r"(?P<quarter>[1-4])q[\- ]?(?P<year>\d{4})",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})[\- ]?" + _MONTH_NAME,
        r"(?P<year>(?:19|20)\d\d)(?P<month>0[1-9]|1[0-2])",
        r"(?P<year>\d{4})(?:[:\-/]|[:\- ]?m)(?P<month>\d\d?)",
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)" + _TIME,
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<first>\d\d?)[-/.](?P<second>\d\d?)[-/.]" + _YEAR + _TIME,
        r"(?P<day>\d\d?)\.?[\- ]" + _MONTH_NAME + r"[\- ]" + _YEAR + _TIME,
        _MONTH_NAME + r" (?P<day>\d\d?),? " + _YEAR + _TIME,
        # A spreadsheet shows the first day of a quarter this way too, so it is read as a date.
        _MONTH_NAME + r"[\- ]" + _YEAR + r"(?P<day>)",
    )
]


def is_period(cell: Any) -> bool:
    """Whether a cell is spelled like a period or a date."""
    return bool(date_fields(cell))


def parse_periods(cells: Sequence[Any], last_year: int, dates: str | None = None) -> pd.PeriodIndex:
    """Years, quarters or months, from their names or from their first or last days.

    Dates take their frequency from their spacing. A two-digit year is the latest one up to
    ``last_year``.
    """
    texts = [cell_text(cell) for cell in cells]
    if 2 * sum(len(text) == 5 and text.isdigit() for text in texts) > len(texts):
        # Among counts of days, one of four digits is a date before 1927, not a year.
        texts = [text.zfill(5) if len(text) == 4 else text for text in texts]
    fields = [date_fields(text) for text in texts]
    kinds = [_kind(field) for field in fields]
    for position, kind in enumerate(kinds):
        if not fields[position]:
            cause = f"{shown(cells[position])} is not a period such as 2008Q2 or 2008-06-01"
            raise CellError(position, cause)
        if kind != kinds[0]:
            cause = f"{shown(cells[position])} is another kind of period than {shown(cells[0])}"
            raise CellError(position, cause)

    readings, failures = [], []
    for order in [ORDERS[dates]] if dates else ORDERS.values():
        try:
            readings.append(_months(cells, fields, order, last_year))
        except CellError as failure:
            failures.append(failure)
    if not readings:
        raise max(failures, key=lambda failure: failure.position)
    months = readings[0]
    spacing = math.gcd(*np.diff(months).tolist())
    # 1/1/2008, 1/2/2008, 1/3/2008 alone could be three days or three months.
    could_be_days = bool(failures) and spacing == 1 and months.min() // 12 == months.max() // 12
    if could_be_days and all(field.get("first", 13) <= 12 for field in fields):
        raise CellError(0, f"the day or the month may come first; {advice('dates')}")
    wraps = np.ptp(months) >= 99 * 12 or np.diff(np.sort(months)).max(initial=0) > 50 * 12
    if wraps and any(field["year"] < 100 for field in fields):
        raise CellError(0, "the century of the two-digit years is unclear; write four digits")

    frequency = kinds[0]
    if frequency == "M" and len({field["year"] for field in fields}) > 1:
        if all(field["month"] == (field["year"] + 1) % 100 for field in fields):
            raise CellError(0, f"{shown(cells[0])} seems to be a fiscal year; write one year")
        if all(re.fullmatch(r"\d{4}(?::0?|[-/])[1-4]", text) for text in texts):
            raise CellError(0, f"{shown(cells[0])} may be a quarter; write 2008Q1 or 2008M01")
    if frequency == "date":
        if spacing not in (1, 3, 12):
            found = f"dates {spacing} months apart" if spacing else "a single date"
            raise CellError(0, f"{found} cannot be read as years, quarters or months")
        frequency = {1: "M", 3: "Q", 12: "Y"}[spacing]
    return pd.PeriodIndex.from_ordinals(months - 1970 * 12, freq="M").asfreq(frequency)


def _kind(field: dict[str, int]) -> str:
    if "day" in field or "first" in field:
        return "date"
    return "Q" if "quarter" in field else "M" if "month" in field else "Y"


def date_fields(cell: Any) -> dict[str, int]:
    """The parts that a cell spells: year, quarter, month, day, or first and second if unclear."""
    text = cell_text(cell)
    if re.fullmatch(r"\d{5}", text):  # a spreadsheet's count of days
        text = str(dt.date(1899, 12, 30) + dt.timedelta(int(text)))
    for pattern in _PERIOD_SPELLINGS:
        if match := pattern.fullmatch(text):
            field = {key: part or "1" for key, part in match.groupdict().items()}
            if field.get("month", "")[:3] in _MONTHS:
                field["month"] = str(_MONTHS.index(field["month"][:3]) + 1)
            if all(part.isdigit() for part in field.values()):
                return {key: int(part) for key, part in field.items()}
    return {}


def _months(
    cells: Sequence[Any], fields: list[dict[str, int]], order: tuple[str, str], last_year: int
) -> NDArray[np.int64]:
    """Months since year 0, with the two parts of a date such as 1/4/2008 taken in ``order``."""
    months = []
    for position, field in enumerate(fields):
        if "first" in field:
            field = field | {order[0]: field["first"], order[1]: field["second"]}
        year, day = field["year"], field.get("day", 1)
        month = field.get("month", 3 * field.get("quarter", 1))
        if year < 100:
            year = last_year - (last_year - year) % 100
        if not (1000 <= year <= 2999 and 1 <= month <= 12):
            raise CellError(position, f"{shown(cells[position])} is not in the calendar")
        if day not in (1, calendar.monthrange(year, month)[1]):
            raise CellError(
                position,
                f"{shown(cells[position])} neither starts nor ends a month; "
                "daily and weekly data are not supported",
            )
        months.append(12 * year + month - 1)
    return np.array(months)
