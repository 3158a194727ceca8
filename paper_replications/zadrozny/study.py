"""The paper's experiment on the nearest public window, and the same models since."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import pandas as pd

from paper_replications.zadrozny import models, simulation
from paper_replications.zadrozny.inputs import Inputs
from paper_replications.zadrozny.real_time import FEBRUARY, QUARTERLY
from raggededge.parallel import Workers
from raggededge.vintages import Schedule, known_by

# The paper estimates on 60 months and scores the next 36.
SAMPLE, SCORED = 60, 36
# The first January by which 60 final values were out.
FIRST_ROLLING = "2007-01"


class Experiment(NamedTuple):
    schedule: Schedule = FEBRUARY
    window: int | None = SAMPLE
    """How many of the newest months to estimate on; `None` for all."""
    look_ahead: bool = False
    """Whether estimation may use final values not yet published, as the paper's does."""


PAPER = Experiment(look_ahead=True)
EXPERIMENTS = {
    "Paper's design": PAPER,
    "Real time": Experiment(),
    "Real time, all months": Experiment(window=None),
    "Quarterly, all months": Experiment(QUARTERLY, window=None),
}


@dataclass(frozen=True)
class Results:
    inputs: Inputs
    fits: models.Fits
    """On the first 60 months."""
    errors: pd.DataFrame
    """Final value less estimate in the next 36, by model."""
    rolling: dict[str, pd.DataFrame]
    """The same from 2007, for each experiment."""
    released: dict[str, pd.DataFrame]
    """The same in months with a true initial release, by what the models are given."""
    simulated: dict[simulation.Design, pd.DataFrame]


def run(inputs: Inputs, workers: Workers) -> Results:
    growth = inputs.growth
    fits = estimate(growth, growth.index[SAMPLE], PAPER, inputs.starts)
    firsts = growth.loc[FIRST_ROLLING:].index[::SCORED]
    tasks = [(name, first) for name in EXPERIMENTS for first in firsts]
    blocks = dict(zip(tasks, workers.map(partial(_block, inputs), tasks, "Rolling"), strict=True))
    task = partial(simulation.compare, replications=inputs.replications)
    simulated = workers.map(task, simulation.DESIGNS, "Simulation")
    return Results(
        inputs=inputs,
        fits=fits,
        errors=errors(fits, growth.head(SAMPLE + SCORED), FEBRUARY).tail(SCORED),
        rolling={
            name: pd.concat([blocks[name, first] for first in firsts]) for name in EXPERIMENTS
        },
        released=_released(inputs),
        simulated=dict(zip(simulation.DESIGNS, simulated, strict=True)),
    )


def estimate(
    growth: pd.DataFrame, first: pd.Period, experiment: Experiment, starts: int = 4
) -> models.Fits:
    """The models that are used from the month `first` on."""
    if experiment.look_ahead:
        sample = growth.loc[: first - 1]
    else:
        sample = known_by(growth, {"final": experiment.schedule}, first).dropna()
    return models.fit(sample.tail(experiment.window or len(sample)), starts)


def errors(fits: models.Fits, growth: pd.DataFrame, schedule: Schedule) -> pd.DataFrame:
    """Final values less each model's concurrent estimates."""
    return fits.estimates(growth, schedule).rsub(growth["final"], axis=0)


def _block(inputs: Inputs, task: tuple[str, pd.Period]) -> pd.DataFrame:
    experiment, first = EXPERIMENTS[task[0]], task[1]
    fits = estimate(inputs.growth, first, experiment, inputs.starts)
    return errors(fits, inputs.growth.loc[: first + SCORED - 1], experiment.schedule).loc[first:]


def _released(inputs: Inputs) -> dict[str, pd.DataFrame]:
    growth, months = inputs.growth, inputs.releases.index
    fits = estimate(growth, months[0], Experiment(QUARTERLY, window=None), inputs.starts)
    spliced = growth.assign(initial=inputs.releases.combine_first(growth["initial"]))
    return {
        name: errors(fits, data, QUARTERLY)
        .assign(Unadjusted=data["final"] - data["initial"])
        .loc[months]
        for name, data in {"Given the release": spliced, "Given the stand-in": growth}.items()
    }
