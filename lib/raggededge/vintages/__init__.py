"""The history of a series' published values, and ways to simulate one."""

from raggededge.vintages.archive import Vintages
from raggededge.vintages.panel import RealTimePanel, split_releases, unrevised
from raggededge.vintages.schedule import Schedule, known_by
from raggededge.vintages.simulation import SimulatedVintages, simulate_vintages
from raggededge.vintages.statistics import (
    NewsNoise,
    first_efficient_release,
    news_noise,
    revision_statistics,
)

__all__ = [
    "NewsNoise",
    "RealTimePanel",
    "Schedule",
    "SimulatedVintages",
    "Vintages",
    "first_efficient_release",
    "known_by",
    "news_noise",
    "revision_statistics",
    "simulate_vintages",
    "split_releases",
    "unrevised",
]
