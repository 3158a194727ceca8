"""Compiled matrix arithmetic that allocates nothing and skips zeros when that pays."""

import numpy as np
from numba import njit

from raggededge.smoothers.state_space import Array

# Sums may be reordered, which lets them be vectorised; NaN and infinity keep their meaning.
compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})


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
            np.dot(A, B, out)
            return
    for i in range(rows):
        for j in range(columns):
            out[i, j] = 0.0
        for k in range(inner):
            weight = A[i, k]
            if weight != 0:
                for j in range(columns):
                    out[i, j] += weight * B[k, j]


@compiled
def multiply_transposed(out: Array, A: Array, B: Array) -> None:
    """out = A' B."""
    if A.size * B.shape[1] > 128:
        np.dot(A.T, B, out)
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
    for i in range(len(out)):
        for j in range(len(out)):
            work[i, j] = out[j, i]
    multiply(out, A, work)


@compiled
def subtract(out: Array, A: Array, B: Array) -> None:
    """out = A - B."""
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[i, j] = A[i, j] - B[i, j]


@compiled
def symmetrise(S: Array) -> None:
    """Copy the upper triangle to the lower, or rounding errors there could grow unchecked."""
    for i in range(len(S)):
        for j in range(i):
            S[i, j] = S[j, i]
