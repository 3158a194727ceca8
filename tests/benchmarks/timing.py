"""Time our code and a peer's side by side."""

import gc
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    """One row of the table. The target is the least acceptable ratio, peer over ours."""

    task: str
    ours: float
    peer: float
    target: float = 1.0
    unit: str = "s"

    @property
    def ratio(self) -> float:
        return self.peer / self.ours

    @property
    def met(self) -> bool:
        return self.ratio >= self.target


def compare(
    task: str, ours: Callable, peer: Callable, *, target: float = 1.0, repeats: int = 5
) -> Comparison:
    """Time two calls as `best_time` does, in turns, so that a busy spell slows both alike."""
    return Comparison(task, *_best_times([ours, peer], repeats), target)


def best_time(call: Callable, *, repeats: int = 5) -> float:
    """The least CPU seconds that `call()` takes, after an untimed call that compiles it."""
    return _best_times([call], repeats)[0]


def _best_times(calls, repeats):
    for call in calls:
        call()
    rounds = [[_seconds_per_call(call) for call in calls] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def _seconds_per_call(call):
    gc.collect()
    count, start = 0, time.process_time()
    # Quick calls are repeated, since the CPU clock may tick only every 16 ms.
    while (elapsed := time.process_time() - start) < 0.1 or count == 0:
        call()
        count += 1
    return elapsed / count
