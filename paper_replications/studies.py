"""What a study is, how it is found, and how it is run.

A study is a folder of this package that has a ``study.py`` and whose ``__init__`` defines
``STUDY``. The commands and the book know a paper through that object alone.
"""

from __future__ import annotations

import hashlib
import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from threadpoolctl import threadpool_limits

import paper_replications
import raggededge
from paper_replications.scorecard import Scorecard
from raggededge.datasets import provider_file
from raggededge.errors import InputError
from raggededge.files import write_atomically
from raggededge.parallel import Workers

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["Study", "find_studies", "find_study"]

Inputs = TypeVar("Inputs")
Results = TypeVar("Results")

# These only present results, so editing them need not cost a rerun.
PRESENTATION = {"assignment.py", "figures.py", "tables.py", "quotes.py", "verdicts.py"}
NUMERICAL_PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "numba")


@dataclass(frozen=True)
class Study(Generic[Inputs, Results]):
    """One paper's replication: ``load`` or ``demo``, then ``run``, then the exhibits."""

    name: str
    """The name of its folder."""
    title: str
    reference: str
    """The paper, and the version of it that is replicated."""
    files: tuple[str, ...]
    """The provider files that ``load`` reads."""
    load: Callable[[Path | None], Inputs]
    """Reads the inputs from a data folder (``None``: the default one)."""
    demo: Callable[[], Inputs]
    """Makes inputs from bundled or simulated data."""
    run: Callable[[Inputs, Workers], Results]
    tables: Callable[[Results], dict[str, pd.DataFrame]]
    figures: Callable[[Results], dict[str, Figure]]
    score: Callable[[Results, Scorecard], None]
    """Gives a verdict on each row of ``published.csv``."""

    @property
    def folder(self) -> Path:
        """The folder of the study's code, pages and ``published.csv``."""
        return Path(import_module(f"paper_replications.{self.name}").__path__[0])

    def results(self, data: str | Path | None = None, workers: Workers | None = None) -> Results:
        """Load the provider files from the folder ``data`` and run the study.

        If the variable ``RAGGEDEDGE_CACHE`` names a folder, the results are kept there until
        the provider files or the code that computes them change.
        """
        folder = None if data is None else Path(data)
        cache = os.environ.get("RAGGEDEDGE_CACHE")
        if not cache:
            return self._compute(self.load(folder), workers)
        entry = Path(cache) / f"{self.name}-{self._fingerprint(folder)}.pickle"
        try:
            return pickle.loads(entry.read_bytes())
        except (FileNotFoundError, EOFError, pickle.UnpicklingError):
            pass  # A missing or damaged entry only costs a run.
        results = self._compute(self.load(folder), workers)
        write_atomically(entry, pickle.dumps(results))
        for stale in set(entry.parent.glob(f"{self.name}-*.pickle")) - {entry}:
            stale.unlink(missing_ok=True)
        return results

    def demo_results(self, workers: Workers | None = None) -> Results:
        """Run the study on its demo inputs."""
        return self._compute(self.demo(), workers)

    def scorecard(self, results: Results) -> pd.DataFrame:
        """Every number that the paper prints beside ours, with a verdict."""
        card = Scorecard(self.folder / "published.csv")
        self.score(results, card)
        return card.frame()

    def _compute(self, inputs: Inputs, workers: Workers | None) -> Results:
        with threadpool_limits(1):
            return self.run(inputs, workers or Workers())

    def _fingerprint(self, data: Path | None) -> str:
        library = Path(raggededge.__path__[0])
        paths = [
            *(path for name in self.files for path in _files_in(provider_file(name, data))),
            *sorted(library.rglob("*.py")),
            *sorted(library.rglob("*.csv*")),
            *sorted(path for path in self.folder.rglob("*.py") if path.name not in PRESENTATION),
        ]
        digest = hashlib.sha256(" ".join(map(version, NUMERICAL_PACKAGES)).encode())
        for path in paths:
            digest.update(hashlib.sha256(path.read_bytes()).digest())
        return digest.hexdigest()[:16]


def find_study(name: str) -> Study:
    """The study in the folder ``name``. No other study is imported."""
    names = _study_names()
    if name not in names:
        raise InputError(f"no study is called {name!r}; choose from {', '.join(names)}")
    return import_module(f"paper_replications.{name}").STUDY


def find_studies() -> dict[str, Study]:
    """Every study, by name, in alphabetical order."""
    return {name: find_study(name) for name in _study_names()}


def _files_in(path: Path) -> list[Path]:
    """A provider file's name may stand for a folder of them."""
    return sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]


def _study_names() -> list[str]:
    roots = map(Path, paper_replications.__path__)
    return sorted(path.parent.name for root in roots for path in root.glob("*/study.py"))
