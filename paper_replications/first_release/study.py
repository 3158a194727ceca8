"""The race: each model backcasts each first release, knowing only what was then published."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from paper_replications.first_release.inputs import Course
from paper_replications.first_release.models import AVERAGE, BENCHMARK, field
from raggededge.models import replay
from raggededge.parallel import Workers

PANDEMIC = 2020
# Models are fitted at the start, and again in this year and every tenth year before it.
LAST_REFIT = 2022
ALL, CALM = "All periods", "Without 2020"


@dataclass(frozen=True)
class Results:
    records: pd.DataFrame
    """`replay`'s columns, by `sample`, `course` and `model`, with the course's `horizon` and
    whether it is `simulated`. `fit` is the first vintage that used the row's parameters."""


def run(courses: tuple[Course, ...], workers: Workers) -> Results:
    legs = [
        (course, dates, exclude)
        for course in courses
        for dates in schedule(course)
        for exclude in [(), (str(PANDEMIC),)]
        if not exclude or dates[0].year >= PANDEMIC
    ]
    rows = pd.concat(workers.map(_leg, legs, "The race"), ignore_index=True)
    calm = rows["excludes"] | (rows["fit"].dt.year < PANDEMIC)
    samples = {ALL: ~rows["excludes"], CALM: calm & (rows["period"].dt.year != PANDEMIC)}
    parts = [rows[kept].assign(sample=name) for name, kept in samples.items()]
    return Results(pd.concat(parts, ignore_index=True).drop(columns="excludes"))


def schedule(course: Course) -> list[pd.DatetimeIndex]:
    """The dates of the first releases, in runs that share one fit."""
    dates = course.vintages.thin().since(course.start).dates
    decades = (dates.year - LAST_REFIT) // 10
    return [dates[decades == decade] for decade in decades.unique()]


def average(records: list[pd.DataFrame]) -> pd.DataFrame:
    """The normal density with the mean and variance of an equal mixture of the records'."""
    means, sds, converged = (
        np.array([record[column] for record in records]) for column in ("mean", "sd", "converged")
    )
    sd = np.sqrt((sds**2).mean(axis=0) + means.var(axis=0))
    return records[0].assign(mean=means.mean(axis=0), sd=sd, converged=converged.all(axis=0))


def _leg(leg: tuple[Course, pd.DatetimeIndex, tuple[str, ...]]) -> pd.DataFrame:
    course, dates, exclude = leg
    records = {
        name: replay(model, course.vintages, dates, horizon=course.horizon, refit_every=len(dates))
        for name, model in field(course.horizon, exclude).items()
    }
    records[AVERAGE] = average([record for name, record in records.items() if name != BENCHMARK])
    rows = pd.concat(record.assign(model=name) for name, record in records.items())
    return rows.dropna(subset="outcome").assign(
        # As dates, so that months and quarters can share the column.
        period=lambda rows: rows["period"].dt.to_timestamp(),
        course=course.name,
        horizon=course.horizon,
        simulated=course.simulated,
        fit=dates[0],
        excludes=bool(exclude),
    )
