"""What could have produced the printed numbers that the model as written does not.

Everything here is a search for an explanation, shown beside the faithful run and never in its
place. The printed values come in as arguments.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from paper_replications.anderson_gascon.simulation import (
    DESIGNS,
    MATURITIES,
    PERIODS,
    REPLICATIONS,
    SEED,
    VARIANCE_DECAY,
    Design,
    autoregression,
    first_loss,
)
from raggededge import Vintages
from raggededge.models import AndersonGascon, AndersonGasconFit, Backcast
from raggededge.smoothers import filter_many

SHOWN = [PERIODS - 1, PERIODS - 10]  # The rows of maturities 1 and 10.


class Reading(NamedTuple):
    """One guess at the simulation that was run."""

    correlated: bool = True
    """Whether the drawn shocks have the correlation that the filter assumes."""
    variance_as_sd: bool = False
    """Whether errors are drawn with the filter's variance as their standard deviation."""
    decay: float = VARIANCE_DECAY


def error_loadings(design: Design, reading: Reading) -> np.ndarray:
    """The filter's and the publisher's errors in each period, as weights on independent shocks."""
    alpha, beta = autoregression(design.alpha), autoregression(design.beta)
    variance = (1 + reading.decay) ** (MATURITIES.to_numpy() - 1)
    sd = variance if reading.variance_as_sd else np.sqrt(variance)
    rho = design.rho if reading.correlated else 0.0
    truth = np.hstack([alpha, 0 * alpha])
    error = np.hstack([rho * beta * sd, np.sqrt(1 - rho**2) * beta * sd])
    # The filter is linear, so filtering each shock's path gives that shock's weights.
    model = design.parameters(reading.decay).state_space(PERIODS)
    filtered = filter_many(model, (truth + error).T)[..., 0].T
    return np.array([filtered - truth, error])


def implied_ratios(design: Design, reading: Reading) -> pd.Series:
    """The exact RMSE ratio at each maturity, if `reading` is right."""
    filtered, published = np.linalg.norm(error_loadings(design, reading), axis=2)
    return pd.Series(filtered / published, MATURITIES).iloc[::-1]


def implied_table(reading: Reading) -> np.ndarray:
    """Table 1's three columns, if `reading` is right."""
    ratios = [implied_ratios(design, reading) for design in DESIGNS]
    return np.array([[ratio[1], ratio[10], first_loss(ratio)] for ratio in ratios])


def gap(reading: Reading, printed: np.ndarray) -> float:
    """The root mean square distance from the 24 printed ratios."""
    return float(np.sqrt(np.mean((implied_table(reading) - printed)[:, :2] ** 2)))


def chance_of_gap(reading: Reading, printed: np.ndarray) -> float:
    """How often Monte Carlo error alone would leave such a gap, with one seed for all designs."""
    loadings = np.stack([error_loadings(design, reading)[:, SHOWN] for design in DESIGNS], axis=1)
    loadings = loadings.reshape(-1, 2 * PERIODS)
    unit = loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
    # Two Gaussian errors of correlation r have log RMSEs of covariance r^2 / (2 n).
    log_rmse_cov = (unit @ unit.T) ** 2 / (2 * REPLICATIONS)
    ratios = np.diag(implied_table(reading)[:, :2].ravel())
    contrast = np.hstack([ratios, -ratios])
    variances = np.linalg.eigvalsh(contrast @ log_rmse_cov @ contrast.T)
    squares = np.random.default_rng(SEED).chisquare(1, (10_000, len(variances)))
    return float(np.mean(squares @ variances / len(variances) >= gap(reading, printed) ** 2))


def readings(printed: np.ndarray) -> dict[str, Reading]:
    """Each reading changes one thing in the one before. Only the last has a fitted number."""
    slipped = Reading(correlated=False, variance_as_sd=True)
    fitted = minimize_scalar(
        lambda decay: gap(slipped._replace(decay=decay), printed), bounds=(-0.2, -0.02)
    )
    return {
        "As written": Reading(),
        "Shocks drawn uncorrelated": Reading(correlated=False),
        "and variance used as standard deviation": slipped,
        "and δ = −0.06 applied to standard deviations": slipped._replace(decay=0.94**2 - 1),
        "or δ = −0.05 applied to standard deviations": slipped._replace(decay=0.95**2 - 1),
        "or δ fitted": slipped._replace(decay=round(float(fitted.x), 3)),
    }


@dataclass(frozen=True)
class BiasOnly:
    """No filter: add the mean revision, and take the width from the revision variance."""

    model: AndersonGascon

    def fit(self, vintages: Vintages) -> "BiasOnlyFit":
        return BiasOnlyFit(self.model.fit(vintages))


@dataclass(frozen=True)
class BiasOnlyFit:
    fit: AndersonGasconFit

    @property
    def converged(self) -> bool:
        return self.fit.converged

    def backcast(self, vintages: Vintages | None = None) -> Backcast:
        full, known = self.fit.backcast(vintages), self.fit.parameters
        age = pd.Series(np.arange(len(full.mean))[::-1], full.mean.index)
        return replace(
            full,
            mean=full.published + known.bias * (1 + known.bias_decay) ** age,
            sd=np.sqrt(known.revision_variance * (1 + known.variance_decay) ** age),
        )
