"""Errors, tests and variance shares, from the forecasts that the study made."""

import numpy as np
import pandas as pd

from paper_replications.gotz_hecq_urbain.inputs import month_end
from paper_replications.gotz_hecq_urbain.models import NAMES
from paper_replications.gotz_hecq_urbain.study import RANDOM_STARTS, Results
from raggededge.scoring import Comparison, diebold_mariano

PANDEMIC = 2020
HORIZONS = range(1, 13)


def final_errors(forecasts: pd.DataFrame, window: tuple[str, str]) -> pd.DataFrame:
    """Quarters by models: the errors in the last vintage."""
    last = forecasts.xs(forecasts.index.get_level_values("vintage").max(), level="vintage")
    rows = last.loc[window[0] : window[1]]
    return rows.drop(columns="actual").sub(rows["actual"], axis=0)


def real_time_errors(real_time: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    """Errors against first releases, by months ahead and quarter: each model and three rules.

    "Best so far" is the model with the least squared error at that horizon, over the first
    releases published by the origin. Until there is one, it is the equal-weighted mean.
    """
    frame = real_time.reset_index()
    frame["months"] = [
        (quarter.asfreq("M") + 1 - origin).n
        for origin, quarter in zip(frame["origin"], frame["period"], strict=True)
    ]
    frame = frame.dropna()
    errors = frame[NAMES].sub(frame["actual"], axis=0)
    frame[NAMES] = errors
    frame["Robust"] = (errors * weights.loc[frame["origin"], NAMES].to_numpy()).sum(axis=1)
    frame["Equal"] = frame["Best so far"] = errors.mean(axis=1)
    for _, rows in frame.groupby("months"):
        ours = rows[NAMES].to_numpy()
        today = pd.DatetimeIndex([month_end(month) for month in rows["origin"]]).to_numpy()
        known = rows["released"].to_numpy() <= today[:, None]
        chosen = ours[np.arange(len(rows)), (known @ ours**2).argmin(axis=1)]
        frame.loc[rows.index, "Best so far"] = np.where(known.any(axis=1), chosen, rows["Equal"])
    return frame.set_index(["months", "period"]).sort_index().drop(columns=["actual", "released"])


def paper_errors(results: Results) -> pd.DataFrame:
    """Quarters by months ahead: the robust pool's errors from the paper's origins."""
    errors = real_time_errors(results.real_time, results.latest_weights)
    return errors.loc[errors["origin"] <= results.calendar.last_origin, "Robust"].unstack("months")


def later_errors(results: Results) -> pd.DataFrame:
    """`real_time_errors` for the quarters after the paper's last vintage."""
    errors = real_time_errors(results.real_time, results.latest_weights).drop(columns="origin")
    return errors[errors.index.get_level_values("period") > results.calendar.last_vintage]


def compare(errors: pd.Series, benchmark: pd.Series, months: int) -> Comparison:
    """Diebold-Mariano, allowing for the overlap of forecasts made so many months ahead."""
    return diebold_mariano(errors, benchmark, horizon=(months + 2) // 3)


def optimiser_shares(restarts: pd.DataFrame, model: str) -> pd.DataFrame:
    """By quarter, how much of the forecasts' variance over vintages is the optimiser's.

    With one random start for each vintage, the variance is that between starts on one sample
    (the optimiser's) plus that of their mean (the data's). For the full search, we take the
    variance of its distance from the best optimum that any start found, over its own variance.
    """
    starts = ["search", *range(RANDOM_STARTS)]
    rows = {}
    for quarter, frame in restarts.groupby("period"):
        forecasts, squares = (
            frame[[f"{model} {part} {start}" for start in starts]].to_numpy()
            for part in ("forecast", "squares")
        )
        search, random = forecasts[:, 0], forecasts[:, 1:]
        beaten = squares.min(axis=1) < squares[:, 0] * (1 - 1e-6)
        best = np.where(beaten, forecasts[np.arange(len(frame)), squares.argmin(axis=1)], search)
        if np.ptp(search) > 0:
            rows[quarter] = {
                "sd search": search.std(),
                "sd random": random.std(),
                "share search": (search - best).var() / search.var(),
                "share random": random.var(axis=1).mean() / random.var(),
                "beaten": beaten.mean(),
            }
    return pd.DataFrame(rows).T
