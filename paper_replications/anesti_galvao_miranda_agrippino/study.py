"""The paper's specification, replayed at every release time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from paper_replications.anesti_galvao_miranda_agrippino.inputs import BLOCKS, RELEASES, Inputs
from raggededge import Vintages
from raggededge.models import DynamicFactorFit, DynamicFactorModel, News
from raggededge.parallel import Workers
from raggededge.vintages import RealTimePanel

EPISODE = pd.Period("2008Q4")


@dataclass(frozen=True)
class Design:
    """One model. The defaults are the paper's RA-DFM."""

    releases: bool = True
    """Whether GDP enters as four releases, or as its newest vintage."""
    stand_ins: bool = True
    restriction: Literal["factor"] | None = None
    lags: int = 1
    warm: bool = False
    """Whether a search begins at the last year's fit, and not at principal components."""
    every_release: bool = True
    """Otherwise it forecasts only as each quarter starts, and on the `release_days`."""


MAIN, RIVAL, AUTOREGRESSION = "RA-DFM", "DFM", "AR(2)"
PUBLIC, PUBLIC_RIVAL = "RA-DFM, no stand-ins", "DFM, no stand-ins"
FACTOR, TWO_LAGS, WARM = "GDP-specific factor", "Two lags", "Warm starts"
DESIGNS = {
    MAIN: Design(),
    TWO_LAGS: Design(lags=2, every_release=False),
    PUBLIC: Design(stand_ins=False),
    FACTOR: Design(restriction="factor", every_release=False),
    WARM: Design(warm=True, every_release=False),
    RIVAL: Design(releases=False),
    PUBLIC_RIVAL: Design(releases=False, stand_ins=False),
}
SEEDS = (1, 2)


@dataclass(frozen=True)
class Replay:
    """What one model said in real time."""

    forecasts: pd.DataFrame
    """Columns `time`, `quarter`, `release`, `mean` and `sd`."""
    fits: pd.DataFrame
    """By time of estimation: `log_likelihood`, `steps`, `converged` and `at_floor`."""
    news: pd.DataFrame
    """For the main model, each new value's effect on the next release of an ended quarter."""
    episode: pd.DataFrame
    """For the main model, each release time's effect on the first release of `EPISODE`."""
    waterfall: News | None = None
    """The same over the whole of that quarter."""


@dataclass(frozen=True)
class Results:
    inputs: Inputs
    replays: dict[str, Replay]
    forecasts: dict[str, pd.DataFrame]
    """Those of each replay, and of the autoregression."""
    starts: pd.DataFrame
    """The last year's model from scattered starting values: `last_year_from`."""


def run(inputs: Inputs, workers: Workers) -> Results:
    done = workers.map(partial(replay, inputs), DESIGNS.values(), "Real-time replays")
    replays = dict(zip(DESIGNS, done, strict=True))
    forecasts = {name: each.forecasts for name, each in replays.items()}
    forecasts[AUTOREGRESSION] = autoregression(inputs.gdp)
    starts = workers.map(partial(last_year_from, inputs), SEEDS, "Starting values")
    return Results(inputs, replays, forecasts, pd.DataFrame(starts))


def model_panel(inputs: Inputs, design: Design) -> RealTimePanel:
    left_out = set() if design.releases else set(RELEASES)
    if not design.stand_ins:
        left_out |= set(inputs.series.query("held == 'stand-in'").index)
    series = {name: vintages for name, vintages in inputs.panel.items() if name not in left_out}
    return RealTimePanel(series if design.releases else {**series, "GDP": inputs.gdp})


def specification(inputs: Inputs, design: Design, names: pd.Index) -> DynamicFactorModel:
    """Three factors in one VAR (equation 6), with the blocks of the authors' workbook."""
    blocks = {**inputs.series["blocks"], "GDP": inputs.series["blocks"][RELEASES[0]]}
    return DynamicFactorModel(
        factors=dict.fromkeys(BLOCKS.values(), 1),
        blocks={name: blocks[name] for name in names},
        quarterly=[name for name in (*inputs.panel.quarterly, "GDP") if name in names],
        releases=RELEASES if design.releases else (),
        lags=design.lags,
        joint=True,
        restriction=design.restriction,
    )


def estimation_times(inputs: Inputs) -> pd.DatetimeIndex:
    return pd.date_range(inputs.start.normalize(), inputs.end, freq="YS").union([inputs.start])


def yearly_fits(
    inputs: Inputs, design: Design, panel: RealTimePanel
) -> Iterator[tuple[pd.Timestamp, DynamicFactorFit]]:
    """A fit at the start of each year, on the series then published."""
    last = None
    for time in estimation_times(inputs):
        data = panel.as_of(time).dropna(axis=1, how="all")
        start = last if last is not None and last.loadings.index.equals(data.columns) else None
        model = specification(inputs, design, data.columns)
        fit = model.fit(data, start=start, tolerance=_tolerance(inputs))
        last = fit.parameters if design.warm else None
        yield time, fit


