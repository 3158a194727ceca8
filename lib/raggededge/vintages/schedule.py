"""Release schedules, and the pattern of missing data that they leave on any date."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from raggededge.errors import InputError
from raggededge.vintages.axes import check_count


@dataclass(frozen=True)
class Schedule:
    """A value comes out at least `delay` months later, in the first of `months` to allow it.

    `Schedule(1)` is a publication lag of a month. `Schedule(14, months=(2,))` releases a whole
    calendar year in the February of two years later.

    >>> year = pd.period_range("2003-01", "2003-12", freq="M")
    >>> Schedule(14, months=(2,)).release_months(year).unique().astype(str).tolist()
    ['2005-02']
    """

    delay: int = 0
    months: tuple[int, ...] = tuple(range(1, 13))

    def __post_init__(self) -> None:
        check_count(self.delay, "delay", minimum=0)
        if not self.months or not set(self.months) <= set(range(1, 13)):
            raise InputError(f"months must be calendar months, from 1 to 12; got {self.months}")

    def release_months(self, periods: pd.PeriodIndex) -> pd.PeriodIndex:
        """When each period is published. The delay counts from a period's last month."""
        earliest = periods.asfreq("M", how="end").asi8 + self.delay
        wait = ((np.array(self.months) - 1 - earliest[:, None]) % 12).min(axis=1)
        return pd.PeriodIndex.from_ordinals(earliest + wait, freq="M")


def known_by(
    data: pd.DataFrame, schedules: Mapping[str, Schedule | int], month: str | pd.Period
) -> pd.DataFrame:
    """The periods up to `month`, with NaN for whatever was not published by its end.

    A number is a delay in months. A series without a schedule is known in its own month.

    >>> data = pd.DataFrame(1.0, pd.period_range("2003-01", periods=6, freq="M"), ["a", "b"])
    >>> known_by(data, {"b": 2}, "2003-04").count().tolist()
    [4, 2]
    """
    if not isinstance(data.index, pd.PeriodIndex):
        raise InputError("the data must have a PeriodIndex")
    try:
        today = pd.Period(month).asfreq("M", how="end").ordinal
    except (ValueError, AttributeError):
        raise InputError(f"{month!r} is not a month like 2005-02") from None
    past = data[Schedule().release_months(data.index).asi8 <= today]
    hidden = np.zeros(past.shape, bool)
    for name, schedule in schedules.items():
        if name not in data:
            raise InputError(f"{name}: there is a schedule for this series, but no data")
        rule = schedule if isinstance(schedule, Schedule) else Schedule(schedule)
        hidden[:, data.columns.get_loc(name)] = rule.release_months(past.index).asi8 > today
    return past.mask(hidden)
