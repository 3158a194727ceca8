"""Maximum likelihood within bounds, and the table in which any estimate is reported."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, special

from raggededge.notebooks import html_summary, three_decimals

Bounds = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Estimates:
    """Named estimates with their intervals, and how the search for them ended."""

    table: pd.DataFrame
    converged: bool = True
    at_bounds: tuple[str, ...] = ()

    @classmethod
    def join(cls, parts: Sequence["Estimates"]) -> "Estimates":
        """The results of several steps as one."""
        return cls(
            pd.concat([part.table for part in parts]),
            all(part.converged for part in parts),
            tuple(name for part in parts for name in part.at_bounds),
        )


class FitDisplay:
    """How a fitted model shows itself: its estimates, under a line on how the search ended."""

    estimates: pd.DataFrame
    converged: bool
    at_bounds: tuple[str, ...]

    def __repr__(self) -> str:
        return (
            f"{self._status()}\n{self.estimates.to_string(na_rep='', float_format=three_decimals)}"
        )

    def _repr_html_(self) -> str:
        labels = {"estimate": "Estimate", "std_error": "Std. error"}
        table = self.estimates.rename(columns=labels | {"lower": "95% from", "upper": "95% to"})
        return html_summary(self._status(), table, three_decimals, missing="–")

    def _status(self) -> str:
        bounds = f"; on a bound: {', '.join(self.at_bounds)}" if self.at_bounds else ""
        return (
            f"{type(self).__name__}: {'converged' if self.converged else 'NOT converged'}{bounds}"
        )


def estimate_table(
    names: Sequence[str], values: np.ndarray, errors: np.ndarray, degrees: float = np.inf
) -> pd.DataFrame:
    """Estimates, standard errors and 95% intervals from Student's t."""
    margin = special.stdtrit(degrees, 0.975) * errors
    columns = {"estimate": values, "std_error": errors, "lower": values - margin}
    return pd.DataFrame(columns | {"upper": values + margin}, index=list(names))


def touching(values: np.ndarray, bounds: Bounds) -> np.ndarray:
    """Which values sit on a bound."""
    return (np.abs(np.array(list(bounds.values())) - values[:, None]) < 1e-6).any(axis=1)


def maximize_likelihood(
    log_likelihood: Callable[[np.ndarray], float],
    starts: Sequence[np.ndarray],
    bounds: Bounds,
    tolerance: float = 1e-12,
) -> Estimates:
    """The best of several searches. Parameters should be scaled to be of order one.

    A search ends when a step gains less than `tolerance` of the log-likelihood. Standard errors
    come from the Hessian; a parameter on a bound has none.
    """
    searches = [
        optimize.minimize(
            lambda values: -log_likelihood(values),
            start,
            method="L-BFGS-B",
            jac="3-point",
            bounds=list(bounds.values()),
            options={"ftol": tolerance, "maxcor": max(10, 2 * len(bounds)), "maxfun": 100_000},
        )
        for start in starts
    ]
    best = min(searches, key=lambda search: search.fun)
    stuck = touching(best.x, bounds)
    # A line search also gives up at a maximum, once rounding hides any further gain.
    converged = best.success or np.abs(best.jac[~stuck]).max(initial=0) < 1e-3
    errors = np.full(len(best.x), np.nan)
    errors[~stuck] = _hessian_errors(log_likelihood, best.x, bounds, np.flatnonzero(~stuck))
    return Estimates(
        estimate_table(list(bounds), best.x, errors),
        bool(converged),
        tuple(name for name, on_bound in zip(bounds, stuck, strict=True) if on_bound),
    )


def _hessian_errors(
    function: Callable[[np.ndarray], float], peak: np.ndarray, bounds: Bounds, free: np.ndarray
) -> np.ndarray:
    room = np.abs(np.array(list(bounds.values())) - peak[:, None]).min(axis=1)
    steps = np.diag(np.minimum(1e-4, room / 2))[free]
    curvature = np.zeros((len(free), len(free)))
    for i, j in zip(*np.triu_indices(len(free)), strict=True):
        a, b = steps[i], steps[j]
        across = function(peak + a - b) + function(peak - a + b)
        along = function(peak + a + b) + function(peak - a - b)
        curvature[i, j] = curvature[j, i] = (across - along) / (4 * a.sum() * b.sum())
    values, vectors = np.linalg.eigh(curvature)
    if (values <= 0).any():
        return np.full(len(free), np.nan)
    return np.sqrt((vectors**2 / values).sum(axis=1))