def release_times(inputs: Inputs) -> pd.DataFrame:
    """Quarters by release numbers, for the quarters whose first release is to be forecast."""
    times = inputs.calendar[list(RELEASES)].dropna(subset=RELEASES[0])
    times = times.set_axis(times.index.asfreq("Q")).set_axis(range(1, len(RELEASES) + 1), axis=1)
    return times[times[1].between(inputs.start, inputs.end)]


def release_days(inputs: Inputs) -> pd.DatetimeIndex:
    """The first moment of each day with a release of GDP."""
    return pd.DatetimeIndex(release_times(inputs).stack().dropna()).normalize().unique()


def replay(inputs: Inputs, design: Design) -> Replay:
    """Update the forecasts of four quarters at each release time, with the year's parameters."""
    panel = model_panel(inputs, design)
    fits = dict(yearly_fits(inputs, design, panel))
    times = panel.times if design.every_release else release_days(inputs)
    times = times.union(pd.date_range(inputs.start.normalize(), inputs.end, freq="QS")).union(
        list(fits)
    )
    targets = RELEASES if design.releases else ("GDP",)
    explain, due = design == DESIGNS[MAIN], release_times(inputs)
    forecasts, news, episode, waterfall = [], [], [], None

    for time in times[(times >= inputs.start) & (times <= inputs.end)]:
        if time in fits:
            fit = fits[time]
            names = fit.parameters.loadings.index
        data, now = panel.as_of(time)[names], time.to_period("Q")
        # A quarter's fourth release comes in the fourth month after it.
        cases = [now + ahead for ahead in (-2, -1, 0, 1)]
        cells = iter(fit.forecast(data, cases, targets).to_numpy())
        forecasts += [
            (time, quarter, k, *next(cells))
            for quarter in cases
            for k in range(1, len(targets) + 1)
        ]
        if not explain:
            continue
        before = panel.as_of(time - pd.Timedelta("1s"))[names]
        pending = (due[[1, 2, 3]] > time).loc[: now - 1]
        for quarter, k in pending[pending[3]].idxmax(axis=1).items():
            effects = fit.news(before, data, quarter, RELEASES[k - 1]).releases.reset_index()
            news.append(effects.assign(time=time, quarter=quarter, release=k))
        if (EPISODE - 1).start_time <= time < due[1].get(EPISODE, pd.NaT):
            step = fit.news(before, data, EPISODE, RELEASES[0])
            episode.append(_episode_row(time, step))
            if now == EPISODE:
                opening = panel.as_of(EPISODE.start_time)[names]
                waterfall = fit.news(opening, data, EPISODE, RELEASES[0])

    return Replay(
        forecasts=pd.DataFrame(forecasts, columns=["time", "quarter", "release", "mean", "sd"]),
        fits=pd.DataFrame([_fit_row(fit) for fit in fits.values()], list(fits)),
        news=pd.concat(news, ignore_index=True) if news else pd.DataFrame(),
        episode=pd.DataFrame(episode),
        waterfall=waterfall,
    )


def autoregression(gdp: Vintages) -> pd.DataFrame:
    """An AR(2) with a constant, fitted to each vintage by least squares and iterated forward."""
    rows = []
    for time in gdp.dates:
        growth = gdp.as_of(time)
        path = list(growth)
        lagged = np.column_stack([np.ones(len(path) - 2), path[1:-1], path[:-2]])
        coefficients = np.linalg.lstsq(lagged, path[2:])[0]
        for ahead in (1, 2, 3, 4):
            path.append(coefficients @ [1, path[-1], path[-2]])
            rows.append((time, growth.index[-1] + ahead, 1, path[-1], np.nan))
    return pd.DataFrame(rows, columns=["time", "quarter", "release", "mean", "sd"])


def last_year_from(inputs: Inputs, seed: int) -> dict[str, object]:
    """Fit afresh, from principal components that `seed` scatters, and backcast the last quarter."""
    time = estimation_times(inputs)[-1]
    data = inputs.panel.as_of(time)
    model = specification(inputs, DESIGNS[MAIN], data.columns)
    fit = model.fit(data, seed=seed, tolerance=_tolerance(inputs))
    mean, sd = fit.forecast(data, time.to_period("Q") - 1, RELEASES[0]).iloc[0]
    return {**_fit_row(fit), "mean": mean, "sd": sd}


def _tolerance(inputs: Inputs) -> float:
    """The demo stops EM early, to be quick."""
    return 1e-2 if inputs.simulated else 1e-6


def _fit_row(fit: DynamicFactorFit) -> dict[str, object]:
    return {
        "log_likelihood": fit.history.iloc[-1],
        "steps": len(fit.history) - 1,
        "converged": fit.converged,
        "at_floor": bool(fit.at_bounds),
    }


def _episode_row(time: pd.Timestamp, step: News) -> dict[str, object]:
    impacts = step.by_series().sum(axis=1)
    return {
        "time": time,
        "largest": impacts.abs().idxmax() if len(impacts) else "",
        "new": step.releases["impact"].sum(),
        "revised": step.revisions.sum(),
        "mean": step.after,
        "sd": step.sd,
    }
