"""Two ways to fill the newest periods of a panel whose series are published with different lags.

Both take the panel as it stood on one date, with NaN for what was not yet out. `known_by` makes
such a panel from complete data and any publication lags.
"""

import numpy as np
import pandas as pd

from raggededge.errors import InputError
from raggededge.models.linear.autoregression import Autoregression
from raggededge.models.linear.varma import Completed
from raggededge.models.panels import consecutive, numbers
from raggededge.vintages.axes import check_count


def fill_in_levels(levels: pd.DataFrame, lags: int = 2) -> pd.DataFrame:
    """Extend each late series by its own autoregression, as The Conference Board does.

    x[t] = b + a1 x[t-1] + ... + ap x[t-p] is fitted by least squares and iterated to the panel's
    last period. Gaps before a series' newest value stay. Source: Bouwman and Jacobs (2005).

    >>> months = pd.period_range("2003-01", periods=6, freq="M")
    >>> levels = pd.DataFrame({"a": [1, 2, 4, 8, None, None]}, months)
    >>> fill_in_levels(levels, lags=1)["a"].round(6).tolist()[-2:]
    [16.0, 32.0]
    """
    check_count(lags, "lags")
    levels = consecutive(levels)
    values = numbers(levels).copy()
    for name, series in zip(levels.columns, values.T, strict=True):
        if not np.isnan(series[-1]):
            continue
        spans = np.lib.stride_tricks.sliding_window_view(np.r_[[np.nan] * lags, series], lags + 1)
        spans = spans[~np.isnan(spans).any(axis=1)]
        if len(spans) <= lags + 1:
            raise InputError(f"{name}: too few values for an autoregression of order {lags}")
        # Centred, so that the size of the units cannot swamp the intercept.
        centre = spans.mean(axis=0)
        slopes = np.linalg.lstsq((spans - centre)[:, :-1], (spans - centre)[:, -1], rcond=None)[0]
        for t in range(np.flatnonzero(~np.isnan(series))[-1] + 1, len(series)):
            series[t] = centre[-1] + (series[t - lags : t] - centre[:-1]) @ slopes
        if np.isnan(series[-1]):
            raise InputError(f"{name}: the newest {lags} values must have no gap between them")
    return pd.DataFrame(values, levels.index, levels.columns)


def fill_ragged_edge(changes: pd.DataFrame, model: Autoregression | None = None) -> Completed:
    """Fit `model` to the complete periods, and fill every gap by the Kalman smoother.

    The default is a VAR(2). Under SUR and VAR, the series that are out inform those that are
    late. Source: Bouwman and Jacobs (2005), equations 3 and 4.

    >>> months = pd.period_range("2000-01", periods=200, freq="M")
    >>> common, own = np.random.default_rng(0).normal(size=(2, 200))
    >>> changes = pd.DataFrame({"prompt": common, "late": common + own / 10}, months)
    >>> changes.iloc[-2:, 1] = np.nan
    >>> fill_ragged_edge(changes).sd["late"].round(1).tolist()[-3:]
    [0.0, 0.1, 0.1]
    """
    return (model or Autoregression(2)).fit(changes).process.smooth(changes)
