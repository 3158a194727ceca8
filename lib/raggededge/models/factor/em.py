"""The two steps of EM, and the slope of the likelihood that they give.

The complete data are the factors and the monthly values of the series, not the idiosyncratic
terms. With those terms as complete data and no measurement error, the loadings could never move.
Here their update is generalised least squares.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from raggededge.errors import InputError
from raggededge.models.factor.structure import Density, Structure, Theta
from raggededge.smoothers.precision import Pattern, Posterior
from raggededge.smoothers.state_space import stationary_moments

# If two releases are always equal the likelihood has no maximum. So no shock, and no combination
# of shocks, may have a variance below this, in units of the series' variance.
VARIANCE_FLOOR = 1e-6


@dataclass(frozen=True, eq=False)
class Point:
    """The E-step at some parameters. `vector` holds them as `encode` does."""

    vector: np.ndarray
    density: Density
    posterior: Posterior
    mean: np.ndarray
    log_likelihood: float

    @property
    def months(self) -> int:
        return len(self.posterior.pattern.terms[1].months)

    @cached_property
    def moments(self) -> list[np.ndarray]:
        """Expected cross-products of the components u: of the first months, and of the rest."""
        return self.moments_at(self.density.theta.loadings)

    def moments_at(self, loadings: np.ndarray) -> list[np.ndarray]:
        """The same, with the components that other loadings would leave."""
        structure, size = self.density.structure, len(self.density.theta.cov)
        maps = [structure.to_components(loadings, len(sums) // size) for sums in self._of_z]
        return [g @ sums @ g.T for g, sums in zip(maps, self._of_z, strict=True)]

    @cached_property
    def loading_derivatives(self) -> tuple[np.ndarray, np.ndarray]:
        """The slope and curvature in the free loadings, which the step and the score share."""
        structure, size = self.density.structure, len(self.density.theta.cov)
        series, factor = np.nonzero(structure.loads)
        curvature, slope = np.zeros((len(series), len(series))), np.zeros(len(series))
        for whitening, sums in zip(self.density.whitening, self.moments, strict=True):
            weights = whitening.T @ whitening
            corners = np.arange(0, len(sums), size)[:, None]
            rows, columns = corners + structure.factors + series, corners + factor
            slope += (weights @ sums)[rows, columns].sum(axis=0)
            products = weights[rows][..., rows] * sums[columns][..., columns]
            curvature += products.sum(axis=(0, 2))
        return slope, curvature

    @cached_property
    def _of_z(self) -> list[np.ndarray]:
        return self.posterior.moments(self.mean)


def expect(
    structure: Structure, pattern: Pattern, table: np.ndarray, vector: np.ndarray
) -> Point | None:
    """None if the parameters are not stationary, or too extreme to evaluate."""
    try:
        with np.errstate(over="raise", invalid="raise"):
            density = Density(structure, _decode(structure, vector))
            posterior = density.posterior(pattern)
    except (InputError, np.linalg.LinAlgError, FloatingPointError):
        return None
    mean = posterior.mean(table)
    return Point(vector, density, posterior, mean, density.log_likelihood(posterior, mean))


def step(point: Point) -> np.ndarray:
    """The M-step's change: loadings given the dynamics, then dynamics given the new loadings."""
    density = point.density
    slope, curvature = point.loading_derivatives
    loadings = density.theta.loadings.copy()
    loadings[density.structure.loads] += np.linalg.solve(curvature, slope)
    initial, sums = point.moments_at(loadings)
    theta = Theta(loadings, *_update_dynamics(density, initial, sums, point.months))
    return encode(density.structure, theta) - point.vector


