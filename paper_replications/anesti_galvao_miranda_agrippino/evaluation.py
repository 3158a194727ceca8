"""The real-time forecasts, lined up with the outcomes and scored."""

import numpy as np
import pandas as pd

from paper_replications.anesti_galvao_miranda_agrippino.inputs import CONDITION, RELEASES
from paper_replications.anesti_galvao_miranda_agrippino.study import MAIN, Results, release_times
from raggededge import scoring

# Days into the tracking window. The eve of a release stands for any later day.
FORECAST, NOWCAST, BACKCAST, EVE = 0, 90, 180, 365
STAGES = {"Forecast starts": FORECAST, "Nowcast starts": NOWCAST, "Backcast starts": BACKCAST}
STAGES["Eve of release"] = EVE
JUDGEMENT = pd.PeriodIndex(["2008Q3", "2008Q4", "2012Q2", "2012Q3", "2012Q4"], freq="Q")
SECOND_SUBSAMPLE = pd.Period("2013Q1")


def outcomes(results: Results) -> pd.DataFrame:
    """Quarters by release numbers."""
    inputs = results.inputs
    table = {k: inputs.panel[name].latest() for k, name in enumerate(RELEASES, 1)}
    return pd.DataFrame(table).reindex(release_times(inputs).index)


def later(results: Results) -> pd.DataFrame:
    return results.inputs.later.reindex(release_times(results.inputs).index)


