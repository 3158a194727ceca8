"""Newton's method on the sum of squares of a MIDAS regression.

With the linear regressors projected out, the coefficients c on all lags leave the sum of squares
y'y - 2 g'c + c'G c, where G and g are cross-products. Nothing here depends on the sample size.
Block b covers lags edges[b] to edges[b+1], and has c = slope[b] softmax(features theta[b]).
"""

import numpy as np
from numba import njit

# Sums keep their order: with "reassoc" it depends on where arrays lie in memory, and so do results.
kernel = njit(cache=True, fastmath={"contract"}, error_model="numpy")
MAX_STEPS = 100


@kernel
def descend(
    G: np.ndarray,
    g: np.ndarray,
    features: np.ndarray,
    edges: np.ndarray,
    theta: np.ndarray,
    tolerance: float,
) -> tuple[float, bool]:
    """Move `theta` to a local optimum. Returns the explained sum of squares, and convergence."""
    blocks, lags = len(theta), len(g)
    V, GV, slopes = np.empty((3, lags)), np.empty((3 * blocks, lags)), np.empty(blocks)
    centred, trial = np.empty((2, lags)), theta.copy()
    hessian, system = np.empty((3 * blocks, 3 * blocks)), np.empty((3 * blocks, 3 * blocks))
    gradient, metric = np.empty(3 * blocks), np.empty((blocks, 2, 2))
    explained = _concentrate(G, g, features, edges, theta, V, GV, slopes)
    damping = 0.1
    for _ in range(MAX_STEPS):
        _derivatives(G, g, features, edges, V, GV, slopes, centred, gradient, hessian, metric)
        old_slopes, gain = slopes.copy(), -1.0
        while not gain >= 0:
            if damping > 1e8:
                return explained, True  # No step, however short, gains anything.
            step = gradient.copy()
            for p in range(3 * blocks):
                for q in range(3 * blocks):
                    system[p, q] = hessian[p, q]
                    if p // 3 == q // 3 and p % 3 and q % 3:
                        system[p, q] += damping * metric[p // 3, p % 3 - 1, q % 3 - 1]
            if _solve(system, step):
                for b in range(blocks):
                    for k in range(2):
                        trial[b, k] = theta[b, k] + step[3 * b + 1 + k] / old_slopes[b]
                gain = _concentrate(G, g, features, edges, trial, V, GV, slopes) - explained
            damping = max(damping / 5, 1e-6) if gain >= 0 else max(damping * 6, 0.01)
        for b in range(blocks):
            theta[b, 0], theta[b, 1] = trial[b, 0], trial[b, 1]
        explained += gain
        if gain < tolerance:
            return explained, True
    return explained, False


@kernel
def _concentrate(
    G: np.ndarray,
    g: np.ndarray,
    features: np.ndarray,
    edges: np.ndarray,
    theta: np.ndarray,
    V: np.ndarray,
    GV: np.ndarray,
    slopes: np.ndarray,
) -> float:
    """Put the weights in V[0] and the best slopes in `slopes`; return what they explain."""
    blocks, weights = len(theta), V[0]
    for b in range(blocks):
        top, total = -np.inf, 0.0
        for i in range(edges[b], edges[b + 1]):
            weights[i] = features[i, 0] * theta[b, 0] + features[i, 1] * theta[b, 1]
            top = max(top, weights[i])
        for i in range(edges[b], edges[b + 1]):
            # Exact zeros let the products below skip most lags of a narrow hump.
            weights[i] = np.exp(weights[i] - top) if not weights[i] < top - 40 else 0.0
            total += weights[i]
        for i in range(edges[b], edges[b + 1]):
            weights[i] /= total
        _multiply(G, weights, edges[b], edges[b + 1], GV[3 * b])
    normal, moments = np.empty((blocks, blocks)), np.empty(blocks)
    for b in range(blocks):
        slopes[b] = moments[b] = _inner(weights, g, edges[b], edges[b + 1])
        for c in range(blocks):
            normal[b, c] = _inner(weights, GV[3 * c], edges[b], edges[b + 1])
    return _inner(slopes, moments, 0, blocks) if _solve(normal, slopes) else -np.inf


@kernel
def _derivatives(
    G: np.ndarray,
    g: np.ndarray,
    features: np.ndarray,
    edges: np.ndarray,
    V: np.ndarray,
    GV: np.ndarray,
    slopes: np.ndarray,
    centred: np.ndarray,
    gradient: np.ndarray,
    hessian: np.ndarray,
    metric: np.ndarray,
) -> None:
    """Exact derivatives in each block's slope and slope times theta, at the concentrated slopes.

    The derivative of a softmax weight is the weight times its feature less the mean feature.
    `metric` is each block's Gauss-Newton curvature, which makes damping free of units.
    """
    blocks, residual = len(slopes), g.copy()
    for b in range(blocks):
        for i in range(len(g)):
            residual[i] -= slopes[b] * GV[3 * b, i]
        for k in range(2):
            mean = 0.0
            for i in range(edges[b], edges[b + 1]):
                mean += V[0, i] * features[i, k]
            for i in range(edges[b], edges[b + 1]):
                centred[k, i] = features[i, k] - mean
                V[k + 1, i] = V[0, i] * centred[k, i]
            _multiply(G, V[k + 1], edges[b], edges[b + 1], GV[3 * b + k + 1])
    for b in range(blocks):
        first, last, corner = edges[b], edges[b + 1], 3 * b
        for k in range(3):
            gradient[corner + k] = _inner(V[k], residual, first, last)
            for q in range(3 * blocks):
                hessian[corner + k, q] = _inner(V[k], GV[q], first, last)
        for k in range(2):
            p = corner + k + 1
            # A ridge, since a single spike has no curvature left in some directions.
            hessian[p, p] += 1e-10 * hessian[p, p] + 1e-18 * hessian[corner, corner]
            hessian[p, corner] -= gradient[p] / slopes[b]
            hessian[corner, p] = hessian[p, corner]
            for j in range(2):
                metric[b, k, j] = hessian[p, corner + j + 1]
                for i in range(first, last):
                    hessian[p, corner + j + 1] -= (
                        residual[i] * V[k + 1, i] * centred[j, i] / slopes[b]
                    )


@kernel
def _multiply(G: np.ndarray, vector: np.ndarray, first: int, last: int, out: np.ndarray) -> None:
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(first, last):
        value = vector[i]
        if value != 0:
            for j in range(len(out)):
                out[j] += value * G[i, j]


@kernel
def _inner(a: np.ndarray, b: np.ndarray, first: int, last: int) -> float:
    total = 0.0
    for i in range(np.uint64(first), np.uint64(last)):
        total += a[i] * b[i]
    return total


@kernel
def _solve(matrix: np.ndarray, vector: np.ndarray) -> bool:
    """Gaussian elimination in place. False if the matrix is not positive definite."""
    n = len(vector)
    for j in range(n):
        if not matrix[j, j] > 0:
            return False
        for i in range(j + 1, n):
            factor = matrix[i, j] / matrix[j, j]
            vector[i] -= factor * vector[j]
            for k in range(j + 1, n):
                matrix[i, k] -= factor * matrix[j, k]
    for j in range(n - 1, -1, -1):
        vector[j] = (vector[j] - _inner(matrix[j], vector, j + 1, n)) / matrix[j, j]
    return True
