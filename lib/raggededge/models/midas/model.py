"""Regression of a slow series on many lags of faster ones, by nonlinear least squares."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np
import pandas as pd

from raggededge.errors import InputError
from raggededge.models.midas.alignment import Lags, Periods, Regressors, Timeline, by_name
from raggededge.models.midas.fit import MidasFit
from raggededge.models.midas.search import Surface
from raggededge.models.midas.shapes import family
from raggededge.vintages.axes import check_count, period_axis

CURVED = ("almon", "beta")


@dataclass(frozen=True, eq=False)
class Midas:
    """Mixed data sampling (Ghysels, Sinko and Valkanov, 2007), with optional error correction:

        y[t] = constant + own lags of y + adjustment z[t-1] + sum of slope w'x[t] + error,

    with one slope, and weights w that sum to one, for each block of lags x[t] of each regressor.
    No starting values are needed. Periods that lack any term are left out of the sample.

    Parameters
    ----------
    regressors
        The `Lags` of each named regressor. With none, this is an autoregression.
    weights
        `"almon"`: w[i] ~ exp(a i + b i^2) for i = 1, 2, .... `"beta"`: a Beta(a, b) density.
        `"average"`: equal weights. `"last"`: all on the block's newest lag (point-in-time
        sampling). `"unrestricted"`: a coefficient for every lag.
    own_lags
        How many lags of y enter.
    difference
        Whether the data are levels, usually logarithms, and the regression is in their changes,
        each at its own frequency. Forecasts are then of the change.
    error_correction
        Whether to add z, the residual of a first regression of the level of y on a constant and
        each regressor's end-of-period level (Engle and Granger, 1987). Needs `difference`.

    Examples
    --------
    >>> months = pd.period_range("2000-01", "2019-12", freq="M")
    >>> x = pd.Series(np.random.default_rng(0).normal(size=240), months)
    >>> y = (0.6 * x + 0.3 * x.shift(1) + 0.1 * x.shift(2)).groupby(months.asfreq("Q")).last()
    >>> fit = Midas({"x": Lags(3)}, own_lags=0).fit(y[:-1], {"x": x})
    >>> fit.lag_coefficients.round(2).tolist()
    [0.6, 0.3, 0.1]
    >>> bool(np.isclose(fit.forecast()["2019Q4"], y["2019Q4"], atol=1e-4))
    True
    """

    regressors: Mapping[str, Lags]
    _: KW_ONLY
    weights: Literal["almon", "beta", "average", "last", "unrestricted"] = "almon"
    own_lags: int = 1
    difference: bool = False
    error_correction: bool = False

    def __post_init__(self) -> None:
        check_count(self.own_lags, "own_lags", minimum=0)
        if self.weights not in (known := (*CURVED, "average", "last", "unrestricted")):
            raise InputError(f"weights must be one of {', '.join(known)}; got {self.weights!r}")
        if self.error_correction and not (self.difference and self.regressors):
            raise InputError("error_correction needs difference=True, and a regressor")
        for name, lags in self.regressors.items():
            if not isinstance(lags, Lags):
                raise InputError(f"{name}: describe a regressor with Lags, such as Lags(3)")

    def fit(
        self, y: pd.Series, regressors: Regressors | None = None, *, seed: int | None = None
    ) -> MidasFit:
        """Estimate on `y`, indexed by periods, and regressors indexed by periods or days.

        The sum of squares has many local minima, and a deterministic search looks for the least.
        With a `seed` the fit instead stops at the one nearest a random start, which shows how much
        the search matters.
        """
        target, lines = self._timelines(y, regressors)
        periods = target.periods
        long_run = equilibrium = None
        if self.error_correction:
            levels, names = self._levels(lines, periods), _index("constant", *lines)
            seen = ~np.isnan(levels.sum(axis=1) + target.values)
            slopes = _least_squares(levels[seen], target.values[seen], names)
            long_run, equilibrium = pd.Series(slopes, names), levels @ slopes
        linear, lags = self._linear(target.values, equilibrium), self._lags(lines, periods)
        outcome = np.diff(target.values, prepend=np.nan) if self.difference else target.values
        rows = ~np.isnan(outcome + linear.sum(axis=1) + lags.sum(axis=1))
        outcome, linear, lags = outcome[rows], linear[rows], lags[rows]

        blocks = self._blocks()
        curved = [self.weights in CURVED and len(block) > 1 for _, block in blocks]
        if len(outcome) <= (unknowns := linear.shape[1] + len(blocks) + 2 * sum(curved)):
            raise InputError(
                f"only {len(outcome)} periods have every term, for {unknowns} parameters"
            )
        names = self._terms
        sizes = [len(block) for _, block in blocks]
        weights = np.zeros((sum(sizes), len(sizes)))
        for b, (end, size) in enumerate(zip(np.cumsum(sizes), sizes, strict=True)):
            weights[end - size : end, b] = np.eye(1, size) if self.weights == "last" else 1 / size
        # Fixed weights come first, which also shows up any collinear regressor by name.
        coefficients = _least_squares(np.hstack([linear, lags @ weights]), outcome, names)
        theta, converged = np.empty((0, 2)), True
        if any(curved):
            moving = np.repeat(curved, sizes)
            families = [family(self.weights, size) for size in sizes if size > 1]
            fixed = np.hstack([linear, lags[:, ~moving]])
            surface = Surface(outcome, fixed, lags[:, moving], families)
            _, converged, theta = (
                surface.best() if seed is None else surface.from_random_start(seed)
            )
            weights[np.ix_(moving, np.array(curved))] = surface.weights(theta)
            coefficients = _least_squares(np.hstack([linear, lags @ weights]), outcome, names)

        first = linear.shape[1]
        on_lags = weights @ coefficients[first:]
        residuals = outcome - linear @ coefficients[:first] - lags @ on_lags
        return MidasFit(
            model=self,
            coefficients=pd.Series(coefficients, names),
            long_run=long_run,
            residuals=pd.Series(residuals, target.labels[rows]),
            converged=converged,
            _theta=theta,
            _on_lags=on_lags,
            _target=target,
            _lines=lines,
        )

    @cached_property
    def _terms(self) -> pd.Index:
        linear = ["constant", *(f"own lag {lag + 1}" for lag in range(self.own_lags))]
        slopes = [
            f"{name}, lags {lags[0]}-{lags[-1]}" if len(lags) > 1 else f"{name}, lag {lags[0]}"
            for name, lags in self._blocks()
        ]
        return pd.Index([*linear, *["adjustment"] * self.error_correction, *slopes])

    def _blocks(self) -> list[tuple[str, range]]:
        blocks = [(name, block) for name, lags in self.regressors.items() for block in lags.blocks]
        if self.weights == "unrestricted":
            return [(name, range(lag, lag + 1)) for name, block in blocks for lag in block]
        return blocks

    def _timelines(
        self, y: pd.Series, regressors: Regressors | None
    ) -> tuple[Timeline, dict[str, Timeline]]:
        target = Timeline(y, "y")
        period_axis(y.index)
        regressors = by_name(regressors)
        for name in self.regressors:
            if name not in regressors:
                raise InputError(f"{name}: the model has this regressor, but no data were given")
        return target, {name: Timeline(regressors[name], name) for name in self.regressors}

    def _levels(self, lines: dict[str, Timeline], periods: Periods) -> np.ndarray:
        """A constant, and each regressor's last level in each period."""
        ends = [
            line.take(
                line.positions(periods, self.regressors[name].per_period, np.zeros(1, int)), False
            )
            for name, line in lines.items()
        ]
        return np.hstack([np.ones((periods.length, 1)), *ends])

    def _linear(self, y: np.ndarray, equilibrium: np.ndarray | None) -> np.ndarray:
        own = np.diff(y, prepend=np.nan) if self.difference else y
        columns = [np.ones(len(y)), *(_delayed(own, lag + 1) for lag in range(self.own_lags))]
        if equilibrium is not None:
            columns.append(_delayed(y - equilibrium, 1))
        return np.column_stack(columns)

    def _lags(self, lines: dict[str, Timeline], periods: Periods) -> np.ndarray:
        columns = [
            lines[name].take(
                lines[name].positions(periods, lags.per_period, lags.all), self.difference
            )
            for name, lags in self.regressors.items()
        ]
        return np.hstack([np.empty((periods.length, 0)), *columns])


@cache
def _index(*names: str) -> pd.Index:
    return pd.Index(names)


def _delayed(values: np.ndarray, lag: int) -> np.ndarray:
    return np.concatenate([np.full(lag, np.nan), values])[: len(values)]


def _least_squares(columns: np.ndarray, y: np.ndarray, names: pd.Index) -> np.ndarray:
    if len(y) <= len(names):
        raise InputError(f"only {len(y)} periods have every term, for {len(names)} parameters")
    basis, triangle = np.linalg.qr(columns)
    redundant = np.abs(triangle.diagonal()) <= 1e-10 * np.linalg.norm(columns, axis=0)
    if redundant.any():
        raise InputError(f"{names[redundant.argmax()]}: constant, or a combination of other terms")
    return np.linalg.solve(triangle, basis.T @ y)
