"""The climb to a maximum of the likelihood: EM steps, made longer in two ways.

Anderson acceleration covers ground quickly at first. On the flat ridge near the top it crawls, and
it magnifies rounding until two processors stop at different points. So quasi-Newton steps finish.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from raggededge.errors import InputError
from raggededge.models.factor import em
from raggededge.models.factor.em import Point
from raggededge.models.factor.structure import Structure, Theta

ANDERSON_STEPS = 50
MEMORY = 10
PATIENCE = 10
# The most that a quasi-Newton step may move any one parameter.
LONGEST_STEP = 1.0

Evaluate = Callable[[np.ndarray], Point | None]


def estimate(
    structure: Structure, table: np.ndarray, start: Theta, tolerance: float, max_iterations: int
) -> tuple[Theta, list[float], bool]:
    """The estimates, the log-likelihood at each step, and whether it had stopped rising."""
    evaluate = partial(em.expect, structure, structure.pattern(~np.isnan(table)), table)
    point = evaluate(em.encode(structure, start))
    if point is None:
        raise InputError("the starting values are not stationary")
    history, steps = [point.log_likelihood], _climb(evaluate, point)
    for _ in range(max_iterations):
        if (higher := next(steps, None)) is None:
            # No step gains. That is a maximum, unless the way up leaves the stationary region.
            beyond = evaluate(point.vector + em.step(point) / 512)
            return point.density.theta, history, beyond is not None
        point = higher
        history.append(point.log_likelihood)
        if len(history) > PATIENCE and history[-1] - history[-PATIENCE - 1] < PATIENCE * tolerance:
            return point.density.theta, history, True
    return point.density.theta, history, False


def _climb(evaluate: Evaluate, point: Point) -> Iterator[Point]:
    """Ever higher points, until there is none."""
    past: deque[tuple[np.ndarray, np.ndarray]] = deque(maxlen=MEMORY + 1)
    for _ in range(ANDERSON_STEPS):
        step = em.step(point)
        past.append((point.vector + step, step))
        if (higher := _first_gain(evaluate, point, _anderson(past))) is None:
            break
        yield (point := higher)
    yield from _quasi_newton(evaluate, point)


def _first_gain(evaluate: Evaluate, point: Point, vectors: Iterator[np.ndarray]) -> Point | None:
    trials = filter(None, map(evaluate, vectors))
    return next((each for each in trials if each.log_likelihood >= point.log_likelihood), None)


def _anderson(past: deque[tuple[np.ndarray, np.ndarray]]) -> Iterator[np.ndarray]:
    """Parameters to try, boldest first."""
    updated, step = past[-1]
    if len(past) > 2:
        # The mix of recent updates whose steps come closest to cancelling.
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


def _quasi_newton(evaluate: Evaluate, point: Point) -> Iterator[Point]:
    """EM's step is about A times the score, where A inverts the complete data's information.

    Newton's is (A + S) times the score. BFGS updates learn S, the `correction`, from how the step
    and the score change on the way (Jamshidian and Jennrich, 1997).
    """
    step, score = em.step(point), em.score(point)
    correction = np.zeros((len(step), len(step)))
    while True:
        direction = step + correction @ score
        found = _line_search(evaluate, point, score, direction) if direction @ score > 0 else None
        if found is None:
            if not correction.any():
                return
            correction[:] = 0
            continue
        higher, new_score = found
        yield higher
        new_step = em.step(higher)
        moved, fall = higher.vector - point.vector, score - new_score
        if (curvature := moved @ fall) > 0:
            expected = step - new_step + correction @ fall
            half = ((1 + fall @ expected / curvature) / 2 * moved - expected) / curvature
            correction += np.outer(half, moved) + np.outer(moved, half)
        point, step, score = higher, new_step, new_score


def _line_search(
    evaluate: Evaluate, point: Point, score: np.ndarray, direction: np.ndarray
) -> tuple[Point, np.ndarray] | None:
    """A point no lower along `direction`, and its score."""
    leap = direction * min(1, LONGEST_STEP / np.abs(direction).max())
    found = _first_gain(evaluate, point, (point.vector + leap / 3**cuts for cuts in range(12)))
    if found is None:
        return None
    new_score, whole = em.score(found), np.array_equal(found.vector, point.vector + leap)
    # While the slope has hardly eased, the top is much further on.
    while whole and new_score @ leap > 0.9 * score @ leap:
        leap = 4 * leap
        further = evaluate(point.vector + leap) if np.abs(leap).max() < LONGEST_STEP else None
        if further is None or further.log_likelihood < found.log_likelihood:
            break
        found, new_score = further, em.score(further)
    return found, new_score
