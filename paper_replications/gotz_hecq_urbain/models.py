"""The paper's seven models (Appendix A), and its forecasts of their regressors (footnote 14)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter, lfiltic

from raggededge.models import Lags, Midas

PER_QUARTER = {"production": 3, "stocks": 60}
MIDAS = Midas(
    {name: Lags(m, [range(m), range(m, 2 * m)]) for name, m in PER_QUARTER.items()},
    difference=True,
)
QUARTERLY = Midas(
    dict.fromkeys(PER_QUARTER, Lags(1, [range(2)])), weights="unrestricted", difference=True
)
# A name's first word says how the model's regressors are sampled.
MODELS = {
    "PIT_COINT": replace(QUARTERLY, error_correction=True),
    "PIT": QUARTERLY,
    "AV_COINT": replace(QUARTERLY, error_correction=True),
    "AV": QUARTERLY,
    "MIDAS_COINT": replace(MIDAS, error_correction=True),
    "MIDAS": MIDAS,
    "AR": Midas({}, own_lags=4, difference=True),
}
NAMES = list(MODELS)
# Appendix A's equations, read literally: fixed weights on the high-frequency changes.
LITERAL = {
    "PIT_COINT": replace(MIDAS, weights="last", error_correction=True),
    "PIT": replace(MIDAS, weights="last"),
    "AV_COINT": replace(MIDAS, weights="average", error_correction=True),
    "AV": replace(MIDAS, weights="average"),
}


def sampled(regressors: Mapping[str, pd.Series]) -> dict[str, dict[str, pd.Series]]:
    """The regressors as each kind of model takes them. They must end with a whole quarter."""
    kinds: dict[str, dict[str, pd.Series]] = {"PIT": {}, "AV": {}, "AR": {}}
    for name, series in regressors.items():
        # Whole numbers, since grouping 15,000 dates in pandas takes longer than a regression.
        index, values = series.index, series.to_numpy()
        months = index.asi8 if isinstance(index, pd.PeriodIndex) else _months(index)
        quarters = np.arange(months[0] // 3, months[-1] // 3 + 1)
        starts = months.searchsorted(3 * quarters)
        ends = np.r_[starts[1:], len(values)]
        labels = pd.PeriodIndex.from_ordinals(quarters, freq="Q")
        kinds["PIT"][name] = pd.Series(values[ends - 1], labels)
        kinds["AV"][name] = pd.Series(np.add.reduceat(values, starts) / (ends - starts), labels)
    return kinds | {"MIDAS": dict(regressors)}


def one_step(y: pd.Series, regressors: dict[str, pd.Series]) -> dict[str, float]:
    """Each model's forecast of growth in the quarter after `y`, given that quarter's regressors."""
    return {name: path.iloc[0] for name, path in _paths(y, sampled(regressors), 1).items()}


def one_step_literal(y: pd.Series, regressors: dict[str, pd.Series]) -> dict[str, float]:
    return {name: model.fit(y, regressors).forecast().iloc[0] for name, model in LITERAL.items()}


def four_quarters(
    y: pd.Series, regressors: Mapping[str, pd.Series], month: pd.Period
) -> pd.DataFrame:
    """Forecasts made in `month` for its quarter and the next three, by model.

    Regressors count up to the previous month's end. If last quarter's output is late, it is
    forecast too, as a first step.
    """
    quarter = month.asfreq("Q")
    whole = {name: x.loc[: str((quarter - 1).asfreq("M"))] for name, x in regressors.items()}
    kinds = sampled(whole)
    for kind in ("PIT", "AV"):
        kinds[kind] = {name: extended(x, x, 1, quarter + 3) for name, x in kinds[kind].items()}
    kinds["MIDAS"] = {
        name: extended(x.loc[: str(month - 1)], whole[name], PER_QUARTER[name], quarter + 3)
        for name, x in regressors.items()
    }
    return pd.DataFrame(_paths(y, kinds, (quarter + 3 - y.index[-1]).n)).loc[quarter:]


def extended(series: pd.Series, sample: pd.Series, order: int, end: pd.Period) -> pd.Series:
    """`series` carried to the quarter `end` by an autoregression in levels, fitted to `sample`."""
    windows = sliding_window_view(sample.to_numpy(), order + 1)[:, ::-1]
    means = windows.mean(axis=0)
    centred = windows - means
    moments = centred.T @ centred
    slopes = np.linalg.solve(moments[1:, 1:], moments[1:, 0])
    if isinstance(series.index, pd.PeriodIndex):
        future = pd.period_range(series.index[-1], end.asfreq(series.index.freq))[1:]
    else:
        future = pd.date_range(series.index[-1], end.end_time)[1:]
        future = future[future.day_of_week < 5]
    polynomial = np.r_[1, -slopes]
    state = lfiltic([1], polynomial, series.to_numpy()[: -order - 1 : -1])
    path, _ = lfilter([1], polynomial, np.full(len(future), polynomial @ means), zi=state)
    return pd.concat([series, pd.Series(path, future)])


def _paths(
    y: pd.Series, kinds: Mapping[str, dict[str, pd.Series]], steps: int
) -> dict[str, pd.Series]:
    return {
        name: model.fit(y, kinds[name.partition("_")[0]]).forecast(steps)
        for name, model in MODELS.items()
    }


def _months(days: pd.DatetimeIndex) -> np.ndarray:
    return days.to_numpy().astype("M8[M]").astype(np.int64)
