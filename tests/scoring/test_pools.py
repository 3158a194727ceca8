import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from raggededge import InputError
from raggededge.scoring import kernel_log_density, linear_pool, log_score_weights, optimal_pool


def test_gaussian_kernel_matches_scipy():
    sample, points = np.random.default_rng(0).normal(size=50), np.linspace(-30, 30, 9)
    theirs = stats.gaussian_kde(sample, 1.06 * 50**-0.2).logpdf(points)
    assert_allclose(kernel_log_density(points, sample), theirs)


@pytest.mark.parametrize("kernel", ["gaussian", "triangle", "parzen"])
def test_each_kernel_is_a_density_whose_sd_is_the_bandwidth(kernel):
    x = np.linspace(-6, 8, 20001)
    density = np.exp(kernel_log_density(x, [1.0, 1.0], kernel=kernel, minimum_bandwidth=0.7))
    assert np.trapezoid(density, x) == pytest.approx(1, abs=1e-6)
    assert np.trapezoid(density * (x - 1) ** 2, x) == pytest.approx(0.49, abs=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_no_other_optimiser_beats_the_optimal_pool(seed):
    rng = np.random.default_rng(seed)
    rows, spread = [1, 2, 5, 100][seed % 4], [0.1, 3, 3000][seed % 3]
    logs = pd.DataFrame(spread * rng.normal(size=(rows, 7)) - 5000)
    logs[6] = logs[5]
    pool = optimal_pool(logs)
    assert pool.converged and pool.weights[5] == pytest.approx(pool.weights[6], abs=1e-3)
    assert linear_pool(logs, pool.weights).sum() == pytest.approx(pool.log_density, abs=1e-6)
    densities = np.exp(logs.sub(logs.max(axis=1), axis=0)).to_numpy()
    rival = optimize.minimize(
        lambda w: -np.log(densities @ w / w.sum()).sum(), np.ones(7), bounds=[(1e-9, None)] * 7
    )
    assert np.log(densities @ pool.weights).sum() >= -rival.fun - 1e-7


def test_the_pool_recovers_a_known_mixture():
    rng = np.random.default_rng(0)
    outcomes = rng.normal(np.where(rng.random(4000) < 0.3, -2, 2))
    logs = pd.DataFrame({mean: stats.norm.logpdf(outcomes, mean) for mean in (-2, 2, 9)})
    assert_allclose(optimal_pool(logs).weights, [0.3, 0.7, 0], atol=0.02)


def test_weights_survive_tiny_and_zero_densities():
    logs = pd.DataFrame({"a": [-9000.0, -9000], "b": [-9000 - np.log(9), -9000], "c": -np.inf})
    assert_allclose(log_score_weights(logs), [0.75, 0.25, 0])
    assert_allclose(optimal_pool(logs).weights, [1, 0, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kernel_log_density(0, [0.1] * 3), "minimum_bandwidth"),
        (lambda: kernel_log_density(0, [1, np.nan]), "finite"),
        (lambda: kernel_log_density(0, [1, 2], kernel="box"), "one of gaussian"),
        (lambda: optimal_pool(pd.DataFrame({"a": [0, np.nan]})), "a at 1"),
        (lambda: optimal_pool(pd.DataFrame({"a": [0, -np.inf]})), "density of zero"),
        (lambda: linear_pool(pd.DataFrame({"a": [0]}), pd.Series({"a": 0.5})), "sum to one"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_pool_weights_may_be_a_dict():
    logs = pd.DataFrame(np.log([[1.0, 5.0]]), columns=["a", "b"])
    assert_allclose(linear_pool(logs, {"b": 0.25, "a": 0.75}), np.log(2))
