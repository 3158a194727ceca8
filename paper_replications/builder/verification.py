"""Reruns a study and holds its committed scorecard and record against the outcome."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from paper_replications.builder.comparison import record_differences
from paper_replications.builder.execution import Runner
from paper_replications.builder.records import as_record, read_record, record_bytes
from paper_replications.scorecard import differences, read_scorecard, write_scorecard
from paper_replications.studies import Study
from raggededge.errors import InputError
from raggededge.files import write_atomically


def verify_study(
    study: Study, files: Sequence[Path], runner: Runner, update: bool = False
) -> list[str]:
    """What is out of date, a line each. With ``update``, rewrite both files instead."""
    with _results_kept_in(runner.cache):
        scorecard = study.scorecard(study.results(runner.data))
    page = runner.book.page(f"paper_replications/{study.name}/replication")
    record = as_record(page, runner.run(page, files), [runner.data, runner.cache])
    path = study.folder / "scorecard.csv"
    if update:
        write_scorecard(scorecard, path)
        write_atomically(page.record, record_bytes(record))
        return []

    found = []
    if path.is_file():
        found += [f"{path.name}: {line}" for line in differences(read_scorecard(path), scorecard)]
    else:
        found.append(f"{path.name} does not exist")
    try:
        committed = read_record(page)
    except InputError as error:
        return [*found, str(error)]
    return found + [f"{page.record.name}: {line}" for line in record_differences(committed, record)]


@contextmanager
def _results_kept_in(cache: Path) -> Iterator[None]:
    """The page asks for the same results again, and must find them rather than compute them."""
    before = os.environ.get("RAGGEDEDGE_CACHE")
    os.environ["RAGGEDEDGE_CACHE"] = str(cache)
    try:
        yield
    finally:
        if before is None:
            del os.environ["RAGGEDEDGE_CACHE"]
        else:
            os.environ["RAGGEDEDGE_CACHE"] = before
