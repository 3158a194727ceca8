"""Section 6: data filed by month of release, and the filter that reads them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from raggededge.errors import InputError
from raggededge.models import Varma
from raggededge.smoothers import kalman_filter
from raggededge.vintages import Schedule

FEBRUARY = Schedule(14, months=(2,))
# Since 2015: with the indexes for January, April, July and October, after 10 to 12 months.
QUARTERLY = Schedule(10, months=(1, 4, 7, 10))
SCHEDULES = {"February": FEBRUARY, "Quarterly": QUARTERLY}
STATE_LAGS = 26


def expand(data: pd.DataFrame, schedule: Schedule) -> np.ndarray:
    """Table 2. Row t holds what comes out in month t; column 2k + 1, the final value of t - k."""
    waits = schedule.release_months(data.index).asi8 - data.index.asi8
    arrivals = np.full((len(data), 2 * max(STATE_LAGS, waits.max() + 1)), np.nan)
    arrivals[:, 0] = data["initial"]
    rows = np.arange(len(data)) + waits
    out = rows < len(data)
    arrivals[rows[out], 2 * waits[out] + 1] = data["final"].to_numpy()[out]
    return arrivals


def concurrent(process: Varma, data: pd.DataFrame, schedule: Schedule) -> pd.DataFrame:
    """The `mean` and `sd` of each month's final value, given what is out in that month.

    Equations 6.2 to 6.4: 76 states for a VMA(12), and 52 for a VAR. An estimated VAR need not be
    stationary, so it starts from the first p months, and reports once those are published.
    """
    p, q = process.orders
    given = 0 if q else p
    past, rest = data[["initial", "final"]].iloc[:given], data.iloc[given:]
    if past.isna().any(axis=None):
        raise InputError(f"{data.index[0]}: the first {p} months must have no missing value")
    arrivals = expand(rest, schedule)
    width = arrivals.shape[1]
    form = process.state_space(lags=width // 2, past=past.to_numpy() if given else None)
    design, exact = np.eye(width, len(form.transition)), np.zeros((width, width))
    form = replace(form, design=design, obs_cov=exact, obs_intercept=np.zeros(width))
    state = kalman_filter(form, arrivals)
    sd = np.sqrt(state.cov[:, 1, 1].clip(0))
    estimates = pd.DataFrame({"mean": state.mean[:, 1], "sd": sd}, rest.index)
    return estimates.loc[schedule.release_months(past.index).max() :] if given else estimates
