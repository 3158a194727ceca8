"""The search for the best of a MIDAS regression's many local optima."""

from typing import NamedTuple

import numpy as np

from raggededge.models.midas.newton import descend
from raggededge.models.midas.shapes import Family

# As shares of the sum of squares that the linear regressors leave.
TOLERANCE = 1e-11
WORTH_MOVING = 1e-7
RIVALS = 3
# Shapes that overlap by more than this lead to the same optimum.
OVERLAP = 0.8


class Optimum(NamedTuple):
    explained: float
    converged: bool
    theta: np.ndarray


class Surface:
    """The sum of squares as a function of each block's two shape parameters.

    `lags` has a column for each lag of each block in turn. The `linear` regressors are projected
    out here, once.
    """

    def __init__(
        self, y: np.ndarray, linear: np.ndarray, lags: np.ndarray, families: list[Family]
    ) -> None:
        basis = np.linalg.qr(linear)[0]
        y, lags = (part - basis @ (basis.T @ part) for part in (y, lags))
        self.families = families
        self.edges = np.cumsum([0, *(len(family.features) for family in families)])
        self.spans = [slice(*self.edges[b : b + 2]) for b in range(len(families))]
        self.features = np.vstack([family.features for family in families])
        self.G, self.g = lags.T @ lags, lags.T @ y / (np.linalg.norm(y) or 1.0)

    def weights(self, theta: np.ndarray) -> np.ndarray:
        """Lags by blocks."""
        weights = np.zeros((len(self.g), len(theta)))
        for b, span in enumerate(self.spans):
            logs = self.features[span] @ theta[b]
            weights[span, b] = np.exp(np.maximum(logs - logs.max(), -60))
        return weights / weights.sum(axis=0)

    def descend(self, start: np.ndarray) -> Optimum:
        """The local optimum that Newton's method reaches."""
        theta = start.copy()
        return Optimum(*descend(self.G, self.g, self.features, self.edges, theta, TOLERANCE), theta)

    def from_random_start(self, seed: int) -> Optimum:
        rng = np.random.default_rng(seed)
        return self.descend(np.array([rng.choice(family.grid) for family in self.families]))

    def best(self) -> Optimum:
        """Block by block, scan every shape on the grid and descend from the best distinct ones.

        The search ends when no block can be improved. It is deterministic.
        """
        blocks = len(self.families)
        own = [
            (family.weights @ self.G[span, span] * family.weights).sum(axis=1)
            for family, span in zip(self.families, self.spans, strict=True)
        ]
        best, settled, b = self.descend(np.zeros((blocks, 2))), 0, 0
        while settled < blocks:
            settled += 1
            for start in self._rivals(best.theta, b, own[b]):
                trial = self.descend(start)
                if trial.explained > best.explained + WORTH_MOVING:
                    best, settled = trial, min(settled, 1)
            b = (b + 1) % blocks
        return best

    def _rivals(self, theta: np.ndarray, b: int, own: np.ndarray) -> list[np.ndarray]:
        """Starts that differ from `theta` in block b, ranked with every slope refitted."""
        family, span, weights = self.families[b], self.spans[b], self.weights(theta)
        others = np.delete(weights, b, axis=1)
        products = self.G @ others
        shared = family.weights @ products[span]
        fitted = np.linalg.solve(others.T @ products, shared.T).T
        moment = family.weights @ self.g[span] - fitted @ (others.T @ self.g)
        gain = moment**2 / np.maximum(own - (fitted * shared).sum(axis=1), 1e-12 * own + 1e-300)
        starts = []
        for _ in range(RIVALS):
            start = theta.copy()
            start[b] = family.grid[winner := gain.argmax()]
            starts.append(start)
            gain[family.roots @ family.roots[winner] > OVERLAP] = 0
        return starts
