"""Scores for a record of real-time backcasts, as `raggededge.models.replay` returns it."""

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from raggededge import scoring


def squared_errors(record: pd.DataFrame) -> pd.DataFrame:
    """Columns `published` and `mean`."""
    return record[["published", "mean"]].sub(record["outcome"], axis=0) ** 2


def rmse(record: pd.DataFrame, by: str | list[pd.Series]) -> pd.DataFrame:
    keys = record[by] if isinstance(by, str) else by
    return squared_errors(record).groupby(keys).mean() ** 0.5


def rmse_ratio(record: pd.DataFrame) -> float:
    """The backcast's RMSE over the published value's."""
    ours, published = (scoring.rmse(record[c] - record["outcome"]) for c in ("mean", "published"))
    return ours / published


def ratios_by_year(record: pd.DataFrame) -> pd.DataFrame:
    """Table 4: RMSE ratios for each vintage and each of its five newest years."""
    recent = record[record["maturity"] <= 20]
    errors = rmse(recent, [recent["vintage"], (recent["maturity"] + 3) // 4])
    return (errors["mean"] / errors["published"]).unstack()


def coverage(record: pd.DataFrame, level: float) -> float:
    """The percentage of outcomes inside the central interval of probability `level`."""
    return 100 * scoring.coverage(record["outcome"], record["mean"], record["sd"], level)


def equal_accuracy_p(record: pd.DataFrame) -> float:
    """The two-sided p-value of a Diebold-Mariano test on each vintage's mean squared error.

    Vintages share periods and annual revisions, so the variance has Bartlett weights over twice
    the span of maturities scored.
    """
    losses = squared_errors(record).groupby(record["vintage"]).mean()
    gain = (losses["published"] - losses["mean"]).to_numpy()
    lags = {"maxlags": 2 * int(record["maturity"].max())}
    return float(OLS(gain, np.ones_like(gain)).fit("pinv", "HAC", lags, use_t=True).pvalues[0])
