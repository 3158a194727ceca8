import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from raggededge import InputError, scoring

QUARTERS = pd.period_range("2008Q1", periods=3, freq="Q")
SERIES = pd.Series([1.0, -2.0, 0.5], QUARTERS)


@pytest.mark.parametrize(("outcome", "mean", "sd"), [(0, 0, 1), (0.3, -2, 0.7), (-9, 1, 4)])
def test_normal_scores_match_their_definitions(outcome, mean, sd):
    law = stats.norm(mean, sd)
    below = integrate.quad(lambda x: law.cdf(x) ** 2, -60, outcome)[0]
    above = integrate.quad(lambda x: law.sf(x) ** 2, outcome, 60)[0]
    assert scoring.crps_normal(outcome, mean, sd).item() == pytest.approx(below + above)
    assert scoring.log_score_normal(outcome, mean, sd).item() == pytest.approx(-law.logpdf(outcome))
    assert scoring.pit(outcome, mean, sd).item() == pytest.approx(law.cdf(outcome))


def test_scores_match_scoringrules(oracles):
    table = pd.read_csv(oracles / "scores" / "expected.csv")
    normal = table[table["family"] == "normal"].astype({"means": float, "scales": float})
    scores = scoring.log_score_normal(normal["obs"], normal["means"], normal["scales"])
    assert scores.tolist() == pytest.approx(normal["expected"].tolist(), abs=1e-6)
    student = table[(table["family"] == "t") & (table["score"] == "crps")]
    assert len(normal) and len(student)
    for row in student.itertuples():
        draws = stats.t.ppf(np.arange(0.5, 20000) / 20000, row.df) * float(row.scales)
        score = scoring.crps_sample(row.obs, float(row.means) + draws).item()
        assert score == pytest.approx(row.expected, abs=1e-5)


@pytest.mark.parametrize("fair", [False, True])
def test_the_sample_crps_is_the_sum_over_pairs(fair):
    draws = np.random.default_rng(0).normal(size=(3, 7))
    pairs = np.abs(draws[:, None] - draws[..., None]).sum(axis=(1, 2)) / (42 if fair else 49)
    expected = np.abs(draws - SERIES.to_numpy()[:, None]).mean(axis=1) - pairs / 2
    scores = scoring.crps_sample(SERIES, draws, fair=fair)
    pd.testing.assert_series_equal(scores, pd.Series(expected, QUARTERS, name="crps"))


def test_point_forecasts_have_the_absolute_error_as_their_crps():
    assert scoring.crps_sample(SERIES, np.zeros((3, 1))).mean() == scoring.mae(SERIES)
    assert scoring.rmse(SERIES) == pytest.approx(1.75**0.5)


def test_the_critical_values_are_the_published_ones(oracles):
    table = pd.read_csv(oracles / "tables" / "rossi_sekhposyan_2019.csv").set_index("statistic")
    for size, critical in table.loc["KS"].to_numpy():
        result = scoring.rossi_sekhposyan(np.linspace(0, 1, 25), 1 - size)
        assert (result.critical_value, result.half_width) == (critical, critical / 5)


@pytest.mark.parametrize("power", [0.5, 2])
def test_the_pit_statistic_is_kolmogorovs(power):
    pits = np.random.default_rng(1).random(49) ** power
    result, expected = scoring.rossi_sekhposyan(pits), stats.kstest(pits, "uniform", method="asymp")
    assert [result.statistic / 7, result.p_value] == pytest.approx(list(expected))


def test_true_densities_pass_and_narrow_ones_fail():
    samples = np.random.default_rng(2).normal(size=(1000, 200))
    for sd, low, high in ((1, 0.025, 0.075), (0.5, 0.99, 1)):
        rejected = [scoring.rossi_sekhposyan(scoring.pit(y, 0, sd)).rejected for y in samples]
        assert low <= np.mean(rejected) <= high
    assert scoring.coverage(samples.ravel(), 0, 1, 0.68) == pytest.approx(0.68, abs=0.004)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (scoring.rmse, [SERIES.where(SERIES > 0)], "errors is missing or infinite at 2008Q2"),
        (scoring.rmse, [SERIES.astype("Float64").shift()], "missing or infinite at 2008Q1"),
        (scoring.rmse, [pd.Series([1, None], dtype="Int64")], "missing or infinite at 1"),
        (scoring.rmse, [np.ma.array([1, 2], mask=[0, 1])], "missing or infinite at 1"),
        (scoring.mae, [[1, np.inf]], "infinite at 1"),
        (scoring.mae, [[]], "errors is empty"),
        (scoring.mae, [["a"]], "must be numbers"),
        (scoring.mae, [pd.Series(QUARTERS.to_timestamp())], "must be numbers"),
        (scoring.mae, [SERIES.to_frame()], "too many dimensions"),
        (scoring.pit, [SERIES, SERIES[::-1], 1], "mean has 2008Q3, outcome has 2008Q1"),
        (scoring.pit, [SERIES, [0], 1], "outcome has 3, mean has 1"),
        (scoring.crps_normal, [0, 0, SERIES], "sd is not positive at 2008Q2"),
        (scoring.crps_sample, [SERIES, [1, 2, 3]], "a row of 1 or more draws"),
        (scoring.coverage, [0, 0, 1, 90], "level is a probability"),
        (scoring.rossi_sekhposyan, [SERIES], r"outside \[0, 1\] at 2008Q2"),
        (scoring.rossi_sekhposyan, [[0.5], 0.05], "level must be one of"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
