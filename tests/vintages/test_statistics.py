import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.stats import friedmanchisquare

from raggededge import InputError, Vintages
from raggededge.vintages import (
    first_efficient_release,
    news_noise,
    revision_statistics,
    simulate_vintages,
)


@pytest.fixture(scope="module")
def us(oracles):
    frame = pd.read_csv(oracles / "reviser/us_release0_release10.csv", index_col=0)
    return frame.set_axis(pd.PeriodIndex(pd.to_datetime(frame.index), freq="Q"))


def test_regressions_match_r_sandwich(oracles, us):
    for row in pd.read_csv(oracles / "reviser/news_noise_neweywest.csv").itertuples():
        tests = news_noise(us["release_0"], us["release_10"], lags=row.lags)
        ours = tests.on_early if row.regressor == "release_0" else tests.on_final
        assert_allclose([*ours[:4], ours.wald], row[3:], rtol=1e-8)


def test_revisers_readme_figures_and_true_releases(oracles, us):
    early = us["release_0"].to_numpy()
    triangle = np.where(np.tri(len(us)).T, early[:, None], np.nan)
    as_if = Vintages(pd.DataFrame(triangle, us.index, us.index.end_time.normalize()))
    table = revision_statistics(as_if, [1], us["release_10"])[1]
    assert [table["periods"], round(table["mean"], 3), round(table["noise_to_signal"], 2)] == [
        168,
        -0.014,
        0.22,
    ]

    long = pd.read_csv(oracles / "reviser/gdp_vintages.csv.gz").query("id == 'US'")
    long = long.assign(
        period=pd.to_datetime(long["time"]).dt.to_period("Q"), vintage=long["pub_date"]
    )
    growth = Vintages.from_long(long).growth("log")
    assert revision_statistics(growth, [1], 11).loc["periods", 1] == 168 - 89


def test_statistics_match_statsmodels():
    vintages = simulate_vintages(100, seed=0, serial_correlation=0.5, bias=0.3).vintages
    table, revision = revision_statistics(vintages, [1], 9, lags=3)[1], vintages.revisions(1, 9)
    mean = sm.OLS(revision, np.ones(92)).fit(cov_type="HAC", cov_kwds={"maxlags": 3}, use_t=True)
    box = sm.stats.acorr_ljungbox(revision, [4])["lb_pvalue"].iloc[0]
    expected = [mean.bse.iloc[0], mean.pvalues.iloc[0], sm.tsa.acf(revision)[1], box]
    assert_allclose(table[["mean_error", "mean_p", "autocorrelation", "serial_p"]], expected)
    seasons = revision.to_numpy().reshape(-1, 4).T
    assert table["friedman_p"] == pytest.approx(friedmanchisquare(*seasons).pvalue)


@pytest.mark.parametrize(
    ("noise", "news", "verdict"), [(1, 0, "noise"), (0, 1, "news"), (1.2, 1.2, "both")]
)
def test_both_verdicts_on_simulated_agencies(noise, news, verdict):
    archives = (
        simulate_vintages(200, seed=s, noise_sd=noise, news_sd=news).vintages for s in range(20)
    )
    found = [news_noise(v.release(1), v.release(12)).verdict() for v in archives]
    assert found.count(verdict) >= 16


def test_a_seasonal_bias_and_the_first_efficient_release():
    wide = simulate_vintages(200, seed=1, noise_sd=0, news_sd=1).vintages.to_wide()
    young = np.eye(200) + np.eye(200, k=1)
    vintages = Vintages(wide + 2 * young * np.c_[wide.index.quarter == 1])
    table = revision_statistics(vintages, [1, 3], 12).loc[["friedman_p", "seasonal_p"]]
    assert (table[1] < 0.001).all() and (table[3] > 0.01).all()
    assert first_efficient_release(vintages, 12) == 3


def test_what_cannot_be_tested_is_blank_or_refused():
    short = simulate_vintages(6, seed=0).vintages
    table = revision_statistics(short, [1, 9])
    assert table.loc["periods"].tolist() == [5, 0] and table.loc["news_p"].isna().all()
    with pytest.raises(InputError, match="there are 5"):
        news_noise(short.release(1), short.release(2))
    flat = simulate_vintages(30, seed=0, noise_sd=0).vintages
    assert revision_statistics(flat, [1]).loc["rms", 1] == 0
    assert first_efficient_release(flat, 5) == 1
