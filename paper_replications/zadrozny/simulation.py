"""When does smoothing beat the regression line? A world whose truth is known.

Initial values are independent N(0, 1). The revision is unrelated to them and follows
r[t] = phi r[t - lag] + shock, so the best regression line is the initial value itself.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from paper_replications.zadrozny.models import RVAR12
from paper_replications.zadrozny.real_time import SCHEDULES, concurrent
from raggededge.models import Varma
from raggededge.scoring import rmse


class Design(NamedTuple):
    phi: float
    lag: int


DESIGNS = (Design(0, 1), Design(0.5, 1), Design(0.9, 1), Design(0.98, 1), Design(0.8, 12))
REVISION_SD = 0.3
SAMPLES = (60, 300)
# Scoring starts once the whole sample is published.
WAIT, SCORED = 24, 60


def truth(design: Design) -> Varma:
    names, ar = ["initial", "final"], np.zeros((2, 2 * design.lag))
    ar[1, -2:] = -design.phi, design.phi
    cov = [[1, 1], [1, 1 + REVISION_SD**2 * (1 - design.phi**2)]]
    return Varma(cov=pd.DataFrame(cov, names, names), ar=ar)


def draw(design: Design, months: int, seed: int) -> pd.DataFrame:
    initial, revision = np.random.default_rng(seed).normal(size=(2, months))
    for t in range(design.lag, months):
        revision[t] = (
            design.phi * revision[t - design.lag] + np.sqrt(1 - design.phi**2) * revision[t]
        )
    index = pd.period_range("2000-01", periods=months, freq="M")
    return pd.DataFrame({"initial": initial, "final": initial + REVISION_SD * revision}, index)


def compare(design: Design, replications: int) -> pd.DataFrame:
    """The smoother's RMSE over the line's, with its Monte Carlo error, by schedule and model."""
    rows = {}
    for name, schedule in SCHEDULES.items():
        sd = concurrent(truth(design), draw(design, 72, seed=0), schedule)["sd"]
        rows[name, "True model"] = rmse(sd.tail(12)) / REVISION_SD, 0.0
    for size in SAMPLES:
        losses = np.array([_losses(design, size, seed) for seed in range(replications)])
        relative = losses / losses.mean(axis=0)
        for place, name in enumerate(SCHEDULES, 1):
            ratio = np.sqrt(losses[:, place].mean() / losses[:, 0].mean())
            spread = (relative[:, place] - relative[:, 0]).std(ddof=1)
            rows[name, f"{size} months"] = ratio, ratio * spread / (2 * np.sqrt(replications))
    return pd.DataFrame(rows, ["ratio", "error"]).T


def _losses(design: Design, size: int, seed: int) -> list[float]:
    """Mean squared errors of UREG0, and of RVAR12 under each schedule."""
    data = draw(design, size + WAIT + SCORED, seed)
    sample, scored = data.head(size), data.tail(SCORED)
    slope = sample["final"] @ sample["initial"] / (sample["initial"] @ sample["initial"])
    process, recent = RVAR12.fit(sample).process, data.iloc[size - 12 :]
    smoothed = [concurrent(process, recent, s)["mean"].tail(SCORED) for s in SCHEDULES.values()]
    return [rmse(scored["final"] - x) ** 2 for x in (slope * scored["initial"], *smoothed)]
