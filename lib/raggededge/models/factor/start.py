"""Starting values for EM, from principal components and least squares."""

import numpy as np

from raggededge.models.factor.structure import Structure, Theta
from raggededge.smoothers.precision import AGGREGATION


def starting_values(structure: Structure, values: np.ndarray, seed: int | None = None) -> Theta:
    """`values` are standardised, months by series. A `seed` scatters the start at random."""
    rng = None if seed is None else np.random.default_rng(seed)
    factors = _principal_components(structure, values)
    summed = np.column_stack([np.convolve(f, AGGREGATION)[: len(f)] for f in factors.T])
    mixed = np.nan_to_num(values) @ structure.mixing.T
    mixed[np.isnan(values) @ (structure.mixing.T != 0)] = np.nan

    loadings, residuals = np.zeros(structure.loads.shape), np.zeros_like(values)
    for i, (series, loads) in enumerate(zip(mixed.T, structure.loads, strict=True)):
        seen = ~np.isnan(series)
        regressors = (summed if structure.quarterly[i] else factors)[np.ix_(seen, loads)]
        loadings[i, loads] = np.linalg.lstsq(regressors, series[seen], rcond=1e-6)[0]
        residuals[seen, i] = series[seen] - regressors @ loadings[i, loads]
        residuals[:, i] *= np.sqrt(len(values) / max(seen.sum(), 1))
    residuals[:, structure.quarterly] /= np.linalg.norm(AGGREGATION)

    components = np.hstack([factors, residuals])
    cov = components.T @ components / len(values) * structure.together + 1e-4 * np.eye(
        len(structure.group)
    )
    roots = (components[1:] * components[:-1]).mean(axis=0) / cov.diagonal()
    if rng is not None:
        loadings *= rng.uniform(0.2, 1.8, loadings.shape)
        roots += rng.uniform(-0.3, 0.3, len(roots))
    roots = roots.clip(-0.9, 0.9) * (structure.order > 0)
    transition = np.eye(*structure.free_transition.shape) * roots[:, None]
    return Theta(loadings, transition, cov * np.sqrt(np.outer(1 - roots**2, 1 - roots**2)))


def _principal_components(structure: Structure, values: np.ndarray) -> np.ndarray:
    """Each factor in turn, from what the earlier ones leave of the series that load on it."""
    left = np.nan_to_num(values)
    quarters = left[:, structure.quarterly]
    left[:, structure.quarterly] = sum(np.roll(quarters, -lag, axis=0) for lag in range(3))
    factors = np.empty((len(values), structure.factors))
    for j, members in enumerate(structure.loads.T):
        scores, _, weights = np.linalg.svd(left[:, members], full_matrices=False)
        score = scores[:, 0] * (1 if weights[0].sum() >= 0 else -1)
        factors[:, j] = score * np.sqrt(len(values))
        left[:, members] -= np.outer(score, score @ left[:, members])
    return factors
