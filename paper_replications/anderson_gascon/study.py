"""The paper's specification and experiments, and the same test on the data since."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from paper_replications.anderson_gascon import simulation
from paper_replications.anderson_gascon.diagnosis import BiasOnly
from paper_replications.anderson_gascon.inputs import Inputs
from raggededge import Vintages
from raggededge.models import (
    AndersonGascon,
    AndersonGasconFit,
    RevisionModel,
    replay,
    revision_matrix,
)
from raggededge.parallel import Workers

HORIZON = 20
# The paper scores 504 values from seven vintages, each of the same length.
WINDOW = 72
# It filters and does not smooth. Classical intervals have the widths that it prints.
MODEL = AndersonGascon(HORIZON, window=WINDOW, smooth=False, intervals="classical")
FIGURE_A2_HORIZONS = (1, 5, 10, 20)
PANDEMIC = 2020


@dataclass(frozen=True)
class Empirical:
    """The paper's empirical part, on one series."""

    fit: AndersonGasconFit
    robust: pd.DataFrame
    """The same estimates, with intervals that allow for overlapping vintages."""
    paths: pd.DataFrame
    """Estimates as of each vintage (Figure 3), by parameter and vintage."""
    records: dict[str, pd.DataFrame]
    """Real-time backcasts: by the paper's filter (Table 4), and by two variations on it."""
    by_horizon: dict[int, AndersonGasconFit]
    correlations: pd.Series


@dataclass(frozen=True)
class Results:
    simulated: dict[simulation.Design, pd.DataFrame]
    exact: dict[simulation.Design, pd.DataFrame]
    built: Empirical
    real: Empirical
    late_look: float
    since: dict[str, pd.DataFrame]
    """For each long archive, `long_record`."""

    @property
    def both(self) -> dict[str, Empirical]:
        return {part.fit.vintages.name: part for part in (self.built, self.real)}


def run(inputs: Inputs, workers: Workers) -> Results:
    built, real = workers.map(empirical, [inputs.built, inputs.real], "The paper's sample")
    return Results(
        simulated=simulation.monte_carlo(),
        exact={design: simulation.exact(design) for design in simulation.DESIGNS},
        built=built,
        real=real,
        late_look=inputs.late_look,
        since={v.name: long_record(v, workers) for v in (inputs.output, inputs.payrolls)},
    )


def empirical(growth: Vintages) -> Empirical:
    # Estimation needs ten years of vintages before, and scoring five years after.
    estimable = growth.dates[2 * HORIZON :]
    paths = {date: MODEL.fit(growth.until(date)).estimates for date in estimable}
    variations: dict[str, RevisionModel] = {
        "Filter": MODEL,
        "Smoother": replace(MODEL, smooth=True),
        "Bias only": BiasOnly(MODEL),
    }
    horizons = range(1, HORIZON + 1)
    return Empirical(
        fit=MODEL.fit(growth),
        robust=replace(MODEL, intervals="robust").fit(growth).estimates,
        paths=pd.concat(paths, names=["vintage", "parameter"]).swaplevel().sort_index(),
        records={
            name: replay(model, growth, estimable[:-HORIZON], horizon=HORIZON, maturities=WINDOW)
            for name, model in variations.items()
        },
        by_horizon={
            n: replace(MODEL, horizon=n, maturities=HORIZON).fit(growth) for n in FIGURE_A2_HORIZONS
        },
        correlations=pd.Series(
            [revision_matrix(growth, n, HORIZON).correlations.mean() for n in horizons], horizons
        ),
    )


def long_record(growth: Vintages, workers: Workers) -> pd.DataFrame:
    """The real-time test on every vintage that adds a period, with the same spans in years.

    Rows where `pandemic` is false come from fits that ignore 2020, and leave out its periods.
    A vintage that has not `matured` is scored against the latest figures.
    """
    scale = growth.periods_a_year // 4
    horizon = scale * HORIZON
    model = replace(MODEL, horizon=horizon, window=scale * WINDOW)
    dates = growth.thin().dates[2 * horizon : -1]

    def record(model: AndersonGascon, dates: pd.DatetimeIndex) -> pd.DataFrame:
        task = partial(replay, model, growth, horizon=horizon, maturities=horizon)
        years = [dates[dates.year == year] for year in dates.year.unique()]
        return pd.concat(workers.map(task, years, growth.name))

    full = record(model, dates)
    refitted = record(replace(model, exclude=(str(PANDEMIC),)), dates[dates.year >= PANDEMIC])
    calm = pd.concat([full[full["vintage"].dt.year < PANDEMIC], refitted])
    calm = calm[calm["period"].dt.year != PANDEMIC]
    rows = pd.concat([full.assign(pandemic=True), calm.assign(pandemic=False)], ignore_index=True)
    matured = rows["period"] + (rows["maturity"] - 1 + horizon).to_numpy() <= growth.periods[-1]
    latest = growth.latest().reindex(rows["period"]).to_numpy()
    return rows.assign(
        matured=matured,
        outcome=np.where(matured, rows["outcome"], latest),
        year=(rows["maturity"] - 1) // growth.periods_a_year + 1,
    ).dropna()
