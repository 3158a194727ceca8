"""The compiled recursions of the Kalman filter and smoother.

They are those of Durbin and Koopman (2012), sections 4.3 and 4.4, with the variance of the
surprises v factored as F = Z P Z' + H = C C', C lower triangular. Three triangular solves,

    C e = v,        C U = Z P,        C W = Z,

then stand in for every inverse:

    update      a <- a + U'e               P <- P - U'U
    predict     a <- g + T a               P <- T P T' + Q
    step back   r <- r + W'(e - U r)       N <- (I - W'U) N (I - W'U)' + W'W
                r <- T'r                   N <- T'N T
    smoothed    a + P r                    P - P N P           (a and P filtered)

Only the k series observed in a period enter; they fill the first k rows of C, e, U and W.
A zero pivot of C marks an observation that those before it predict exactly. It adds nothing,
so its rows of e, U and W are zero.

In a model with constant Z, H, T and Q the covariances soon stop changing, down to rounding
error. They are then reused until the pattern of missing values changes.

An array's time axis has length n or 1 and is indexed through `at`. So a constant matrix
is stored once, and an output that nobody asked for is overwritten in each period.
"""

from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raggededge.smoothers.products import (
    add,
    compiled,
    copy,
    dot,
    multiply,
    multiply_transposed,
    sandwich,
    solve_lower,
    symmetrise,
    transpose,
)
from raggededge.smoothers.state_space import Array

# A variance is zero if it is this small beside the terms that cancelled to give it.
ROUNDING = 2e-14
# An exact prediction is met if it is this close, beside the terms that make up the surprise.
AGREEMENT = 1e-8


class Record(NamedTuple):
    """What the forward pass writes down, period by period."""

    predicted_mean: Array
    predicted_cov: Array
    mean: Array
    cov: Array
    log_density: Array
    n_observed: NDArray[np.int64]
    reused: NDArray[np.bool_]  # whether the covariances are those of the period before
    C: Array
    e: Array
    U: Array
    W: Array
    rounding: Array  # the largest pivot that rounding error could explain
    # Work space, since the compiled code cannot allocate.
    seen: NDArray[np.int64]
    scale: Array
    vectors: Array
    squares: Array
    rows: Array


@compiled
def at(t: int, length: int) -> int:
    """Where period t is on a time axis of this length."""
    return t if length > 1 else 0


@compiled
def forward(
    y: Array, system: tuple[Array, ...], a1: Array, P1: Array, record: Record, for_smoother: bool
) -> tuple[float, int, int]:
    """Filter y. Return the log-likelihood and the row and column of an impossible y, or -1."""
    (n, p), m = y.shape, len(a1)
    d, Z, H, g, T, Q = system
    constant = len(Z) == len(H) == len(T) == len(Q) == 1
    seen, sd, cancelled = record.seen, record.vectors[0], record.vectors[1]
    Tt, X, work = record.squares[0], record.squares[1], record.squares[2]
    TPT = record.squares[3]
    a, P = record.predicted_mean[0], record.predicted_cov[0]
    for i in range(m):
        a[i] = a1[i]
        for j in range(m):
            P[i, j] = P1[i, j]

    total, log_det, k, steady = 0.0, 0.0, 0, False
    for t in range(n):
        dt, Zt, Ht = d[at(t, len(d))], Z[at(t, len(Z))], H[at(t, len(H))]
        af, Pf = record.mean[at(t, len(record.mean))], record.cov[at(t, len(record.cov))]
        s = at(t, len(record.e))
        C, e, rounding = record.C[at(t, len(record.C))], record.e[s], record.rounding[s]

        k_before, k = k, 0
        for i in range(p):
            if y[t, i] == y[t, i]:
                steady = steady and seen[k] == i
                seen[k] = i
                k += 1
        steady = steady and k == k_before
        record.n_observed[s], record.reused[s] = k, steady
        U, W = record.U[s, :k], record.W[s, :k]

        if steady:
            if len(record.cov) > 1:
                copy(Pf, record.cov[t - 1])
            if len(record.C) > 1:
                copy(C, record.C[t - 1])
            if len(record.e) > 1:
                copy(U, record.U[t - 1])
                copy(W, record.W[t - 1])
                copy(record.rounding[t : t + 1], record.rounding[t - 1 : t])
        else:
            for j in range(m):
                sd[j], cancelled[j] = sqrt(abs(P[j, j])), 0.0
            for i in range(k):
                z, spread = Zt[seen[i]], 0.0
                for j in range(m):
                    W[i, j] = z[j]
                    spread += abs(z[j]) * sd[j]
                record.scale[i] = spread**2 + Ht[seen[i], seen[i]]
            multiply(U, W, P)
            for i in range(k):
                for h in range(i + 1):
                    C[i, h] = dot(U[i], W[h]) + Ht[seen[i], seen[h]]
            log_det = factor(C[:k], record.scale, rounding)
            solve_lower(C, U)
            if for_smoother:
                solve_lower(C, W)
            multiply_transposed(X, U, U)
            add(Pf, P, -1.0, X)
            for i in range(k):
                weight = rounding[i] / C[i, i] ** 2 if C[i, i] else 0.0
                for j in range(m):
                    cancelled[j] += weight * U[i, j] ** 2
            clear_known_states(Pf, cancelled)

        log_density = -log_det / 2
        for j in range(m):
            af[j] = a[j]
        for i in range(k):
            column = seen[i]
            v = y[t, column] - dt[column]
            for j in range(m):
                v -= Zt[column, j] * a[j]
            v -= dot(C[i, :i], e)
            e[i] = ei = v / C[i, i] if C[i, i] else 0.0
            log_density -= ei * ei / 2
            for j in range(m):
                af[j] += U[i, j] * ei
            if not C[i, i]:
                size = abs(y[t, column]) + abs(dt[column])
                for j in range(m):
                    size += abs(Zt[column, j] * a[j])
                for h in range(i):
                    size += abs(C[i, h] * e[h])
                if not abs(v) <= 10 * sqrt(rounding[i]) + AGREEMENT * size < np.inf:
                    return -np.inf, t, column
        record.log_density[at(t, len(record.log_density))] = log_density
        total += log_density
        if t == n - 1:
            break

        if t < len(T):
            for i in range(m):
                for j in range(m):
                    Tt[i, j] = T[t, i, j]
        then = at(t + 1, len(record.predicted_mean))
        gt, Qt = g[at(t, len(g))], Q[at(t, len(Q))]
        a, P_next = record.predicted_mean[then], record.predicted_cov[then]
        for i in range(m):
            a[i] = gt[i] + dot(Tt[i], af)
        if not steady:
            sandwich(TPT, Tt, Pf, work)
            add(X, TPT, 1.0, Qt)
            for i in range(m):
                cancelled[i] = 0.0
                if Qt[i, i] <= 0:
                    for j in range(m):
                        cancelled[i] += ROUNDING * (Tt[i, j] * sd[j]) ** 2
            symmetrise(X)
            clear_known_states(X, cancelled)
            steady = constant and unchanged(X, P)
            copy(P_next, X)
        elif then:
            copy(P_next, P)
        P = P_next
    return total, -1, -1


