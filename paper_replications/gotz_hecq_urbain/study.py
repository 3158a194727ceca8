"""The paper's experiments, a measure of the optimiser's noise, and the real-time test to 2023."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from paper_replications.gotz_hecq_urbain import models, pools
from paper_replications.gotz_hecq_urbain.inputs import Calendar, Inputs, month_end
from raggededge.models import repeated_forecasts
from raggededge.models.repeated import Forecaster
from raggededge.parallel import Workers

RANDOM_STARTS = 8
# Seven, so that the restarted quarters fall in every season.
RESTART_EVERY = 7


@dataclass(frozen=True)
class Results:
    calendar: Calendar
    label: str
    repeated: pd.DataFrame
    """The actual and each model's forecast, by quarter and vintage, in the paper's vintages."""
    literal: pd.DataFrame
    """The last of those vintages, under the other reading of Appendix A."""
    restarts: pd.DataFrame
    """`restarted`, for some quarters."""
    weights: pd.DataFrame
    """Robust weights by quarter (Figure 5)."""
    other_kernels: dict[str, pd.DataFrame]
    """Mean scores by quarter, for footnote 7."""
    snapshots: dict[str, pd.DataFrame]
    """Robust weights by quarter, as they stood in six months (Figure 7)."""
    latest_weights: pd.DataFrame
    """The robust weights in use at each origin (Figure 8)."""
    real_time: pd.DataFrame
    """Each model's forecast, the first release and its date, by origin and quarter."""
    samples: dict[str, int]
    """How many distinct samples each experiment fitted."""


def run(inputs: Inputs, workers: Workers) -> Results:
    calendar = inputs.calendar
    last = month_end(calendar.last_vintage)
    quarters = calendar.quarters(calendar.last_vintage)
    everything = _repeat(
        inputs, models.one_step, calendar.quarters(calendar.end), month_end(calendar.end), workers
    )
    repeated = everything[everything.index.get_level_values("vintage") <= last]
    by_quarter = [rows for _, rows in everything.groupby("period")]
    running = pd.concat(workers.map(pools.running_scores, by_quarter, "Scores"))
    origins = pd.period_range(calendar.first_vintage, calendar.end, freq="M", name="origin")
    restarts = _repeat(inputs, restarted, quarters[1::RESTART_EVERY], last, workers)
    return Results(
        calendar=calendar,
        label=inputs.label,
        repeated=repeated,
        literal=_literal(inputs),
        restarts=restarts,
        weights=pools.weight_path(pools.mean_scores(repeated)),
        other_kernels={
            "triangle": pools.mean_scores(repeated, "triangle"),
            "Parzen": pools.mean_scores(repeated, "parzen"),
        },
        snapshots={
            month: pools.weight_path(pools.scores_as_of(running, month_end(month)))
            for month in calendar.snapshots
        },
        latest_weights=pd.DataFrame(
            [pools.robust_weights(pools.scores_as_of(running, month_end(m))) for m in origins],
            origins,
        ),
        real_time=real_time(inputs, origins, workers),
        samples={"repeated": everything.attrs["samples"], "restarts": restarts.attrs["samples"]},
    )


def restarted(y: pd.Series, regressors: dict[str, pd.Series]) -> dict[str, float]:
    """Both MIDAS models from the full search and from each of several random starts."""
    row = {}
    for name in ("MIDAS_COINT", "MIDAS"):
        for seed in (None, *range(RANDOM_STARTS)):
            fit = models.MODELS[name].fit(y, regressors, seed=seed)
            start = "search" if seed is None else seed
            row[f"{name} forecast {start}"] = fit.forecast().iloc[0]
            row[f"{name} squares {start}"] = fit.sum_of_squares
    return row


def real_time(inputs: Inputs, origins: pd.PeriodIndex, workers: Workers) -> pd.DataFrame:
    years = [origins[origins.year == year] for year in origins.year.unique()]
    frame = pd.concat(workers.map(partial(_forecasts_at, inputs), years, "Origins"))
    quarters, growth = frame.index.get_level_values("period"), inputs.growth
    return frame.assign(
        actual=growth.release(1).reindex(quarters).to_numpy(),
        released=growth.release_dates(1).reindex(quarters).to_numpy(),
    )


def _forecasts_at(inputs: Inputs, origins: pd.PeriodIndex) -> pd.DataFrame:
    paths = {}
    for month in origins:
        y, production = (x.as_of(month_end(month)) for x in (inputs.output, inputs.production))
        regressors = {"production": production, "stocks": inputs.stocks}
        paths[month] = models.four_quarters(y, regressors, month)
    return pd.concat(paths, names=["origin", "period"])


def _literal(inputs: Inputs) -> pd.DataFrame:
    last = month_end(inputs.calendar.last_vintage)
    return repeated_forecasts(
        models.one_step_literal,
        inputs.output.since(last).until(last),
        [q for window in inputs.calendar.windows for q in pd.period_range(*window, freq="Q")],
        {"production": inputs.production, "stocks": inputs.stocks},
        outcomes=inputs.growth,
    )


def _repeat(
    inputs: Inputs,
    forecaster: Forecaster,
    quarters: pd.PeriodIndex,
    stop: pd.Timestamp,
    workers: Workers,
) -> pd.DataFrame:
    return repeated_forecasts(
        forecaster,
        inputs.output.until(stop),
        quarters,
        {"production": inputs.production, "stocks": inputs.stocks},
        outcomes=inputs.growth,
        workers=workers,
    )
