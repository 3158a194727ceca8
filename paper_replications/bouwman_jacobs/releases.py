"""The paper's real-time data set: final changes, less the revisions that were still to come."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from paper_replications.bouwman_jacobs.indicators import INDICATORS, RELEASES, SPREAD
from raggededge import Vintages
from raggededge.models import symmetric_changes
from raggededge.vintages.schedule import known_by

LAGS = {str(name): int(lag) for name, lag in INDICATORS["lag"].items()}


def vintage_changes(archive: Vintages, name: str) -> pd.DataFrame:
    """Monthly changes within each vintage, periods by vintage months. Rebasing drops out."""
    wide = archive.to_wide()
    changes = symmetric_changes(wide, list(wide.columns) if name == SPREAD else ())
    return changes.set_axis(archive.dates.to_period("M"), axis=1)


def archived_releases(archive: Vintages, name: str) -> pd.DataFrame:
    """Release k of month t, read from the vintage of month t + k + the paper's lag."""
    changes = vintage_changes(archive, name)
    columns = {}
    for k in range(1, RELEASES + 1):
        months = pd.PeriodIndex(changes.columns) - k - LAGS[name]
        columns[k] = pd.Series(changes.reindex(months).to_numpy().diagonal(), months)
    inside = pd.DataFrame(columns).loc[columns[1].index[0] : columns[RELEASES].index[-1]]
    # A value that came out behind schedule, as in the shutdown of 2013, takes its next release.
    return inside.bfill(axis=1)


def build_releases(final: pd.DataFrame, archives: Mapping[str, Vintages]) -> list[pd.DataFrame]:
    """Five panels of changes. Months outside an archive have a final value only."""
    panels = [final.copy() for _ in range(RELEASES)]
    for name, archive in archives.items():
        seen = archived_releases(archive, name)
        for k, panel in enumerate(panels[:-1], 1):
            panel[name] = final[name] - (seen[RELEASES] - seen[k])
    return panels


def published(releases: list[pd.DataFrame], newest: pd.Period) -> list[pd.DataFrame]:
    """The releases that were out when `newest` was the index's latest month: equation 1."""
    return [
        known_by(panel, {name: lag + k for name, lag in LAGS.items()}, newest)
        for k, panel in enumerate(releases)
    ]


def latest(releases: list[pd.DataFrame]) -> pd.DataFrame:
    """The newest release of every cell."""
    values = releases[0].to_numpy()
    for panel in releases[1:]:
        values = np.where(panel.isna(), values, panel)
    return pd.DataFrame(values, releases[0].index, releases[0].columns)
