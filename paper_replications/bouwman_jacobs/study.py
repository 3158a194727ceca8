"""The paper's two experiments, a test of its conjecture, and the facts behind the diagnoses."""

from dataclasses import dataclass

import pandas as pd

from paper_replications.bouwman_jacobs.experiments import Record, final_data, real_time
from paper_replications.bouwman_jacobs.indicators import INDEX, RELEASES, to_changes
from paper_replications.bouwman_jacobs.inputs import Inputs
from paper_replications.bouwman_jacobs.releases import build_releases, vintage_changes
from raggededge.models import CompositeIndex, inverse_volatility_weights, symmetric_changes
from raggededge.parallel import Workers

STATES = ("Not yet published", "Revised within four months", "Unchanged four months on")
ROUNDING = 1e-6


@dataclass(frozen=True)
class Results:
    paper: dict[int, Record]
    """Final data over the paper's window, by the delay of the late indicators."""
    later: dict[int, Record]
    """The same over the later window."""
    real_time: Record
    edge: pd.DataFrame
    """Figure 1: each cell's place in `STATES`, indicators by months."""
    revisions: pd.DataFrame
    """By indicator: the size of the first release's error, and its correlations."""
    weights: pd.Series
    """Inverse volatilities over 1984-2002."""
    rescaling: float
    """The volatility of a coincident index over that of the leading index."""
    money_revised: pd.Series
    """Whether each month's real M2 moved in the vintage after that of Figure 1."""
    simulated: bool


def run(inputs: Inputs, workers: Workers) -> Results:
    changes = to_changes(inputs.paper.levels)
    releases = build_releases(to_changes(inputs.later.levels), inputs.archives)
    coincident = symmetric_changes(inputs.coincident)
    target = CompositeIndex(inverse_volatility_weights(coincident)).growth(coincident)
    money = inputs.archives["Real M2"]
    before, after = (money.as_of((inputs.pictured + k).end_time) for k in (0, 1))
    return Results(
        paper=final_data(inputs.paper, workers),
        later=final_data(inputs.later, workers),
        real_time=real_time(inputs.later, releases, workers),
        edge=edge(inputs),
        revisions=revisions(releases, inputs.later.window),
        weights=inverse_volatility_weights(changes.loc["1984":"2002"]),
        rescaling=float(target.std() / INDEX.growth(changes).std()),
        money_revised=(after.reindex(before.index) - before).abs() > ROUNDING,
        simulated=inputs.simulated,
    )


def edge(inputs: Inputs) -> pd.DataFrame:
    """The last twelve monthly changes of one vintage, as the archive has it."""
    months, rows = pd.period_range(end=inputs.pictured - 1, periods=12), {}
    for name, archive in inputs.archives.items():
        changes = vintage_changes(archive, name).reindex(months)
        now, then = changes[inputs.pictured], changes[inputs.pictured + RELEASES - 1]
        rows[name] = (2 - ((then - now).abs() > ROUNDING)).where(now.notna(), 0)
    return pd.DataFrame(rows).T


def revisions(releases: list[pd.DataFrame], window: pd.PeriodIndex) -> pd.DataFrame:
    """Noise is uncorrelated with the final value, and news with the first release."""
    first, final = releases[0].loc[window], releases[-1].loc[window]
    revision = (final - first).loc[:, lambda frame: frame.std() > ROUNDING]
    first, final = first[revision.columns], final[revision.columns]
    return pd.DataFrame(
        {
            "relative": (revision**2).mean() ** 0.5 / final.std(),
            "index": ((revision**2).mean() ** 0.5 * INDEX.weights[revision.columns]),
            "first": revision.corrwith(first),
            "final": revision.corrwith(final),
        }
    )
