"""Cholesky factors, solves and selected inverses of matrices with a band of varying width.

A symmetric matrix is stored by the columns of its lower triangle: column j holds rows j, j+1, ...
in `band[start[j]:start[j + 1]]`. No column may end above the one before it, so that neither the
factor nor the inverse on the band needs an entry outside it.
"""

import numpy as np
from numba import njit

# Reordering sums lets the inner loops use vector instructions.
kernel = njit(cache=True, fastmath={"reassoc", "contract"}, error_model="numpy")


@kernel
def factorize(band: np.ndarray, start: np.ndarray) -> float:
    """Overwrite K with L, where K = L L'. Returns log |K|, or NaN if K is not positive definite."""
    log_determinant = 0.0
    for j in range(len(start) - 1):
        top, width = np.uint64(start[j]), np.uint64(start[j + 1] - start[j])
        if not band[top] > 0:
            return np.nan
        log_determinant += np.log(band[top])
        scale = 1 / np.sqrt(band[top])
        for i in range(width):
            band[top + i] *= scale
        for k in range(np.uint64(1), width):
            weight, target, source = band[top + k], np.uint64(start[j + np.int64(k)]), top + k
            if weight != 0:
                for i in range(width - k):
                    band[target + i] -= weight * band[source + i]
    return log_determinant


@kernel
def solve_lower(band: np.ndarray, start: np.ndarray, rows: np.ndarray) -> None:
    """Overwrite each row b with the solution of L x = b. Leading zeros cost nothing."""
    for b in rows:
        for j in range(len(b)):
            if b[j] != 0:
                top, here = np.uint64(start[j]), np.uint64(j)
                b[j] = value = b[j] / band[top]
                for i in range(np.uint64(1), np.uint64(start[j + 1] - start[j])):
                    b[here + i] -= value * band[top + i]


@kernel
def solve_upper(band: np.ndarray, start: np.ndarray, rows: np.ndarray) -> None:
    """Overwrite each row b with the solution of L' x = b."""
    for b in rows:
        for j in range(len(b) - 1, -1, -1):
            top, here, total = np.uint64(start[j]), np.uint64(j), b[j]
            for i in range(np.uint64(1), np.uint64(start[j + 1] - start[j])):
                total -= band[top + i] * b[here + i]
            b[j] = total / band[top]


@kernel
def invert(band: np.ndarray, start: np.ndarray) -> None:
    """Overwrite L with the entries of the inverse S of L L' that lie on the band.

    S L is upper triangular with diagonal 1 / L[j, j], which gives each column of S from the later
    ones (Takahashi's recursion).
    """
    product = np.empty(np.diff(start).max())
    for j in range(len(start) - 2, -1, -1):
        top, width = np.uint64(start[j]), np.uint64(start[j + 1] - start[j])
        product[:width] = 0.0
        for k in range(np.uint64(1), width):
            source, here = np.uint64(start[j + np.int64(k)]), top + k
            weight, total = band[here], 0.0
            for i in range(np.uint64(1), width - k):
                total += band[source + i] * band[here + i]
                product[k + i] += band[source + i] * weight
            product[k] += total + band[source] * weight
        pivot, total = band[top], 1.0
        for i in range(np.uint64(1), width):
            total += band[top + i] * product[i]
            band[top + i] = -product[i] / pivot
        band[top] = total / pivot**2
