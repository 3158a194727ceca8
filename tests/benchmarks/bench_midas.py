"""MIDAS beside scipy.optimize.least_squares on the full parameter vector.

The regression is that of Götz, Hecq and Urbain: error correction, and two blocks of lags each for
a monthly and a daily regressor. Cases are real vintages if the provider files are present, and
simulated otherwise. The peer is handed the aligned data, and uses its default method.
"""

import time

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from raggededge.datasets import missing_files, provider_file
from raggededge.models import Lags, Midas
from raggededge.models.midas.search import Surface
from raggededge.models.midas.shapes import family
from raggededge.readers import read_vintages
from tests.benchmarks.timing import Comparison

CASES, STARTS = 40, 12
FILES = ["philadelphia/routputMvQd.xlsx", "philadelphia/iptMvMd.xlsx", "markets/sp500_daily.csv"]
FAMILIES = [family("almon", lags) for lags in (3, 3, 60, 60)]
MODEL = Midas(
    {"ip": Lags(3, [range(3), range(3, 6)]), "sp": Lags(60, [range(60), range(60, 120)])},
    difference=True,
    error_correction=True,
)


def real_cases(rng):
    output, production = (read_vintages(provider_file(name)) for name in FILES[:2])
    prices = pd.read_csv(provider_file(FILES[2]), index_col=0, parse_dates=True)["Close"]
    for quarter in rng.choice(pd.period_range("1986Q2", "2010Q3", freq="Q"), CASES):
        date = rng.choice(pd.date_range((quarter + 2).start_time, "2011-02-01", freq="MS"))
        y = np.log(output.as_of(date))["1960Q1" : quarter - 1]
        yield y, {"ip": np.log(production.as_of(date)), "sp": np.log(prices)}


def simulated_cases(rng):
    days, months = (
        pd.bdate_range("1960", "1999-12-31"),
        pd.period_range("1960-01", "1999-12", freq="M"),
    )
    for _ in range(CASES):
        ip, sp = (pd.Series(0.01 * rng.normal(size=len(i)).cumsum(), i) for i in (months, days))
        y = 0.4 * ip.groupby(months.asfreq("Q")).mean() + 0.005 * rng.normal(size=160).cumsum()
        yield y, {"ip": ip, "sp": sp}


def peer_fit(y, linear, blocks, rng):
    def residuals(p):
        error = y - linear @ p[:3]
        for x, (slope, a, b) in zip(blocks, p[3:].reshape(-1, 3), strict=True):
            i = np.arange(1, x.shape[1] + 1) / x.shape[1]
            w = np.exp((z := a * i + b * i**2) - z.max())
            error = error - slope * x @ w / w.sum()
        return error

    start = np.r_[
        np.zeros(3), np.column_stack([rng.normal(0, 0.5, 4), rng.normal(0, 5, (4, 2))]).ravel()
    ]
    return 2 * least_squares(residuals, start).cost


def run() -> list[Comparison]:
    rng, simulated = np.random.default_rng(0), bool(missing_files(FILES))
    seconds, wins = np.zeros(3), []
    for y, x in (simulated_cases if simulated else real_cases)(rng):
        fit = MODEL.fit(y, x)
        periods = fit._target.periods
        equilibrium = MODEL._levels(fit._lines, periods) @ fit.long_run.to_numpy()
        rows = y.index.isin(fit.residuals.index)
        linear = MODEL._linear(y.to_numpy(), equilibrium)[rows]
        # In per cent, so that the peer's default tolerances do not stop it early.
        blocks = np.split(100 * MODEL._lags(fit._lines, periods)[rows], [3, 6, 66], axis=1)
        growth, linear = 100 * y.diff()[fit.residuals.index].to_numpy(), linear * [1, 100, 100]
        clock = [time.process_time()]
        for seed in range(STARTS):
            Surface(growth, linear, np.hstack(blocks), FAMILIES).from_random_start(seed)
        clock.append(time.process_time())
        MODEL.fit(y, x)
        clock.append(time.process_time())
        best = min(peer_fit(growth, linear, blocks, rng) for _ in range(STARTS)) / 100**2
        seconds += np.diff([*clock, time.process_time()]) / CASES
        wins.append(fit.sum_of_squares <= best * (1 + 1e-6))
    one, whole, peer = seconds
    kind = "simulated" if simulated else "real"
    assert np.mean(wins) >= 0.95, f"as good as the peer's best in only {np.mean(wins):.0%} of cases"
    first = f"MIDAS, {kind} data: one start"
    second = f"MIDAS, {kind} data: the whole fit, no worse in {sum(wins)} of {CASES} cases"
    return [
        Comparison(first, one / STARTS, peer / STARTS, target=20),
        Comparison(second, whole, peer, target=20),
    ]
