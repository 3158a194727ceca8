"""The history of a series' published values, and ways to simulate one."""

from raggededge.vintages.archive import Vintages
from raggededge.vintages.panel import RealTimePanel, split_releases, unrevised
from raggededge.vintages.simulation import SimulatedVintages, simulate_vintages

__all__ = [
    "RealTimePanel",
    "SimulatedVintages",
    "Vintages",
    "simulate_vintages",
    "split_releases",
    "unrevised",
]
