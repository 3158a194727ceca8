"""Compiled matrix arithmetic that allocates nothing and skips zeros when that pays."""

from typing import Any

import numpy as np
from numba import njit

from raggededge.smoothers.state_space import Array

# Sums may be reordered, which lets them be vectorised; NaN and infinity keep their meaning.
# Without numba's runtime (_nrt) nothing can be allocated, but array views need no reference
# counts, which would otherwise take most of a small model's time.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "cache": True}
_NO_RUNTIME: dict[str, Any] = {**_OPTIONS, "_nrt": False}
_RUNTIME: dict[str, Any] = {**_OPTIONS, "_nrt": True}
compiled = njit(nogil=True, error_model="numpy", **_NO_RUNTIME)
inlined = njit(forceinline=True, **_NO_RUNTIME)


@njit(**_RUNTIME)
def _blas_multiply(out: Array, A: Array, B: Array) -> None:
    np.dot(A, B, out)


@njit(**_RUNTIME)
def _blas_multiply_transposed(out: Array, A: Array, B: Array) -> None:
    np.dot(A.T, B, out)


@compiled
def multiply(out: Array, A: Array, B: Array) -> None:
    """out = A B: by BLAS if A is large and dense, else by a loop over its non-zero entries."""
    rows, inner = A.shape
    columns = B.shape[1]
    if rows * inner * columns > 128:
        filled = 0
        for i in range(rows):
            for k in range(inner):
                filled += A[i, k] != 0
            if 12 * filled > A.size:
                _blas_multiply(out, A, B)
                return
    for i in range(out.size):
        out.flat[i] = 0.0
    for i in range(rows):
        for k in range(inner):
            weight = A[i, k]
            if weight != 0:
                for j in range(columns):
                    out[i, j] += weight * B[k, j]


@compiled
def multiply_transposed(out: Array, A: Array, B: Array) -> None:
    """out = A' B."""
    if A.size * B.shape[1] > 128:
        _blas_multiply_transposed(out, A, B)
        return
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            total = 0.0
            for k in range(len(A)):
                total += A[k, i] * B[k, j]
            out[i, j] = total


@compiled
def sandwich(out: Array, A: Array, S: Array, work: Array) -> None:
    """out = A S A' for a symmetric S, as A (A S)' so that both products gain from a sparse A."""
    multiply(out, A, S)
    transpose(work, out)
    multiply(out, A, work)


@compiled
def solve_lower(C: Array, B: Array) -> None:
    """Solve C X = B in place for a lower triangular C. A zero pivot gives a row of zeros."""
    for i in range(len(B)):
        row, whole = B[i], i - i % 4
        # Four rows at a time, which saves three loads and stores in four.
        for h in range(0, whole, 4):
            c0, c1, c2, c3 = C[i, h], C[i, h + 1], C[i, h + 2], C[i, h + 3]
            b0, b1, b2, b3 = B[h], B[h + 1], B[h + 2], B[h + 3]
            for j in range(len(row)):
                row[j] -= c0 * b0[j] + c1 * b1[j] + c2 * b2[j] + c3 * b3[j]
        for h in range(whole, i):
            c0, b0 = C[i, h], B[h]
            for j in range(len(row)):
                row[j] -= c0 * b0[j]
        weight = 1 / C[i, i] if C[i, i] else 0.0
        for j in range(len(row)):
            row[j] *= weight


@compiled
def add(out: Array, A: Array, weight: float, B: Array) -> None:
    """out = A + weight B."""
    for i in range(out.size):
        out.flat[i] = A.flat[i] + weight * B.flat[i]


@compiled
def copy(out: Array, A: Array) -> None:
    """out = A."""
    for i in range(out.size):
        out.flat[i] = A.flat[i]


@compiled
def transpose(out: Array, A: Array) -> None:
    """out = A'."""
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[i, j] = A[j, i]


@inlined
def dot(u: Array, v: Array) -> float:
    """u'v."""
    total = 0.0
    for j in range(len(u)):
        total += u[j] * v[j]
    return total


@compiled
def symmetrise(S: Array) -> None:
    """Copy the upper triangle to the lower, or rounding errors there could grow unchecked."""
    for i in range(len(S)):
        for j in range(i):
            S[i, j] = S[j, i]
