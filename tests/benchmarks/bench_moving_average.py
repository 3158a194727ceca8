"""A bivariate VMA(12) on 60 months beside statsmodels' VARMAX, on simulated data like Zadrozny's.

The peer runs once, from its own starting values, with its default optimiser allowed to converge.
"""

import time
import warnings

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.varmax import VARMAX

from raggededge.models import MovingAverage
from tests.benchmarks.timing import Comparison, best_time


def run() -> list[Comparison]:
    rng, months = np.random.default_rng(0), pd.period_range("1998-01", periods=60, freq="M")
    shocks = rng.normal(size=72)
    initial = shocks[12:] + 0.4 * shocks[11:-1] + 0.4 * shocks[:-12]
    final = 0.97 * initial + 0.25 * rng.normal(size=60)
    data = pd.DataFrame({"initial": initial, "final": final}, months)
    fit = MovingAverage(12).fit(data)

    start = time.process_time()
    with warnings.catch_warnings(record=True):
        peer = VARMAX(data, order=(0, 12), trend="n")
        parameters = peer.fit(maxiter=500, disp=False, return_params=True)
    seconds = time.process_time() - start
    margin = fit.log_likelihood - peer.loglike(parameters)
    assert margin >= -1e-6
    task = f"VMA(12), four starts: log-likelihood {margin:.1f} higher"
    return [
        Comparison(task, best_time(lambda: MovingAverage(12).fit(data), repeats=3), seconds, 10)
    ]
