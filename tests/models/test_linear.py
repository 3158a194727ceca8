import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from raggededge import InputError
from raggededge.models import Autoregression, MovingAverage, Varma, regress
from raggededge.models.linear.moving_average import _invertible
from raggededge.smoothers import log_likelihood
from raggededge.vintages import Schedule, known_by

NAMES = ["a", "b"]
COV = pd.DataFrame([[1, 0.6], [0.6, 2]], NAMES, NAMES)
AR = np.array([[0.5, 0.0, 0.0, 0.2], [0.3, 0.2, 0.0, 0.0]])
MA = np.array([[0.4, -0.2], [0.1, 0.5]])


def draw(process, n, seed=0, missing=0.0):
    rng = np.random.default_rng(seed)
    values = process.state_space().simulate(n, seed=rng).observations
    values[rng.random(values.shape) < missing] = np.nan
    return pd.DataFrame(values, pd.period_range("1900-01", periods=n, freq="M"), NAMES)


@pytest.fixture(scope="module")
def data():
    return draw(Varma(cov=COV, ar=AR, intercept=np.array([1.0, -1.0])), 200)


def test_var_and_ar_match_statsmodels(data):
    ours, theirs = Autoregression(2).fit(data), sm.tsa.VAR(data).fit(2)
    assert_allclose(np.c_[ours.process.intercept, ours.process.ar], theirs.params.T)
    assert_allclose(ours.process.cov, theirs.sigma_u_mle)
    assert ours.log_likelihood == pytest.approx(theirs.llf)
    alone = Autoregression(2, structure="ar").fit(data).process
    assert_allclose(
        alone.ar.loc["b"].xs("b", level="series"), sm.tsa.AutoReg(data["b"], 2).fit().params[1:]
    )
    assert alone.cov.loc["a", "b"] == 0


def test_sur_is_gls_on_the_stacked_system(data):
    designs = [sm.add_constant(data[name].shift())[1:] for name in data]
    residuals = np.array(
        [sm.OLS(data[n][1:], x).fit().resid for n, x in zip(data, designs, strict=True)]
    )
    sigma = np.kron(residuals @ residuals.T, np.eye(199))
    gls = sm.GLS(data[1:].to_numpy().T.ravel(), block_diag(*designs), sigma).fit()
    process = Autoregression(1, structure="sur").fit(data).process
    assert_allclose(np.c_[process.intercept, np.diag(process.ar)].ravel(), gls.params)


@pytest.mark.parametrize("seed", range(4))
def test_backward_elimination_matches_a_loop_over_statsmodels(seed):
    rng = np.random.default_rng(seed)
    x = pd.DataFrame(rng.normal(size=(50, 8)))
    y, kept = x @ np.linspace(0, 0.4, 8) + rng.normal(size=50), list(x)
    while (t := (theirs := sm.OLS(y, x[kept]).fit()).tvalues.abs()).min() < 1.645:
        kept.remove(t.idxmin())
    ours = regress(y, x, eliminate=1.645)
    assert_allclose(ours.coefficients.iloc[0], theirs.params.reindex(x.columns, fill_value=0))
    assert_allclose(ours.std_errors.iloc[0].dropna(), theirs.bse)


def test_elimination_by_sur_finds_the_true_zeros():
    data = draw(Varma(cov=COV, ar=AR), 3000, missing=0.02)
    found = Autoregression(2, intercept=False, eliminate=3.5).fit(data).process.ar.to_numpy()
    assert ((found == 0) == (AR == 0)).all()
    assert_allclose(found, AR, atol=0.06)


@pytest.mark.filterwarnings("ignore:Estimation of VARMA")
@pytest.mark.parametrize("ma", [None, MA])
@pytest.mark.parametrize("complete", [0, 25])
def test_smoothing_and_likelihood_match_varmax(ma, complete):
    process = Varma(cov=COV, ar=AR, ma=ma, intercept=np.array([1.0, -1.0]))
    data = draw(process, 40)
    data.iloc[complete:] = data.iloc[complete:].mask(
        np.random.default_rng(1).random((40 - complete, 2)) < 0.4
    )
    root = np.linalg.cholesky(COV)[np.tril_indices(2)]
    parameters = np.r_[process.intercept, AR.ravel(), process.ma.to_numpy().ravel(), root]
    theirs = sm.tsa.VARMAX(data, order=process.orders).smooth(parameters, cov_type="none")
    mean, sd = process.smooth(data)
    assert_allclose(mean, theirs.smoothed_state[:2].T, atol=1e-7)
    assert_allclose(sd**2, theirs.smoothed_state_cov.diagonal()[:, :2], atol=1e-7)
    assert log_likelihood(process.state_space(lags=5), data) == pytest.approx(theirs.llf)


