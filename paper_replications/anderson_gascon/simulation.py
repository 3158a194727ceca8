"""The Monte Carlo study of Table 1 and Figure 1, and its exact counterpart."""

import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from raggededge.models import AndersonGasconParameters
from raggededge.smoothers import filter_many, kalman_filter, kalman_smoother

PERIODS = 100
REPLICATIONS = 1000
VARIANCE_DECAY = -0.06
SEED = 2009
MATURITIES = pd.RangeIndex(PERIODS, 0, -1, name="maturity")


class Design(NamedTuple):
    """A row of Table 1. As there, rho ties the truth to the measurement error, not the revision."""

    rho: float
    alpha: float
    beta: float

    def parameters(self, variance_decay: float = VARIANCE_DECAY) -> AndersonGasconParameters:
        return AndersonGasconParameters(
            correlation=-self.rho,
            persistence=self.alpha,
            serial_correlation=self.beta,
            variance_decay=variance_decay,
        )


DESIGNS = [Design(*row) for row in itertools.product((0.5, 0.0, -0.5), (0.1, 0.6), (0.1, 0.6))]
FIGURE_1 = Design(-0.5, 0.6, 0.1)


def autoregression(root: float) -> np.ndarray:
    """The matrix that turns shocks into an AR(1) which starts from zero."""
    powers = root ** np.arange(PERIODS)
    return toeplitz(powers, np.zeros(PERIODS))


def monte_carlo() -> dict[Design, pd.DataFrame]:
    """Every design on the same draws. By maturity: both RMSEs, their ratio and its error."""
    first, second = np.random.default_rng(SEED).standard_normal((2, REPLICATIONS, PERIODS))
    sd = np.sqrt(1 + VARIANCE_DECAY) ** (MATURITIES.to_numpy() - 1)
    rhos, alphas, betas = (set(values) for values in zip(*DESIGNS, strict=True))
    truths = {alpha: autoregression(alpha) @ first.T for alpha in alphas}
    experiments = {}
    for rho, beta in itertools.product(rhos, betas):
        error = autoregression(beta) * sd @ (rho * first + np.sqrt(1 - rho**2) * second).T
        for alpha, truth in truths.items():
            design = Design(rho, alpha, beta)
            experiments[design] = _experiment(design, truth.T, error.T)
    return {design: experiments[design] for design in DESIGNS}


def _experiment(design: Design, truth: np.ndarray, error: np.ndarray) -> pd.DataFrame:
    published = truth + error
    filtered = filter_many(design.parameters().state_space(PERIODS), published)[..., 0]
    filtered -= truth
    # Squared in place, because fresh arrays of this size cost more than the arithmetic.
    published_loss = np.square(error, out=published)
    filtered_loss = np.square(filtered, out=filtered)
    published_mse, filtered_mse = published_loss.mean(axis=0), filtered_loss.mean(axis=0)
    ratio = np.sqrt(filtered_mse / published_mse)
    # The delta method, for the root of a ratio of two means.
    filtered_loss /= ratio**2
    filtered_loss -= published_loss
    spread = np.sqrt(np.einsum("rt,rt->t", filtered_loss, filtered_loss)) / published_mse
    columns = {
        "published": np.sqrt(published_mse),
        "filtered": np.sqrt(filtered_mse),
        "ratio": ratio,
        "std_error": ratio * spread / (2 * REPLICATIONS),
    }
    return pd.DataFrame(np.transpose(list(columns.values()))[::-1], MATURITIES[::-1], list(columns))


def exact(design: Design) -> pd.DataFrame:
    """The same RMSEs with no simulation: the filter's variances do not depend on the data."""
    model = design.parameters().state_space(PERIODS)
    anything = np.zeros(PERIODS)
    variances = {
        "published": kalman_filter(model, anything * np.nan).cov[:, 1, 1],
        "filtered": kalman_filter(model, anything).cov[:, 0, 0],
        "smoothed": kalman_smoother(model, anything).cov[:, 0, 0],
    }
    rmse = np.sqrt(pd.DataFrame(variances, MATURITIES)).iloc[::-1]
    return rmse.assign(ratio=rmse["filtered"] / rmse["published"])


def first_loss(ratios: pd.Series) -> float:
    """The earliest maturity at which the published value wins; NaN if it never does."""
    return float(ratios.index[ratios > 1].min())
