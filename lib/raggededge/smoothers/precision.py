"""Smoothing in precision form, for a monthly process that is seen exactly but only in part.

Let z[t] hold every variable in month t. Its log density is a sum of quadratic forms in a few
consecutive months. Some cells of z are observed. For a quarterly variable we observe

    z[t] + 2 z[t-1] + 3 z[t-2] + 2 z[t-3] + z[t-4]

(Mariano and Murasawa, 2003). The middle cell belongs to no other quarter, so the observation is
solved for it. Every cell is then a known number plus a combination of free cells w, and w has a
Gaussian posterior with a banded precision matrix. One Cholesky factorisation does the work of a
Kalman filter and smoother, with no lags or observed cells in the state.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from raggededge.smoothers import banded

AGGREGATION = np.array([1.0, 2.0, 3.0, 2.0, 1.0])


class Term(NamedTuple):
    """A part of minus twice the log density: y' precision y, summed over `months`.

    y stacks z[t], z[t-1] and so on. `pairs` lists the entries that can be nonzero, one of each
    mirror pair, in sorted order; their expected products are what estimation needs. An entry whose
    first index is an observed cell costs nothing.
    """

    months: range
    pairs: np.ndarray


class Cells(NamedTuple):
    """Cell c is a constant plus weight[i] w[column[i]], summed over first[c] <= i < first[c+1]."""

    first: np.ndarray
    column: np.ndarray
    weight: np.ndarray


class Pattern:
    """What depends only on which cells of a months-by-variables table are observed."""

    def __init__(self, observed: np.ndarray, quarterly: np.ndarray, terms: list[Term]) -> None:
        self.observed, self.quarterly, self.terms = observed, quarterly, terms
        self.width = observed.shape[1]
        self.free, self.cells = _eliminate(observed, quarterly)
        self.size = int(self.free.sum())
        last = np.arange(self.size)
        for months, pairs in terms:
            _reach(self.cells, self.width, months.start, months.stop, pairs, last)
        heights = np.maximum.accumulate(last) - np.arange(self.size) + 1
        self.start = np.concatenate([[0], heights.cumsum()])
        self._owner = np.repeat(np.arange(observed.size), np.diff(self.cells.first))

    def constants(self, values: np.ndarray) -> np.ndarray:
        """The table z at w = 0."""
        known = np.where(self.observed, values, 0.0)
        known[:, self.quarterly] = np.roll(known[:, self.quarterly], -2, axis=0) / AGGREGATION[2]
        return known

    def spread(self, w: np.ndarray) -> np.ndarray:
        """What w adds to the table z."""
        parts = self.cells.weight * w[self.cells.column]
        return np.bincount(self._owner, parts, self.observed.size).reshape(self.observed.shape)

    def collect(self, table: np.ndarray) -> np.ndarray:
        """The transpose of `spread`: weights on cells as weights on w."""
        parts = self.cells.weight * table.ravel()[self._owner]
        return np.bincount(self.cells.column, parts, self.size)

    def read(self, table: np.ndarray, month: int, variable: int) -> float:
        """The observation that z implies: a cell, or a quarter's sum."""
        months, weights = self._window(month, variable)
        return float(weights @ table[months, variable])

    def loadings(self, month: int, variable: int) -> np.ndarray:
        """That observation's weights on w."""
        row, (first, column, weight) = np.zeros(self.size), self.cells
        if not self.observed[month, variable]:
            for t, factor in zip(*self._window(month, variable), strict=True):
                span = slice(*first[t * self.width + variable :][:2])
                row[column[span]] += factor * weight[span]
        return row

    def _window(self, month: int, variable: int) -> tuple[np.ndarray, np.ndarray]:
        weights = AGGREGATION if self.quarterly[variable] else np.ones(1)
        return month - np.arange(len(weights)), weights


