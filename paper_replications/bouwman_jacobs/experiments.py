"""The index as each method would have published it, month by month, and its errors."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from paper_replications.bouwman_jacobs.indicators import (
    INDEX,
    LATE,
    RELEASES,
    to_changes,
    to_levels,
)
from paper_replications.bouwman_jacobs.inputs import Sample
from paper_replications.bouwman_jacobs.releases import latest, published
from raggededge.models import Autoregression, ReleaseNoise, fill_in_levels
from raggededge.parallel import Workers
from raggededge.vintages.schedule import known_by

ORDER = 2
MODELS = {
    "AR": Autoregression(ORDER, structure="ar"),
    "SUR": Autoregression(ORDER, structure="sur"),
    "VAR": Autoregression(ORDER, structure="var"),
}
DELAYS = (1, 2, 3, 6)
# Enough months to hold everything provisional or missing, and the lags before it.
EDGE = max(*DELAYS, RELEASES) + ORDER

Measure = Literal["same release", "same vintage", "level"]


@dataclass(frozen=True)
class Record:
    """Every vintage of the index, beside the benchmark that final values give."""

    growth: pd.DataFrame
    """A row for each vintage's newest month. Columns are (method, months before that one)."""
    benchmark: pd.Series
    window: pd.PeriodIndex

    def errors(self, release: int = 1, measure: Measure = "same release") -> pd.DataFrame:
        """Errors in percentage points, months by methods.

        "same release" is the paper's formula: the change from I(i, t-1) to I(i, t), two levels
        from successive vintages. "same vintage" is the change that one vintage shows for month t.
        """
        newest, back = pd.PeriodIndex(self.growth.index), range(release - 1, EDGE)
        months = newest - (release - 1)
        true = np.column_stack([self.benchmark.reindex(newest - j) for j in back])
        columns = {}
        for method in self.growth.columns.unique(0):
            ours = self.growth[method][list(back)].to_numpy()
            gap = pd.Series((_log_step(ours) - _log_step(true)).sum(axis=1), months)
            columns[method] = {
                "same release": 200 * np.tanh((_log_step(true[:, 0]) + gap.diff()) / 2)
                - true[:, 0],
                "same vintage": pd.Series(ours[:, 0] - true[:, 0], months),
                "level": 100 * gap,
            }[measure]
        return pd.DataFrame(columns).loc[self.window]


def final_data(sample: Sample, workers: Workers) -> dict[int, Record]:
    """Table 2's experiment, for each delay of the three late indicators."""
    # One fit serves every delay: it uses the months through `origin`, where all ten are known.
    origins = pd.period_range(sample.window[0] - 1 - max(DELAYS), sample.window[-1] - 1)
    rows = workers.map(partial(final_vintages, sample.levels), origins, "Final data")
    benchmark = INDEX.growth(to_changes(sample.levels))
    return {
        delay: Record(
            _frame([row[delay] for row in rows], origins + delay), benchmark, sample.window
        )
        for delay in DELAYS
    }


def final_vintages(levels: pd.DataFrame, origin: pd.Period) -> dict[int, dict[str, np.ndarray]]:
    """The index for each delay, when the late indicators end in `origin`."""
    history = to_changes(levels.loc[:origin])
    processes = {name: model.fit(history).process for name, model in MODELS.items()}
    vintages = {}
    for delay in DELAYS:
        known = known_by(levels, dict.fromkeys(LATE, delay), origin + delay)
        edge = to_changes(known.tail(EDGE + 1))
        filled = {"TCB": to_changes(fill_in_levels(known, ORDER).tail(EDGE + 1))}
        filled |= {name: process.smooth(edge).mean for name, process in processes.items()}
        vintages[delay] = _growth(filled)
    return vintages


def real_time(sample: Sample, releases: list[pd.DataFrame], workers: Workers) -> Record:
    """The experiment of Tables 3 to 5."""
    months = pd.period_range(sample.window[0] - 1, sample.window[-1] + RELEASES - 1)
    task = partial(real_time_vintage, releases, sample.levels.iloc[0])
    rows = workers.map(task, months, "Real-time data")
    return Record(_frame(rows, months), INDEX.growth(releases[-1]), sample.window)


def real_time_vintage(
    releases: list[pd.DataFrame], start: pd.Series, newest: pd.Period
) -> dict[str, np.ndarray]:
    """All seven variants. A naive model and its Rev twin share their estimated dynamics."""
    known = published(releases, newest)
    vintage, edge = latest(known), [panel.tail(EDGE) for panel in known]
    fits = {name: ReleaseNoise(model).fit(known) for name, model in MODELS.items()}
    filled = {"TCB": to_changes(fill_in_levels(to_levels(vintage, start), ORDER).tail(EDGE + 1))}
    filled |= {name: fit.process.smooth(vintage.tail(EDGE)).mean for name, fit in fits.items()}
    filled |= {f"{name} Rev": fit.smooth(edge).mean for name, fit in fits.items()}
    return _growth(filled)


def _growth(filled: dict[str, pd.DataFrame]) -> dict[str, np.ndarray]:
    return {name: INDEX.growth(changes).to_numpy()[::-1] for name, changes in filled.items()}


def _frame(rows: list[dict[str, np.ndarray]], months: pd.PeriodIndex) -> pd.DataFrame:
    parts = {name: pd.DataFrame([row[name] for row in rows], months) for name in rows[0]}
    return pd.concat(parts, axis=1)


def _log_step(growth: np.ndarray) -> np.ndarray:
    return np.log((200 + growth) / (200 - growth))
