"""Scores for point and density forecasts, and tests that compare forecasters.

Every score is a loss: lower is better. Arguments are arrays or Series of one length, in time
order. Series must share their index, and a missing value is an error.
"""

from raggededge.scoring.calibration import Calibration, coverage, pit, rossi_sekhposyan
from raggededge.scoring.comparison import (
    Comparison,
    Encompassing,
    clark_west,
    diebold_mariano,
    encompassing,
    equal_loss,
    giacomini_white,
)
from raggededge.scoring.scores import crps_normal, crps_sample, log_score_normal, mae, rmse

__all__ = [
    "Calibration",
    "Comparison",
    "Encompassing",
    "clark_west",
    "coverage",
    "crps_normal",
    "crps_sample",
    "diebold_mariano",
    "encompassing",
    "equal_loss",
    "giacomini_white",
    "log_score_normal",
    "mae",
    "pit",
    "rmse",
    "rossi_sekhposyan",
]
