"""From cells to periods and numbers.

A spelling such as ``1/4/2008`` or ``1,234`` means nothing alone, so each function takes all the
cells and settles the convention once. Where they do not settle it, it refuses.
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

_MISSING = frozenset(
    ["", ".", "..", "...", "-", "–", "—", "#n/a", "#na", "n/a", "n.a.", "na", "nan", "null", "none"]
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = r"(?:[ t]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)?(?:z|[+-]00:?00)?)?"
_YEAR, _MONTH_NAME = r"(?P<year>\d{4}|\d\d)", r"(?P<month>[a-z]{3,9})\.?"
_PERIOD_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})",
        r"(?P<year>\d{4})[:\- ]?q(?P<quarter>[1-4])",
        r"q(?P<quarter>[1-4])[\- ]?(?P<year>\d{4})",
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
_NUMBER_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:e[+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


class CellError(ValueError):
    """The cell at ``position`` cannot be read. The caller knows where that is in the file."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause)
        self.position = position


def cell_text(cell: Any) -> str:
    """A cell as trimmed lower-case text, with plain spaces and minus signs."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(str(cell).replace("−", "-").split()).strip("'\ufeff\u200b").lower()


def shown(cell: Any) -> str:
    """A cell as an error message quotes it: short and on one line."""
    return repr(str(cell)[:40])


def is_number(cell: Any) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return any(pattern.fullmatch(cell_text(cell)) for pattern in _NUMBER_SPELLINGS.values())


def is_period(cell: Any) -> bool:
    """Whether a cell is spelled like a period or a date."""
    return bool(_period_fields(cell))


def parse_numbers(cells: NDArray[np.object_], delimiter: str = "") -> NDArray[np.float64]:
    """A flat array of cells as numbers, NaN where a cell says that it is missing."""
    if bool in set(map(type, cells)):  # True would be taken for 1 below
        position = list(map(type, cells)).index(bool)
        raise CellError(position, f"{shown(cells[position])} is not a number")
    # Vintages repeat each other, so there are few distinct cells to parse.
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    values = np.full(len(distinct), np.nan)
    texts = {}
    for code, cell in enumerate(distinct):
        if isinstance(cell, int | float):
            values[code] = cell
        elif (text := cell_text(cell)) not in _MISSING:
            texts[code] = text

    def refuse(code: int, cause: str) -> CellError:
        return CellError(int(np.argmax(codes == code)), f"{shown(distinct[code])} {cause}")

    misfits = {
        mark: [code for code, text in texts.items() if not pattern.fullmatch(text)]
        for mark, pattern in _NUMBER_SPELLINGS.items()
    }
    mark = min(misfits, key=lambda mark: len(misfits[mark]))
    if misfits[mark]:
        code = misfits[mark][0]
        mixed = is_number(texts[code])
        raise refuse(code, "has another decimal mark than the rest" if mixed else "is not a number")
    if not misfits["."] and not misfits[","]:
        # A lone point is a decimal point, unless semicolons hint at a decimal-comma locale.
        for code, text in texts.items():
            if "," in text or ("." in text and delimiter == ";"):
                raise refuse(
                    code,
                    "may hold a decimal mark or a thousands separator; "
                    "save the file as a workbook, or with decimal points and commas between cells",
                )
    plain = str.maketrans(mark, ".", " '’" + ("," if mark == "." else "."))
    for code, text in texts.items():
        values[code] = float(text.translate(plain))
    if np.isinf(values).any():
        raise refuse(int(np.argmax(np.isinf(values))), "is not a finite number")
    return values[codes]


def parse_periods(cells: Sequence[Any], last_year: int) -> pd.PeriodIndex:
    """Years, quarters or months, from their names or from their first or last days.

    Dates take their frequency from their spacing. A two-digit year is the latest one up to
    ``last_year``.
    """
    fields = [_period_fields(cell) for cell in cells]
    kinds = [_kind(field) for field in fields]
    for position, kind in enumerate(kinds):
        if not fields[position]:
            cause = f"{shown(cells[position])} is not a period such as 2008Q2 or 2008-06-01"
            raise CellError(position, cause)
        if kind != kinds[0]:
            cause = f"{shown(cells[position])} is another kind of period than {shown(cells[0])}"
            raise CellError(position, cause)

    readings, failures = [], []
    for order in (("month", "day"), ("day", "month")):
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
        raise CellError(0, "the day or the month may come first; write dates as YYYY-MM-DD")
    steps = np.diff(months)
    if any(field["year"] < 100 for field in fields) and (steps > 0).any() and (steps < 0).any():
        raise CellError(0, "the century of the two-digit years is unclear; write four digits")

    frequency = kinds[0]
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


def _period_fields(cell: Any) -> dict[str, int]:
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
