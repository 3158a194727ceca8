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

An array's time axis has length n or 1 and is indexed by t % length. So a constant matrix
is stored once, and an output that nobody asked for is overwritten in each period.
"""

from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from raggededge.smoothers.products import (
    compiled,
    multiply,
    multiply_transposed,
    sandwich,
    subtract,
    symmetrise,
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
    C: Array
    e: Array
    U: Array
    W: Array
    leeway: Array  # the surprise that rounding could explain at a zero pivot; -1 at any other


@compiled
def forward(
    y: Array,
    d: Array,
    Z: Array,
    H: Array,
    g: Array,
    T: Array,
    Q: Array,
    a1: Array,
    P1: Array,
    record: Record,
    for_smoother: bool,
) -> tuple[float, int, int]:
    """Filter y. Return the log-likelihood and the row and column of an impossible y, or -1."""
    n, p = y.shape
    m = len(a1)
    seen = np.empty(p, np.int64)
    scale, sd, noise = np.empty(p), np.empty(m), np.empty(m)
    Tt, X, work = np.empty((m, m)), np.empty((m, m)), np.empty((m, m))
    for i in range(m):
        record.predicted_mean[0, i] = a1[i]
        for j in range(m):
            record.predicted_cov[0, i, j] = P1[i, j]

    total = 0.0
    for t in range(n):
        now, then = t % len(record.predicted_mean), (t + 1) % len(record.predicted_mean)
        a, P = record.predicted_mean[now], record.predicted_cov[now]
        af, Pf = record.mean[t % len(record.mean)], record.cov[t % len(record.cov)]
        s = t % len(record.e)
        C, e, leeway = record.C[t % len(record.C)], record.e[s], record.leeway[s]
        dt, Zt, Ht = d[t % len(d)], Z[t % len(Z)], H[t % len(H)]

        k = 0
        for i in range(p):
            if y[t, i] == y[t, i]:
                seen[k] = i
                for j in range(m):
                    record.W[s, k, j] = Zt[i, j]
                k += 1
        record.n_observed[s] = k
        U, W = record.U[s, :k], record.W[s, :k]
        multiply(U, W, P)

        # The lower triangle of F = (Z P) Z' + H, to be factored in place.
        for i in range(k):
            for h in range(i + 1):
                F = Ht[seen[i], seen[h]]
                for j in range(m):
                    F += U[i, j] * W[h, j]
                C[i, h] = F

        for j in range(m):
            af[j], sd[j], noise[j] = a[j], sqrt(abs(P[j, j])), 0.0
        log_density = 0.0
        for i in range(k):
            row = seen[i]
            v, size, spread = y[t, row] - dt[row], abs(y[t, row]) + abs(dt[row]), 0.0
            for j in range(m):
                v -= W[i, j] * a[j]
                size += abs(W[i, j] * a[j])
                spread += abs(W[i, j]) * sd[j]
            cancelled = scale[i] = spread * spread + Ht[row, row]

            # Take out what the period's earlier observations explain.
            pivot = C[i, i]
            for h in range(i):
                c = C[i, h]
                for j in range(h):
                    c -= C[i, j] * C[h, j]
                C[i, h] = c = c / C[h, h] if leeway[h] < 0 else 0.0
                if c != 0:
                    pivot -= c * c
                    cancelled += (c / C[h, h]) ** 2 * scale[h]
                    v -= c * e[h]
                    size += abs(c * e[h])
                    for j in range(m):
                        U[i, j] -= c * U[h, j]
                    if for_smoother:
                        for j in range(m):
                            W[i, j] -= c * W[h, j]

            if pivot > ROUNDING * cancelled:
                C[i, i], leeway[i] = sqrt(pivot), -1.0
                weight = 1 / C[i, i]
                log_density -= (log(2 * pi * pivot) + v * v / pivot) / 2
            else:
                C[i, i], leeway[i], weight = 1.0, 10 * sqrt(ROUNDING * abs(cancelled)), 0.0
                if not abs(v) <= leeway[i] + AGREEMENT * size < np.inf:
                    return -np.inf, t, row
            e[i] = v * weight
            for j in range(m):
                U[i, j] *= weight
                W[i, j] *= weight
                af[j] += U[i, j] * e[i]
                noise[j] += (U[i, j] * weight) ** 2 * cancelled
        record.log_density[t % len(record.log_density)] = log_density
        total += log_density

        multiply_transposed(X, U, U)
        subtract(Pf, P, X)
        clear_known_states(Pf, noise)
        if t == n - 1:
            break

        if t < len(T):
            for i in range(m):
                for j in range(m):
                    Tt[i, j] = T[t, i, j]
        a, P = record.predicted_mean[then], record.predicted_cov[then]
        gt, Qt = g[t % len(g)], Q[t % len(Q)]
        sandwich(X, Tt, Pf, work)
        for i in range(m):
            mean, cancelled = gt[i], 0.0
            for j in range(m):
                mean += Tt[i, j] * af[j]
                cancelled += (Tt[i, j] * sd[j]) ** 2
                P[i, j] = X[i, j] + Qt[i, j]
            a[i], noise[i] = mean, 0.0 if Qt[i, i] > 0 else cancelled
        symmetrise(P)
        clear_known_states(P, noise)
    return total, -1, -1


@compiled
def clear_known_states(P: Array, cancelled: Array) -> None:
    """Zero each variance that is only rounding error, which later would pass for information."""
    for i in range(len(P)):
        if P[i, i] < ROUNDING * cancelled[i]:
            for j in range(len(P)):
                P[i, j] = P[j, i] = 0.0


@compiled
def backward(T: Array, record: Record, lag_cov: Array) -> None:
    """Turn the record's filtered moments into smoothed ones, and fill lag_cov unless empty."""
    n, p, m = record.U.shape
    r, carried = np.zeros(m), np.empty(m)
    N, Tt, X, work = np.zeros((m, m)), np.empty((m, m)), np.empty((m, m)), np.empty((m, m))
    G, rows = np.empty((m, m)), np.empty((p, m))

    for t in range(n - 1, -1, -1):
        a, P = record.mean[t], record.cov[t]
        if len(T) > 1 or t == n - 1:
            for i in range(m):
                for j in range(m):
                    Tt[i, j] = T[t % len(T), j, i]

        if t < len(lag_cov):
            # Cov(x[t+1], x[t]) = (I - P[t+1] N) T P, with P[t+1] predicted and P filtered.
            for i in range(m):
                for j in range(m):
                    work[i, j] = Tt[j, i]
            multiply(G, work, P)
            multiply(work, N, G)
            multiply(X, record.predicted_cov[t + 1], work)
            subtract(lag_cov[t], G, X)

        # What later periods say about this one: T'r, and its variance G = T'N T.
        for i in range(m):
            total = 0.0
            for j in range(m):
                total += Tt[i, j] * r[j]
            carried[i] = total
        sandwich(G, Tt, N, work)

        for i in range(m):
            total = 0.0
            for j in range(m):
                total += P[i, j] * carried[j]
            a[i] += total
            r[i] = carried[i]
        multiply(work, P, G)
        multiply(X, work, P)
        subtract(P, P, X)
        symmetrise(P)

        k = record.n_observed[t]
        U, W, B = record.U[t, :k], record.W[t, :k], rows[:k]
        for i in range(k):
            total = record.e[t, i]
            for j in range(m):
                total -= U[i, j] * carried[j]
            for j in range(m):
                r[j] += W[i, j] * total

        # I - W'U is applied to each side in turn and never formed: k is often far below m.
        multiply(B, U, G)
        multiply_transposed(X, B, W)
        subtract(work, G, X)
        multiply(B, U, work)
        subtract(B, B, W)
        multiply_transposed(X, W, B)
        subtract(N, work, X)
        symmetrise(N)
