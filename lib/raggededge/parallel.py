"""Independent tasks spread over processes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from raggededge.errors import InputError

__all__ = ["Workers"]

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Workers:
    """``jobs`` processes: one a core if ``None``, and the calling process itself if 1.

    Linear algebra runs on one thread whatever ``jobs`` is, since threads change the order of
    sums. Give each item its own seed, and the results do not depend on ``jobs``.

    >>> Workers(1).map(abs, [-2, 1, -3], "Sizes")
    [2, 1, 3]
    """

    jobs: int | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"jobs must be at least 1, not {self.jobs}")

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], description: str = ""
    ) -> list[Result]:
        """``function`` of each item, in order. A terminal shows a bar labelled ``description``."""
        tasks = [delayed(function)(item) for item in items]
        with threadpool_limits(1), parallel_config("loky", inner_max_num_threads=1):
            results = Parallel(self.jobs or -1, return_as="generator")(tasks)
            return list(tqdm(results, description, len(tasks), leave=False, disable=None))
