"""Sections 3 and 4: the transformation, and the eight models."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from paper_replications.zadrozny.real_time import FEBRUARY, concurrent
from raggededge.models import Autoregression, MovingAverage, VarmaFit, regress
from raggededge.models.panels import check_variation, consecutive
from raggededge.vintages import Schedule

MODELS = ("BENCH", "UREG0", "RREG12", "UREG12", "RVAR0", "RVAR12", "UVAR12", "UVMA12")
LAGS = 12
CRITICAL = 1.645
OUTLIER = 3
Q_LAGS = 36
RVAR12 = Autoregression(LAGS, intercept=False, eliminate=CRITICAL)


@dataclass(frozen=True, eq=False)
class Fits:
    """The eight models, estimated on one sample."""

    mean: pd.Series
    sd: pd.Series
    sample: pd.DataFrame
    """Standardised, with outliers missing."""
    lines: dict[str, pd.Series]
    """Each regression's coefficients, by lag of the initial value."""
    systems: dict[str, VarmaFit]

    def standardise(self, growth: pd.DataFrame) -> pd.DataFrame:
        return (consecutive(growth) - self.mean) / self.sd

    def estimates(self, growth: pd.DataFrame, schedule: Schedule = FEBRUARY) -> pd.DataFrame:
        """Each model's estimate of each month's final value, made that month, in the data's units.

        Outliers are kept here: they are left out of estimation only.
        """
        data = self.standardise(growth.loc[self.sample.index[0] :])
        columns = {name: _line(slopes, data["initial"]) for name, slopes in self.lines.items()}
        for name, system in self.systems.items():
            columns[name] = concurrent(system.process, data, schedule)["mean"]
        return self.mean["final"] + self.sd["final"] * pd.DataFrame(columns)

    def statistics(self) -> pd.DataFrame:
        """Table 4. The criteria are n log det(residual covariance) plus the penalty."""
        sample, rows = self.sample, {}
        for name in MODELS:
            if name in self.lines:
                slopes = self.lines[name]
                errors = sample.assign(final=sample["final"] - _line(slopes, sample["initial"]))
                count = 0 if name == "BENCH" else np.count_nonzero(slopes) + 1
            else:
                errors = self.systems[name].residuals
                # Standardising fixes one of RVAR0's variances.
                count = self.systems[name].parameters - (name == "RVAR0")
            errors = errors.dropna()
            cov = (errors.T @ errors / len(errors)).to_numpy()
            # A system is credited with this month's initial value, as a regression is.
            unexplained = cov[1, 1] - (name in self.systems) * cov[0, 1] ** 2 / cov[0, 0]
            misfit = len(sample) * np.linalg.slogdet(cov)[1] if count else np.nan
            q_i, q_f = (ljung_box(errors[series]) for series in ("initial", "final"))
            rows[name] = {
                "R2": 1 - unexplained / (sample["final"][errors.index] ** 2).mean(),
                "AIC": misfit + 2 * count,
                "BIC": misfit + np.log(len(sample)) * count,
                "parameters": count,
                "Qi": q_i[0],
                "Qi p": q_i[1],
                "Qf": q_f[0],
                "Qf p": q_f[1],
            }
        return pd.DataFrame.from_dict(rows, orient="index")


def fit(growth: pd.DataFrame, starts: int = 4) -> Fits:
    """Standardise the columns `initial` and `final`, drop outliers, and estimate every model."""
    growth = consecutive(growth)[["initial", "final"]]
    check_variation(growth)
    mean, sd = growth.mean(), growth.std()
    sample = (growth - mean) / sd
    sample = sample.mask(sample.abs() > OUTLIER)
    lags = _lags(sample["initial"])
    regressions = {
        "UREG0": regress(sample["final"], lags[[0]]),
        "RREG12": regress(sample["final"], lags, eliminate=CRITICAL),
        "UREG12": regress(sample["final"], lags),
    }
    lines = {name: result.coefficients.iloc[0] for name, result in regressions.items()}
    systems = {
        "RVAR0": Autoregression(0, intercept=False).fit(sample),
        "RVAR12": RVAR12.fit(sample),
        "UVAR12": Autoregression(LAGS, intercept=False).fit(sample),
        "UVMA12": MovingAverage(LAGS, starts=starts).fit(sample),
    }
    return Fits(mean, sd, sample, {"BENCH": pd.Series([1.0]), **lines}, systems)


def autocorrelations(series: pd.Series, lags: int) -> pd.Series:
    """At lags 1 to `lags`, skipping the pairs that have a missing value."""
    centred = series - series.mean()
    products = {k: (centred * centred.shift(k, freq="M")).sum() for k in range(1, lags + 1)}
    return pd.Series(products) / (centred**2).sum()


def ljung_box(errors: pd.Series) -> tuple[float, float]:
    """Q at lags 1 to 36 or as many as there are, and its p-value on as many degrees of freedom."""
    n = errors.count()
    r = autocorrelations(errors, min(Q_LAGS, n - 1))
    q = float(n * (n + 2) * (r**2 / (n - r.index)).sum())
    return q, float(chdtrc(len(r), q))


def _lags(initial: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({lag: initial.shift(lag) for lag in range(LAGS + 1)})


def _line(slopes: pd.Series, initial: pd.Series) -> pd.Series:
    return _lags(initial)[slopes.index] @ slopes
