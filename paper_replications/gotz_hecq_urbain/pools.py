"""Densities of repeated forecasts, their scores, and the weights of equations 4 and 5."""

from typing import Literal

import numpy as np
import pandas as pd

from paper_replications.gotz_hecq_urbain.models import NAMES
from raggededge.scoring import kernel_log_density, optimal_pool

# One step in the last printed digit of output (0.1 in about 4,000). Tied forecasts need a floor.
MINIMUM_BANDWIDTH = 2.5e-5
SCORED_RELEASES = 12


def log_densities(
    forecasts: pd.DataFrame,
    points: np.ndarray | None = None,
    kernel: Literal["gaussian", "triangle", "parzen"] = "gaussian",
) -> pd.DataFrame:
    """Each model's density for one quarter, at `points` or else at the same-vintage actuals."""
    at = forecasts["actual"].to_numpy() if points is None else points
    return pd.DataFrame(
        {
            name: kernel_log_density(
                at, forecasts[name], kernel=kernel, minimum_bandwidth=MINIMUM_BANDWIDTH
            )
            for name in NAMES
        }
    )


def mean_scores(
    forecasts: pd.DataFrame, kernel: Literal["gaussian", "triangle", "parzen"] = "gaussian"
) -> pd.DataFrame:
    """Quarters by models: the mean log density over all vintages (section 3)."""
    quarters = forecasts.groupby("period")
    return pd.DataFrame({q: log_densities(rows, kernel=kernel).mean() for q, rows in quarters}).T


def running_scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    """For one quarter, the mean scores as they stood in each vintage (section 4)."""
    actuals, values = forecasts["actual"].to_numpy()[:SCORED_RELEASES], forecasts[NAMES].to_numpy()
    scores = [
        [
            kernel_log_density(actuals[:n], sample, minimum_bandwidth=MINIMUM_BANDWIDTH).mean()
            for sample in values[:n].T
        ]
        for n in range(1, len(values) + 1)
    ]
    return pd.DataFrame(scores, forecasts.index, NAMES)


def scores_as_of(running: pd.DataFrame, date: pd.Timestamp) -> pd.DataFrame:
    """Each quarter's latest row of `running_scores` on `date`."""
    return running[running.index.get_level_values("vintage") <= date].groupby("period").last()


def robust_weights(scores: pd.DataFrame) -> pd.Series:
    """Equation 5, for the last quarter of `scores`."""
    pool = optimal_pool(scores)
    if not pool.converged:
        raise RuntimeError(f"the pool for {scores.index[-1]} may be {pool.gap:g} from its optimum")
    return pool.weights


def weight_path(scores: pd.DataFrame) -> pd.DataFrame:
    """Equation 5 for each quarter in turn."""
    return pd.DataFrame([robust_weights(scores.loc[:q]) for q in scores.index], scores.index)