def origins(results: Results, days: list[int], release: int) -> pd.DataFrame:
    """For each quarter and day of its window, the moment at which that day starts.

    Each of the window's quarters counts as 90 days. A moment is held after the previous release
    and no later than the start of the day of this one.
    """
    inputs, due = results.inputs, release_times(results.inputs)
    table = pd.MultiIndex.from_product([days, due.index], names=["day", "quarter"]).to_frame(False)
    part = np.minimum(table["day"] // 90, 2)
    opening = (table["quarter"] + (part - 1)).dt.start_time
    moment = opening + pd.to_timedelta(table["day"] - 90 * part, "D")
    times = due.loc[table["quarter"]].reset_index(drop=True)
    moment = moment.clip(times.get(release - 1), times[release].dt.normalize())
    table["time"] = moment.astype("datetime64[us]")
    published = table["quarter"].isin(due.index[due[release] <= inputs.end])
    return table[published & (table["time"] >= inputs.start)]


def standing(results: Results, model: str, days: list[int], release: int = 1) -> pd.DataFrame:
    """The model's newest forecast on each of those days, with the `outcome` and the `error`."""
    made = results.forecasts[model].query("release == @release").astype({"time": "datetime64[us]"})
    wanted = origins(results, days, release).sort_values("time")
    table = pd.merge_asof(wanted, made, on="time", by="quarter")
    table["outcome"] = outcomes(results)[release].reindex(table["quarter"]).to_numpy()
    table["error"] = table["outcome"] - table["mean"]
    return table.set_index(["day", "quarter"]).sort_index()


def on_day(results: Results, model: str, day: int, release: int = 1) -> pd.DataFrame:
    return standing(results, model, [day], release).loc[day]


def usual_day(results: Results, release: int) -> int:
    """The median day of the window on which that release comes."""
    due = release_times(results.inputs)[release].dropna()
    return BACKCAST + int((due - (due.index + 1).start_time).dt.days.median())


def window(results: Results, release: int = 1) -> list[int]:
    """The days on which `release` is usually the target, and then its eve."""
    first = 0 if release == 1 else usual_day(results, release - 1)
    return [*range(first, usual_day(results, release)), EVE]


def rmse_path(results: Results, model: str, release: int = 1) -> pd.Series:
    """The RMSE on each day of the `window`, with the eve placed on the release's usual day."""
    errors = standing(results, model, window(results, release), release)["error"]
    return errors.groupby("day").agg(scoring.rmse).rename({EVE: usual_day(results, release)})


def rmse(results: Results, model: str, day: int, release: int = 1) -> float:
    return scoring.rmse(on_day(results, model, day, release)["error"])


def contest(results: Results, model: str, rival: str, days: list[int]) -> pd.DataFrame:
    """By day: the `gain` in RMSE in per cent, and the one-sided Diebold-Mariano `p_value`.

    The test's horizon is the usual number of quarters, up to the target, not yet released.
    """
    ours, theirs = (
        {
            day: errors.to_numpy()
            for day, errors in standing(results, name, days)["error"].groupby("day")
        }
        for name in (model, rival)
    )
    wait, rows = usual_day(results, 1) - BACKCAST, {}
    for day in days:
        horizon = 1 + (day <= wait) + (day <= NOWCAST + wait)
        test = scoring.diebold_mariano(ours[day], theirs[day], horizon=horizon, alternative="less")
        rows[day] = 100 * (1 - scoring.rmse(ours[day]) / scoring.rmse(theirs[day])), test.p_value
    return pd.DataFrame(rows, ["gain", "p_value"]).T


def revision_tests(results: Results, model: str, release: int) -> dict[str, float]:
    """A row of Table 2: the forecast on the eve of `release`, against no revision."""
    eve = on_day(results, model, EVE, release)
    ours, walk = eve["error"], eve["outcome"] - outcomes(results)[release - 1][eve.index]
    survey = [results.inputs.panel[CONDITION].as_of(time).iloc[-1] for time in eve["time"]]
    return {
        "no revision": scoring.rmse(walk),
        "RMSE": scoring.rmse(ours),
        "Diebold-Mariano": scoring.diebold_mariano(ours, walk, alternative="less").p_value,
        "Clark-West": scoring.clark_west(ours, walk).p_value,
        "Giacomini-White": scoring.giacomini_white(ours, walk, survey).p_value,
    }


def impacts(results: Results, quarters: slice = slice(None)) -> pd.Series:
    """Equation 17, in standard deviations of the target, by release, series and month."""
    actual = outcomes(results)
    news = results.replays[MAIN].news
    news = news[news["quarter"].isin(actual.loc[quarters].index)]
    month = (news["time"].dt.month - news["quarter"].dt.asfreq("M").dt.month) % 12
    cells = news.assign(month=month).groupby(["release", "series", "month"])
    # A release that slipped out of its usual month makes a cell too small to average.
    means = cells[["weight", "surprise_sd"]].mean()[cells.size() > 2].query("month <= release")
    return means.prod(axis=1).div(actual.loc[quarters].std(), level="release")


def importance(results: Results, quarters: slice = slice(None)) -> pd.DataFrame:
    """Indicators by releases: the largest absolute impact in any month. GDP itself is left out."""
    sizes = impacts(results, quarters).abs().groupby(["series", "release"]).max().unstack()
    return sizes.drop(list(RELEASES), errors="ignore").fillna(0.0)


def subsamples(results: Results) -> tuple[slice, slice]:
    quarters = outcomes(results).index
    split = SECOND_SUBSAMPLE if SECOND_SUBSAMPLE in quarters else quarters[len(quarters) // 2]
    return slice(quarters[0], split - 1), slice(split, quarters[-1])


def densities(results: Results, model: str = MAIN) -> pd.DataFrame:
    """The eve-of-first-release density against that release and each later vintage."""
    eve, rows = on_day(results, model, EVE), {}
    for name, actual in {"First release": eve["outcome"], **later(results)}.items():
        forecast = actual, eve["mean"], eve["sd"]
        test = scoring.rossi_sekhposyan(scoring.pit(*forecast))
        rows[name] = {
            "misses": round(len(eve) * (1 - scoring.coverage(*forecast, 0.95))),
            "statistic": test.statistic,
            "rejected": test.rejected,
            "crps": np.mean(scoring.crps_normal(*forecast)),
            "log_score": np.mean(scoring.log_score_normal(*forecast)),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def encompassing(results: Results, model: str, vintage: str, release: int) -> scoring.Encompassing:
    """Equation 21."""
    eve = on_day(results, model, EVE, release)
    return scoring.encompassing(later(results)[vintage][eve.index], eve["outcome"], eve["mean"])


def delays(results: Results) -> pd.Series:
    """The mean number of days from the last day of a period to its release, by series."""
    inputs = results.inputs
    calendar = inputs.calendar
    waits = calendar.apply(lambda t: (t.dt.normalize() - t.index.end_time.normalize()).dt.days)
    return waits.where((calendar >= inputs.start) & (calendar <= inputs.end)).mean()