@dataclass(frozen=True, eq=False)
class Posterior:
    """The factorised precision of w, for one pattern and one precision matrix a term."""

    pattern: Pattern
    precisions: list[np.ndarray]
    band: np.ndarray
    log_determinant: float

    @classmethod
    def factorize(cls, pattern: Pattern, precisions: list[np.ndarray]) -> "Posterior":
        band = np.zeros(pattern.start[-1])
        for (months, pairs), matrix in zip(pattern.terms, precisions, strict=True):
            span = (pattern.cells, pattern.width, months.start, months.stop, pairs)
            _exchange(*span, pattern.start, band, matrix[pairs[:, 0], pairs[:, 1]], True)
        log_determinant = banded.factorize(band, pattern.start)
        if np.isnan(log_determinant):
            raise np.linalg.LinAlgError("the posterior precision is not positive definite")
        return cls(pattern, precisions, band, log_determinant)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """E z, given the observed cells of `values`."""
        pattern = self.pattern
        known = pattern.constants(values)
        slope = np.zeros_like(known)
        for (months, _), matrix in zip(pattern.terms, self.precisions, strict=True):
            pull = stack(known, months, len(matrix)) @ matrix
            for lag, part in enumerate(np.split(pull, len(matrix) // pattern.width, axis=1)):
                slope[months.start - lag : months.stop - lag] -= part
        w = pattern.collect(slope)[None]
        banded.solve_lower(self.band, pattern.start, w)
        banded.solve_upper(self.band, pattern.start, w)
        return known + pattern.spread(w[0])

    def roots(self, loadings: np.ndarray) -> np.ndarray:
        """R such that R R' is the posterior covariance of `loadings` w."""
        rows = np.array(loadings, order="C")
        banded.solve_lower(self.band, self.pattern.start, rows)
        return rows

    def log_integral(self) -> float:
        """What turns the log density at the mean of z into the log-likelihood of the data."""
        solved = self.pattern.observed[:, self.pattern.quarterly].sum()
        volume = self.pattern.size * np.log(2 * np.pi) - self.log_determinant
        return float(volume / 2 - solved * np.log(AGGREGATION[2]))

    def moments(self, mean: np.ndarray) -> list[np.ndarray]:
        """For each term, the sum of E y y' over its months. Only its `pairs` are complete."""
        pattern, inverse, sums = self.pattern, self.band.copy(), []
        banded.invert(inverse, pattern.start)
        for (months, pairs), matrix in zip(pattern.terms, self.precisions, strict=True):
            covariances = np.zeros(len(pairs))
            span = (pattern.cells, pattern.width, months.start, months.stop, pairs)
            _exchange(*span, pattern.start, inverse, covariances, False)
            uncertainty, y = np.zeros_like(matrix), stack(mean, months, len(matrix))
            uncertainty[pairs[:, 0], pairs[:, 1]] = uncertainty[pairs[:, 1], pairs[:, 0]] = (
                covariances
            )
            sums.append(y.T @ y + uncertainty)
        return sums


def stack(table: np.ndarray, months: range, length: int) -> np.ndarray:
    """A row y for each month: z[t], z[t-1] and so on, `length` numbers in all."""
    lags = range(length // table.shape[1])
    return np.hstack([table[months.start - lag : months.stop - lag] for lag in lags])


def _eliminate(observed: np.ndarray, quarterly: np.ndarray) -> tuple[np.ndarray, Cells]:
    solved = np.roll(observed & quarterly, -2, axis=0)
    free = ~(observed & ~quarterly) & ~solved
    number = free.cumsum() - 1
    first = np.concatenate([[0], (free + 4 * solved).cumsum()])
    column, weight = np.empty(first[-1], np.int64), np.ones(first[-1])
    column[first[:-1][free.ravel()]] = number[free.ravel()]
    middles = np.flatnonzero(solved)
    for place, step in enumerate((-2, -1, 1, 2)):
        column[first[middles] + place] = number[middles + step * observed.shape[1]]
        weight[first[middles] + place] = -AGGREGATION[2 + step] / AGGREGATION[2]
    return free, Cells(first, column, weight)


@njit(cache=True)
def _reach(
    cells: Cells, width: int, begin: int, end: int, pairs: np.ndarray, last: np.ndarray
) -> None:
    """Extend last[j] to the last row that column j of the precision matrix touches."""
    first, column, _ = cells
    offsets = pairs % width - pairs // width * width
    for t in range(begin, end):
        for pair in range(len(pairs)):
            a, b = t * width + offsets[pair, 0], t * width + offsets[pair, 1]
            if first[a] < first[a + 1] and first[b] < first[b + 1]:
                low = min(column[first[a]], column[first[b]])
                last[low] = max(last[low], column[first[a + 1] - 1], column[first[b + 1] - 1])


@njit(cache=True)
def _exchange(
    cells: Cells,
    width: int,
    begin: int,
    end: int,
    pairs: np.ndarray,
    start: np.ndarray,
    band: np.ndarray,
    values: np.ndarray,
    assemble: bool,
) -> None:
    """Add each pair's value into the band of w or, the other way, the band into the values."""
    first, column, weight = cells
    offsets = pairs % width - pairs // width * width
    runs = np.searchsorted(pairs[:, 0], np.arange(pairs[-1, 0] + 2))
    for t in range(begin, end):
        for run in range(len(runs) - 1):
            a = t * width + run % width - run // width * width
            for m in range(first[a], first[a + 1]):
                i, outer = column[m], weight[m]
                for pair in range(runs[run], runs[run + 1]):
                    b = t * width + offsets[pair, 1]
                    for n in range(np.uint64(first[b]), np.uint64(first[b + 1])):
                        j, product = column[n], outer * weight[n]
                        place = np.uint64(start[np.uint64(min(i, j))] + abs(i - j))
                        if assemble:
                            # Only one triangle of each matrix is stored.
                            copies = (2.0 if i == j else 1.0) * (0.5 if a == b else 1.0)
                            band[place] += copies * product * values[pair]
                        else:
                            values[pair] += product * band[place]