@compiled
def factor(C: Array, scale: Array, rounding: Array) -> float:
    """Overwrite F's lower triangle with its Cholesky factor; sum log(2 pi pivot) over non-zeros.

    scale[i] is the size of the terms that were added up in F[i, i].
    """
    log_det = 0.0
    for i in range(len(C)):
        pivot, size = C[i, i], scale[i]
        for h in range(i):
            weight = 1 / C[h, h] if C[h, h] else 0.0
            C[i, h] = c = (C[i, h] - dot(C[i, :h], C[h])) * weight
            pivot -= c * c
            size += (c * weight) ** 2 * scale[h]
        rounding[i] = ROUNDING * abs(size)
        C[i, i] = sqrt(pivot) if pivot > rounding[i] else 0.0
        if C[i, i]:
            log_det += log(2 * pi * pivot)
    return log_det


@compiled
def clear_known_states(P: Array, rounding: Array) -> None:
    """Zero each variance that is only rounding error, which later would pass for information."""
    for i in range(len(P)):
        if P[i, i] < rounding[i]:
            for j in range(len(P)):
                P[i, j] = P[j, i] = 0.0


@compiled
def unchanged(new: Array, old: Array) -> bool:
    """Whether two covariance matrices differ only by rounding error."""
    for i in range(len(new)):
        for j in range(i + 1):
            if not (new[i, j] - old[i, j]) ** 2 <= ROUNDING**2 * old[i, i] * old[j, j] < np.inf:
                return False
    return True


@compiled
def backward(T: Array, record: Record, lag_cov: Array) -> None:
    """Turn the record's filtered moments into smoothed ones, and fill lag_cov unless empty."""
    n, m = record.mean.shape
    r, carried = record.vectors[0], record.vectors[1]
    Tt, X, work = record.squares[0], record.squares[1], record.squares[2]
    N, G = record.squares[3], record.squares[4]
    for i in range(m):
        r[i] = 0.0
        for j in range(m):
            N[i, j] = 0.0

    steady = False
    for t in range(n - 1, -1, -1):
        a, P, k = record.mean[t], record.cov[t], record.n_observed[t]
        U, W, B = record.U[t, :k], record.W[t, :k], record.rows[:k]
        if len(T) > 1 or t == n - 1:
            for i in range(m):
                for j in range(m):
                    Tt[i, j] = T[at(t, len(T)), j, i]

        for i in range(m):
            carried[i] = dot(Tt[i], r)
        for i in range(m):
            a[i] += dot(P[i], carried)
            r[i] = carried[i]
        for i in range(k):
            weight = record.e[t, i] - dot(U[i], carried)
            for j in range(m):
                r[j] += W[i, j] * weight

        if t < len(lag_cov):
            # Cov(x[t+1], x[t]) = (I - P[t+1] N) T P, with P[t+1] predicted and P filtered.
            transpose(work, Tt)
            multiply(G, work, P)
            multiply(work, N, G)
            multiply(X, record.predicted_cov[t + 1], work)
            add(lag_cov[t], G, -1.0, X)

        if steady and record.reused[t + 1]:
            copy(P, record.cov[t + 1])
            continue
        sandwich(G, Tt, N, work)
        multiply(work, P, G)
        multiply(X, work, P)
        add(work, P, -1.0, X)
        symmetrise(work)
        copy(P, work)

        # I - W'U is applied to each side in turn and never formed: k is often far below m.
        multiply(B, U, G)
        multiply_transposed(X, B, W)
        add(work, G, -1.0, X)
        multiply(B, U, work)
        for i in range(k):
            for j in range(m):
                B[i, j] -= W[i, j]
        multiply_transposed(X, W, B)
        add(G, work, -1.0, X)
        symmetrise(G)
        steady = record.reused[t] and unchanged(G, N)
        N, G = G, N