def test_a_random_walk_is_extended_from_its_last_value(data):
    edge = known_by(data, {"a": 2, "b": 2}, "1910-06")
    mean, sd = Varma(cov=COV, ar=np.eye(2)).smooth(edge)
    assert_allclose(mean.iloc[-1], data.loc["1910-04"])
    assert_allclose(sd.iloc[-1] ** 2, [2, 4])


def test_the_moving_average_is_a_maximum_of_statsmodels_likelihood():
    data = draw(Varma(cov=COV, ma=MA), 400, missing=0.05)
    fit, twin = MovingAverage(1).fit(data), sm.tsa.VARMAX(data, order=(0, 1), trend="n")
    ours = np.r_[
        fit.process.ma.to_numpy().ravel(), np.linalg.cholesky(fit.process.cov)[np.tril_indices(2)]
    ]
    assert fit.converged and not fit.at_bounds
    assert fit.log_likelihood == pytest.approx(twin.loglike(ours))
    assert np.abs(twin.score(ours)).max() < 0.01
    assert_allclose(fit.process.ma, MA, atol=0.15)


@pytest.mark.parametrize("seed", range(6))
def test_reflecting_roots_keeps_the_autocovariances(seed):
    k, q = 1 + seed % 3, 1 + 2 * seed
    B = np.random.default_rng(seed).normal(size=(q + 1, k, k))
    ma, cov, _ = _invertible(B)
    C = np.array([np.eye(k), *np.split(ma, q, axis=1)]) @ np.linalg.cholesky(cov)
    for h in range(q + 1):
        assert_allclose(
            *(np.einsum("jac,jbc->ab", X[h:], X[: q + 1 - h]) for X in (B, C)), atol=1e-8
        )
    assert np.abs(np.linalg.eigvals(np.vstack([-ma, np.eye(k * q - k, k * q)]))).max() <= 1


def test_a_quarterly_schedule():
    year = pd.period_range("2023-01", periods=4, freq="M")
    released = Schedule(10, months=(1, 4, 7, 10)).release_months(year)
    assert list(map(str, released)) == ["2024-01", "2024-01", "2024-01", "2024-04"]


def test_a_years_values_appear_together_and_stay(data):
    rule = {"b": Schedule(14, months=(2,))}
    newest = [
        str(known_by(data, rule, m)["b"].last_valid_index())
        for m in ("1905-01", "1905-02", "1906-01")
    ]
    assert newest == ["1902-12", "1903-12", "1903-12"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: Autoregression().fit(d.assign(b=1.0)), "b: the series is constant"),
        (lambda d: MovingAverage().fit(d.assign(b=np.nan)), "b: the series has no data"),
        (lambda d: Autoregression().fit(d.assign(b=2 * d["a"])), "b, lag 1: constant, or"),
        (lambda d: Autoregression(12).fit(d[:30]), "only 18 periods"),
        (lambda d: MovingAverage(12).fit(d[:20]), "too few"),
        (lambda d: Autoregression().fit(d.reset_index(drop=True)), "PeriodIndex"),
        (lambda d: Autoregression(structure="bvar"), "structure"),
        (lambda d: Varma(cov=COV).smooth(d[["a"]]), "b: the data must have"),
        (lambda d: Varma(cov=COV, ar=COV[::-1]), "order of cov"),
        (lambda d: Varma(cov=COV, ar=np.ones((2, 3))), "side by side"),
        (lambda d: known_by(d, {"c": 1}, "1905-01"), "c: there is a schedule"),
        (lambda d: Schedule(1, months=(13,)), "calendar months"),
    ],
)
def test_bad_input_names_the_cause(data, call, message):
    with pytest.raises(InputError, match=message):
        call(data)
