"""The history of a series' published values, and ways to simulate one."""

from raggededge.vintages.archive import Vintages
from raggededge.vintages.panel import RealTimePanel, split_releases, unrevised
from raggededge.vintages.schedule import Schedule, known_by
from raggededge.vintages.simulation import SimulatedVintages, simulate_vintages

__all__ = [
    "RealTimePanel",
    "Schedule",
    "SimulatedVintages",
    "Vintages",
    "known_by",
    "simulate_vintages",
    "split_releases",
    "unrevised",
]