def score(point: Point) -> np.ndarray:
    """The exact slope of the log-likelihood, which is that of the complete data's, expected."""
    density, (initial, sums) = point.density, point.moments
    structure, cov, size = density.structure, density.theta.cov, len(density.theta.cov)
    adjoint, precision = _first_term_slope(density, initial), np.linalg.inv(cov)
    errors = np.hstack([np.eye(size), -density.theta.transition])
    by_transition = precision @ errors @ sums[:, size:]
    by_transition += adjoint[:size] @ density.companion @ density.initial_cov
    excess = errors @ sums @ errors.T - point.months * cov
    by_cov = (precision @ excess @ precision + adjoint[:size, :size]) * structure.together / 2

    # In the eigenvectors' basis, the matrix exponential's derivative is a divided difference.
    values, vectors = np.linalg.eigh(cov)
    half_gaps = np.log(values[:, None] / values) / 2 + 1e-300
    rotated = vectors.T @ by_cov @ vectors
    rotated *= np.sqrt(np.outer(values, values)) * (np.sinh(half_gaps) / half_gaps)
    (floored,) = np.nonzero((values < 1.0001 * VARIANCE_FLOOR) & (rotated.diagonal() < 0))
    rotated[floored, floored] = 0
    by_logarithm = vectors @ rotated @ vectors.T
    slopes = by_transition[structure.free_transition], by_logarithm[structure.together]
    return np.concatenate([point.loading_derivatives[0], *slopes])


def _first_term_slope(density: Density, initial: np.ndarray) -> np.ndarray:
    """Twice the slope of the stationary first term in the covariance of the stacked shocks."""
    inverse, lags = density.whitening[0].T @ density.whitening[0], density.structure.lags
    linked = np.tile(density.structure.together, (lags, lags))
    slope = (inverse @ initial @ inverse - inverse) * linked
    return stationary_moments(np.zeros(len(slope)), density.companion.T, slope)[1]


def _update_dynamics(
    density: Density, initial: np.ndarray, sums: np.ndarray, months: int
) -> tuple[np.ndarray, np.ndarray]:
    """Least squares for each group's VAR, plus the slope of the stationary first term.

    That term has no closed-form maximum. Its slope, taken at the current parameters, makes the
    fixed point the exact maximum of the likelihood.
    """
    structure, old_cov = density.structure, density.theta.cov
    size, free = len(old_cov), structure.free_transition
    linked = np.tile(structure.together, (structure.lags, structure.lags))
    adjoint = _first_term_slope(density, initial)

    cross = sums[:size, size:] + old_cov @ adjoint[:size] @ density.companion @ density.initial_cov
    # Near a unit root the first term curves sharply, and a step that ignored this would overshoot.
    reach = density.whitening[1][:, :size] @ density.initial_cov[:size]
    curvature, used = sums[size:, size:] + 2 * reach.T @ reach, free.any(axis=0)
    curvature = curvature * (linked & np.outer(used, used)) + np.diag(~used)
    gradient = (cross - density.theta.transition @ sums[size:, size:]) * free
    transition = (density.theta.transition + np.linalg.solve(curvature, gradient.T).T) * free
    errors = np.hstack([np.eye(size), -transition])
    cov = errors @ sums @ errors.T + old_cov @ adjoint[:size, :size] @ old_cov
    return transition, cov * structure.together / months


def encode(structure: Structure, theta: Theta) -> np.ndarray:
    """The free parameters in a row, the covariance as its logarithm so that any row is valid."""
    values, vectors = np.linalg.eigh(theta.cov)
    logarithm = vectors * np.log(values.clip(VARIANCE_FLOOR)) @ vectors.T
    parts = zip((theta.loadings, theta.transition, logarithm), structure.masks, strict=True)
    return np.concatenate([matrix[mask] for matrix, mask in parts])


def _decode(structure: Structure, vector: np.ndarray) -> Theta:
    matrices, used = [], 0
    for mask in structure.masks:
        matrices.append(np.zeros(mask.shape))
        matrices[-1][mask] = vector[used : (used := used + mask.sum())]
    values, vectors = np.linalg.eigh(matrices[2])
    cov = vectors * np.exp(values).clip(VARIANCE_FLOOR) @ vectors.T
    return Theta(matrices[0], matrices[1], cov * structure.together)
