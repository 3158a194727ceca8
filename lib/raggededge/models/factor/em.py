"""Maximum likelihood by EM, with Anderson acceleration.

The complete data are the factors and the monthly values of the series, not the idiosyncratic
terms. With those terms as complete data and no measurement error, the loadings could never move.
Here their update is generalised least squares.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raggededge.errors import InputError
from raggededge.models.factor.structure import Density, Structure, Theta
from raggededge.smoothers.precision import Pattern, Posterior
from raggededge.smoothers.state_space import stationary_moments

# If two releases are always equal the likelihood has no maximum. So no shock, and no combination
# of shocks, may have a variance below this, in units of the series' variance.
VARIANCE_FLOOR = 1e-6
MEMORY = 10
PATIENCE = 10


class Point(NamedTuple):
    """The E-step at some parameters."""

    vector: np.ndarray
    density: Density
    posterior: Posterior
    mean: np.ndarray
    log_likelihood: float


def estimate(
    structure: Structure, table: np.ndarray, start: Theta, tolerance: float, max_iterations: int
) -> tuple[Theta, list[float], bool]:
    """The estimates, the log-likelihood at each step, and whether it had stopped rising."""
    pattern = structure.pattern(~np.isnan(table))
    point = _expect(structure, pattern, table, _encode(structure, start))
    if point is None:
        raise InputError("the starting values are not stationary")
    history = [point.log_likelihood]
    past: deque[tuple[np.ndarray, np.ndarray]] = deque(maxlen=MEMORY + 1)
    for _ in range(max_iterations):
        updated = _encode(structure, _maximize(point))
        past.append((updated, updated - point.vector))
        for vector in _candidates(past):
            trial = _expect(structure, pattern, table, vector)
            if trial is not None and trial.log_likelihood >= point.log_likelihood:
                point = trial
                break
        else:  # Not even a short step gains, so this is a maximum to working precision.
            return point.density.theta, history, trial is not None
        history.append(point.log_likelihood)
        recent = history[-PATIENCE - 1 :]
        if len(recent) > PATIENCE and recent[-1] - recent[0] < PATIENCE * tolerance:
            return point.density.theta, history, True
    return point.density.theta, history, False


def _candidates(past: deque[tuple[np.ndarray, np.ndarray]]) -> Iterator[np.ndarray]:
    """Parameters to try, boldest first. The caller takes the first that does not lose."""
    updated, step = past[-1]
    if len(past) > 2:
        # Anderson: the mix of recent updates whose steps come closest to cancelling.
        updates, steps = (np.diff(part, axis=0) for part in zip(*past, strict=True))
        gram = steps @ steps.T
        ridge = 1e-8 * np.diag(gram.diagonal() + 1e-300)
        leap = -np.linalg.solve(gram + ridge, steps @ step) @ updates
        # Near a saddle the mix points downhill, and the way out lies opposite.
        leap *= 1 if leap @ step > 0 else -1
        yield updated + leap
        yield updated + leap / 4
    for halvings in range(10):
        yield updated - step * (1 - 0.5**halvings)


def _expect(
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


def _maximize(point: Point) -> Theta:
    """The M-step: loadings given the dynamics, then dynamics given the new loadings."""
    density, moments = point.density, point.posterior.moments(point.mean)
    structure, size = density.structure, len(density.theta.cov)

    def of_components(loadings: np.ndarray) -> list[np.ndarray]:
        maps = [structure.to_components(loadings, len(sums) // size) for sums in moments]
        return [g @ sums @ g.T for g, sums in zip(maps, moments, strict=True)]

    loadings = _update_loadings(density, of_components(density.theta.loadings))
    months = len(point.posterior.pattern.terms[1].months)
    initial, sums = of_components(loadings)
    return Theta(loadings, *_update_dynamics(density, initial, sums, months))


def _update_loadings(density: Density, moments: list[np.ndarray]) -> np.ndarray:
    structure, size = density.structure, len(density.theta.cov)
    series, factor = np.nonzero(structure.loads)
    curvature, slope = np.zeros((len(series), len(series))), np.zeros(len(series))
    for whitening, sums in zip(density.whitening, moments, strict=True):
        weights = whitening.T @ whitening
        corners = np.arange(0, len(sums), size)[:, None]
        rows, columns = corners + structure.factors + series, corners + factor
        slope += (weights @ sums)[rows, columns].sum(axis=0)
        products = weights[rows][..., rows] * sums[columns][..., columns]
        curvature += products.sum(axis=(0, 2))
    loadings = density.theta.loadings.copy()
    loadings[series, factor] += np.linalg.solve(curvature, slope)
    return loadings


def _update_dynamics(
    density: Density, initial: np.ndarray, sums: np.ndarray, months: int
) -> tuple[np.ndarray, np.ndarray]:
    """Least squares for each group's VAR, plus the slope of the stationary first term.

    That term has no closed-form maximum. Its slope, taken at the current parameters, makes the
    fixed point the exact maximum of the likelihood.
    """
    structure, old_cov = density.structure, density.theta.cov
    size, free = len(old_cov), structure.free_transition
    inverse = density.whitening[0].T @ density.whitening[0]
    linked = np.tile(structure.together, (structure.lags, structure.lags))
    slope = (inverse @ initial @ inverse - inverse) * linked
    _, adjoint = stationary_moments(np.zeros(len(slope)), density.companion.T, slope)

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


def _encode(structure: Structure, theta: Theta) -> np.ndarray:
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
