import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.sandwich_covariance import S_hac_simple

from raggededge import InputError, scoring

E, B, H = np.random.default_rng(0).normal(size=(3, 60))


def test_diebold_mariano_matches_r(oracles):
    cases = pd.read_csv(oracles / "dm" / "expected.csv")
    assert cases["fell_back_to_h1"].any()
    by_case = cases.set_index(["file", "h", "power", "varestimator", "alternative"])
    for (file, h, power, variance, side), row in by_case.iterrows():
        errors = pd.read_csv(oracles / "dm" / f"{file}.csv")
        result = scoring.diebold_mariano(
            errors["e1"],
            errors["e2"],
            horizon=h,
            loss="squared" if power == 2 else "absolute",
            alternative=side.replace(".", "-"),
            variance=variance.replace("acf", "rectangular"),
        )
        assert result.fell_back == row["fell_back_to_h1"]
        if result.fell_back:  # R shortens the horizon; we keep it and change the weights.
            assert result.variance == "bartlett"
            row = by_case.loc[file, h, power, "bartlett", side]
        assert result.statistic == pytest.approx(row["statistic"], rel=1e-9)
        assert result.p_value == pytest.approx(row["p_value"], rel=1e-7)


@pytest.mark.parametrize("side", ["two-sided", "less", "greater"])
def test_one_step_ahead_it_is_the_paired_t_test(side):
    result = scoring.equal_loss(E, B, alternative=side)
    expected = stats.ttest_rel(E, B, alternative=side)
    assert [result.statistic, result.p_value] == pytest.approx(list(expected))


def test_a_negative_variance_falls_back_to_bartlett_weights():
    losses = np.tile([3.0, -1.0], 30) + E / 10
    result = scoring.equal_loss(losses, 0, horizon=2)
    asked = scoring.equal_loss(losses, 0, horizon=2, variance="bartlett")
    assert (result.fell_back, result.variance, asked.fell_back) == (True, "bartlett", False)
    assert result.statistic == asked.statistic


@pytest.mark.parametrize("horizon", [1, 4])
def test_clark_west_is_a_regression_on_a_constant(horizon):
    options = {"maxlags": horizon - 1, "use_correction": True}
    fit = OLS(2 * B * (B - E), np.ones(60)).fit(cov_type="HAC", cov_kwds=options)
    result = scoring.clark_west(E, B, horizon=horizon)
    assert result.statistic == pytest.approx(fit.tvalues[0])
    assert result.p_value == pytest.approx(stats.norm.sf(fit.tvalues[0]))


def test_giacomini_white_is_n_times_an_uncentred_r_squared():
    d = E**2 - B**2
    for result, z in (
        (scoring.giacomini_white(E, B, 1e9 * H), np.c_[d, d * H]),
        (scoring.giacomini_white(E, B, np.c_[H, B], constant=False), np.c_[d * H, d * B]),
        (scoring.giacomini_white(E, B), np.c_[d[1:], d[1:] * d[:-1]]),
    ):
        statistic = len(z) - OLS(np.ones(len(z)), z).fit().ssr
        assert result.statistic == pytest.approx(statistic)
        assert result.p_value == pytest.approx(stats.chi2.sf(statistic, 2))
    z = np.c_[d[3:], d[3:] * d[:-3]]
    statistic = z.sum(axis=0) @ np.linalg.solve(S_hac_simple(z, nlags=2), z.sum(axis=0))
    assert scoring.giacomini_white(E, B, horizon=3).statistic == pytest.approx(statistic)


def test_encompassing_matches_statsmodels():
    fit = OLS(H - B, np.c_[np.ones(60), E - B]).fit(cov_type="HC0")
    result = scoring.encompassing(H, B, E)
    assert [result.intercept, result.weight] == pytest.approx(fit.params)
    assert [result.standard_error, result.r_squared] == pytest.approx([fit.bse[1], fit.rsquared])
    assert [result.statistic, result.p_value] == pytest.approx([fit.tvalues[1], fit.pvalues[1]])


@pytest.mark.parametrize(
    "test",
    [
        lambda a, b, c: scoring.diebold_mariano(a, b),
        lambda a, b, c: scoring.diebold_mariano(a[1:] + a[:-1], b[1:] + b[:-1], horizon=2),
        lambda a, b, c: scoring.clark_west(a - 0.3 * b, a),
        lambda a, b, c: scoring.giacomini_white(a, b, c),
        lambda a, b, c: scoring.encompassing(a + b * c, a, a + c),
    ],
)
def test_a_true_null_is_rejected_about_one_time_in_twenty(test):
    samples = np.random.default_rng(3).normal(size=(1500, 3, 200))
    assert 0.03 < np.mean([test(*sample).p_value < 0.05 for sample in samples]) < 0.075


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: scoring.diebold_mariano(E, -E), "nothing to test"),
        (lambda: scoring.equal_loss(E, E + 0.1), "nothing to test"),
        (lambda: scoring.diebold_mariano(E, B, horizon=60), "too few"),
        (lambda: scoring.diebold_mariano(E, B, horizon=0), "horizon"),
        (lambda: scoring.diebold_mariano(E, B, loss="mse"), "loss must be one of"),
        (lambda: scoring.diebold_mariano(E, B, alternative="better"), "alternative must be"),
        (lambda: scoring.diebold_mariano(E, B, variance="acf"), "variance must be"),
        (lambda: scoring.giacomini_white(E, B, np.ones(60)), "collinear"),
        (lambda: scoring.giacomini_white(E, B, pd.Series(H).shift()), "instruments .* at 0"),
        (lambda: scoring.giacomini_white(E[:3], B[:3]), "too few"),
        (lambda: scoring.encompassing(H, B, B), "the forecast and the benchmark are equal"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
