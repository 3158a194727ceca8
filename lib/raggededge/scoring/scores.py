"""Losses of point and density forecasts. Lower is better."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import erf

from raggededge.errors import InputError
from raggededge.scoring.arguments import aligned, standardised


def rmse(errors: ArrayLike) -> float:
    """The root of the mean squared error. Lower is better.

    >>> rmse([1, -7])
    5.0
    """
    (values,), _ = aligned(errors=errors)
    return float(np.sqrt(np.mean(values**2)))


def mae(errors: ArrayLike) -> float:
    """The mean absolute error. Lower is better.

    >>> mae([1, -7])
    4.0
    """
    (values,), _ = aligned(errors=errors)
    return float(np.mean(np.abs(values)))


def theil_u(errors: ArrayLike, benchmark_errors: ArrayLike) -> float:
    """Theil's U: the RMSE over the benchmark's. Below one favours `errors`.

    >>> theil_u([1, -7], [10, 10])
    0.5
    """
    (ours, theirs), _ = aligned(errors=errors, benchmark_errors=benchmark_errors)
    if not theirs.any():
        raise InputError("the benchmark makes no errors, so Theil's U is undefined")
    return rmse(ours) / rmse(theirs)


def log_score_normal(outcome: ArrayLike, mean: ArrayLike, sd: ArrayLike) -> pd.Series:
    """MINUS the log of the normal density at each outcome, so that lower is better.

    With z = (outcome - mean) / sd, it is log(sd) + (z^2 + log(2 pi)) / 2.

    >>> round(log_score_normal(0.0, 0.0, 1.0).item(), 4)
    0.9189
    """
    z, spread, index = standardised(outcome, mean, sd)
    return pd.Series(np.log(spread) + (z**2 + np.log(2 * np.pi)) / 2, index, name="log_score")


def crps_normal(outcome: ArrayLike, mean: ArrayLike, sd: ArrayLike) -> pd.Series:
    """The continuous ranked probability score of each normal forecast. Lower is better.

    It is sd (z (2 Phi(z) - 1) + 2 phi(z) - 1 / sqrt(pi)), in the outcome's units (Gneiting and
    Raftery, 2007, with the sign reversed).

    >>> round(crps_normal(0.0, 0.0, 1.0).item(), 4)
    0.2337
    """
    z, spread, index = standardised(outcome, mean, sd)
    score = z * erf(z / np.sqrt(2)) + (np.sqrt(2) * np.exp(-(z**2) / 2) - 1) / np.sqrt(np.pi)
    return pd.Series(spread * score, index, name="crps")


def crps_sample(outcome: ArrayLike, draws: ArrayLike, *, fair: bool = False) -> pd.Series:
    """The CRPS of forecasts given as draws X: E|X - outcome| - E|X - X'| / 2. Lower is better.

    `draws` has a row of m draws for each outcome; a single outcome may have a plain vector. The
    `fair` score leaves out the pairs of a draw with itself, which makes it unbiased for the
    distribution that was sampled.

    >>> crps_sample(0.5, [0.0, 1.0]).item()
    0.25
    """
    if np.isscalar(outcome):
        (sample,), _ = aligned(draws=draws, tables=["draws"])
        draws = sample[None] if sample.ndim == 1 else draws
    (actual, sample), index = aligned(outcome=outcome, draws=draws, tables=["draws"])
    if sample.ndim != 2 or sample.shape[1] <= fair:
        raise InputError(f"draws needs a row of {1 + fair} or more draws for each outcome")
    m = sample.shape[1]
    errors = np.sort(sample - actual[:, None], axis=1)
    # Once sorted, the sum of distances over all pairs is one weighted sum.
    spread = errors @ (2 * np.arange(m) - m + 1) / (m * (m - fair))
    return pd.Series(np.abs(errors).mean(axis=1) - spread, index, name="crps")
