"""The filter and smoother against statsmodels, direct conditioning and published outputs."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from raggededge.errors import InputError
from raggededge.smoothers import (
    StateSpace,
    filter_many,
    kalman_filter,
    kalman_smoother,
    log_likelihood,
    smooth_many,
)

SYSTEM = dict(design=2, transition=2, state_cov=2, obs_cov=2, obs_intercept=1, state_intercept=1)


def random_model(rng, n, p, m, *, singular=False, sparse=False):
    """Each system array varies over time with probability one half."""

    def draw(*shape):
        return rng.normal(size=(n, *shape) if rng.random() < 0.5 else shape)

    def covariance(size, sample=draw):
        root = sample(size, rng.integers(size) if singular else size + 2)
        return root @ root.swapaxes(-1, -2) / size

    Z, T = draw(p, m), draw(m, m)
    if sparse:
        Z *= rng.random((p, m)) < 0.05
        T *= np.eye(m, k=-1) + np.eye(m) * (rng.random(m) < 0.3)
    T *= 0.95 / np.linalg.norm(T, 2, axis=(-2, -1), keepdims=True)
    return StateSpace(
        design=Z,
        transition=T,
        state_cov=covariance(m),
        obs_cov=covariance(p),
        obs_intercept=draw(p),
        state_intercept=draw(m),
        initial_mean=rng.normal(size=m),
        initial_cov=covariance(m, lambda *shape: rng.normal(size=shape)),
    )


def with_holes(rng, y):
    n, p = y.shape[-2:]
    missing = (rng.random((n, p)) < 0.3) | (rng.random((n, 1)) < 0.15)
    return np.where(missing, np.nan, y)


def statsmodels_smoother(model, y):
    peer = KalmanSmoother(model.n_series, model.n_states, tolerance=0)
    peer.bind(np.ascontiguousarray(y))
    for name, axes in SYSTEM.items():
        array = getattr(model, name)
        peer[name] = np.array(np.moveaxis(array, 0, -1) if array.ndim > axes else array, order="F")
    peer["selection"] = np.eye(model.n_states)
    peer.initialize_known(model.initial_mean.copy(), model.initial_cov.copy())
    return peer.smooth()


def condition_directly(model, y):
    """Smoothed moments and likelihood from the joint normal law of all states and data."""
    n, m = len(y), model.n_states
    Z, T, Q, H, d, g = (
        np.broadcast_to(getattr(model, name), (n, *getattr(model, name).shape[-axes:]))
        for name, axes in SYSTEM.items()
    )
    loading = np.eye(n * m).reshape(n, m, n * m)
    for t in range(n - 1):
        loading[t + 1] += T[t] @ loading[t]
    loading = loading.reshape(n * m, n * m)
    mean = loading @ np.concatenate([model.initial_mean, *g[:-1]])
    cov = loading @ block_diag(model.initial_cov, *Q[:-1]) @ loading.T
    design = block_diag(*Z)
    variance = design @ cov @ design.T + block_diag(*H)
    kept = []
    for i in np.flatnonzero(~np.isnan(y)):
        if np.linalg.eigvalsh(variance[np.ix_([*kept, i], [*kept, i])])[0] > 1e-12:
            kept.append(i)
    variance, design = variance[np.ix_(kept, kept)], design[kept]
    surprise = (y - d).ravel()[kept] - design @ mean
    gain = np.linalg.solve(variance, design @ cov).T
    joint = (cov - gain @ design @ cov).reshape(n, m, n, m)
    density = multivariate_normal(cov=variance).logpdf(surprise) if kept else 0.0
    t = np.arange(n)
    return (mean + gain @ surprise).reshape(n, m), joint[t, :, t], joint[t[1:], :, t[:-1]], density


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("p", "m", "sparse"),
    [(1, 1, False), (1, 4, False), (3, 2, False), (9, 3, False), (6, 15, False), (8, 30, True)],
)
def test_matches_statsmodels(p, m, sparse, seed):
    rng = np.random.default_rng([seed, p, m])
    model = random_model(rng, 40, p, m, sparse=sparse)
    y = with_holes(rng, model.simulate(40, seed=rng).observations)
    peer = statsmodels_smoother(model, y)
    filtered, smoothed = kalman_filter(model, y), kalman_smoother(model, y, lag_cov=True)
    for ours, theirs in [
        (filtered.mean, peer.filtered_state),
        (filtered.cov, peer.filtered_state_cov),
        (filtered.predicted_mean, peer.predicted_state[..., :-1]),
        (filtered.predicted_cov, peer.predicted_state_cov[..., :-1]),
        (filtered.surprise, peer.forecasts_error),
        (filtered.surprise_cov, peer.forecasts_error_cov),
        (filtered.log_density, peer.llf_obs),
        (smoothed.mean, peer.smoothed_state),
        (smoothed.cov, peer.smoothed_state_cov),
        (smoothed.lag_cov, peer.smoothed_state_autocov[..., :-1]),
        (kalman_smoother(model, y).cov, peer.smoothed_state_cov),
    ]:
        assert_allclose(ours, np.moveaxis(theirs, -1, 0), rtol=0, atol=1e-8)
    totals = [log_likelihood(model, y), filtered.log_likelihood, smoothed.log_likelihood]
    assert_allclose(totals, peer.llf_obs.sum(), rtol=0, atol=1e-8)


@pytest.mark.parametrize("singular", [False, True])
@pytest.mark.parametrize("seed", range(30))
def test_matches_direct_conditioning(seed, singular):
    rng = np.random.default_rng(seed)
    n, p, m = rng.integers(1, 6, size=3)
    model = random_model(rng, n, p, m, singular=singular)
    ys = with_holes(rng, model.simulate(n, seed=rng, replications=2).observations)
    many = smooth_many(model, ys)
    assert_allclose(filter_many(model, ys)[1], kalman_filter(model, ys[1]).mean, atol=1e-7)
    for y, shared in zip(ys, many, strict=True):
        mean, cov, lag_cov, density = condition_directly(model, y)
        smoothed = kalman_smoother(model, y, lag_cov=True)
        assert_allclose(smoothed.mean, mean, atol=1e-7)
        assert_allclose(shared, mean, atol=1e-7)
        assert_allclose(smoothed.cov, cov, atol=1e-7)
        assert_allclose(smoothed.lag_cov, lag_cov, atol=1e-7)
        assert log_likelihood(model, y) == pytest.approx(density, abs=1e-6)


def test_nile(oracles):
    y = pd.read_csv(oracles / "kalman/nile.csv")["volume"]
    expected = pd.read_csv(oracles / "kalman/nile_expected.csv")
    model = StateSpace(
        design=1, transition=1, state_cov=1469.1, obs_cov=15099, initial_mean=0, initial_cov=1e7
    )
    for name, result in (
        ("filtered", kalman_filter(model, y)),
        ("smoothed", kalman_smoother(model, y)),
    ):
        assert_allclose(result.mean[:, 0], expected[name], rtol=1e-10)
        assert_allclose(result.cov[:, 0, 0], expected[f"{name}_var"], rtol=1e-10)
    assert_allclose(kalman_filter(model, y).log_density, expected["loglik"], rtol=1e-10)
    assert log_likelihood(model, y) == pytest.approx(-641.585578459, abs=1e-8)


def test_kfas(oracles):
    levels = pd.read_csv(oracles / "kalman/macrodata.csv")[["realgdp", "realcons", "realinv"]]
    expected = pd.read_csv(oracles / "kalman/results_smoothing_R.csv")
    y = np.diff(levels, axis=0)
    y[:50, 0] = y[19:70, 1] = y[39:90, 2] = y[119:130, [0, 2]] = np.nan
    eye = np.eye(3)
    model = StateSpace(
        design=eye,
        transition=eye,
        state_cov=eye,
        obs_cov=eye,
        initial_mean=np.zeros(3),
        initial_cov=1e6 * eye,
    )
    smoothed = kalman_smoother(model, y)
    assert_allclose(smoothed.mean, expected.filter(like="alphahat"), rtol=0, atol=1e-8)
    assert_allclose(np.linalg.det(smoothed.cov), expected["detV"], rtol=1e-5)
    assert smoothed.log_likelihood == pytest.approx(-205310.9767, abs=1e-4)


def test_filter_never_looks_ahead():
    rng = np.random.default_rng(0)
    model = random_model(rng, 20, 3, 4)
    y = with_holes(rng, model.simulate(20, seed=rng).observations)
    changed = np.vstack([y[:12], rng.normal(size=(8, 3))])
    assert (kalman_filter(model, y).mean[:12] == kalman_filter(model, changed).mean[:12]).all()


@pytest.mark.parametrize("unit", [1e-12, 1.0, 1e12])
def test_a_sum_of_two_series_adds_nothing_but_must_add_up(unit):
    Z = np.array([[1.0, 0.3], [0.7, -1.1]])
    dynamics = dict(transition=[[0.5, 0.2], [0.1, 0.6]], state_cov=unit**2 * np.eye(2))
    parts = StateSpace(design=Z, **dynamics)
    whole = StateSpace(design=[*Z, Z.sum(axis=0)], **dynamics)
    states, ys = whole.simulate(30, seed=0, replications=3)
    assert_allclose(smooth_many(whole, ys), states, rtol=0, atol=1e-10 * unit)
    assert log_likelihood(whole, ys[2]) == pytest.approx(log_likelihood(parts, ys[2, :, :2]))

    ys[2, 17, 2] += 1e-4 * unit
    assert log_likelihood(whole, ys[2]) == -np.inf
    for run in kalman_filter, kalman_smoother:
        with pytest.raises(InputError, match=r"y\[17, 2\] contradicts"):
            run(whole, ys[2])
    with pytest.raises(InputError, match=r"ys\[2, 17, 2\] contradicts"):
        smooth_many(whole, ys)


@pytest.mark.parametrize("variance", [0.3, 0.7, 2.0, 1e7 / 3])
def test_a_constant_once_seen_stays_known(variance):
    model = StateSpace(design=0.3, transition=1, state_cov=0, initial_mean=0, initial_cov=variance)
    assert log_likelihood(model, [1.0, np.nan, 1.0, 1.0]) == log_likelihood(model, [1.0])
    assert log_likelihood(model, [1.0, np.nan, 1.001]) == -np.inf


def test_series_in_very_different_units_all_count():
    units = np.array([1e-9, 1.0, 1e9])
    common = dict(transition=0.8, state_cov=1)
    plain = StateSpace(design=np.ones((3, 1)), obs_cov=np.eye(3), **common)
    scaled = StateSpace(design=units[:, None], obs_cov=np.diag(units**2), **common)
    y = plain.simulate(20, seed=1).observations
    assert_allclose(kalman_smoother(scaled, y * units).mean, kalman_smoother(plain, y).mean)


def test_a_vague_start_does_not_hide_precise_data():
    model = StateSpace(
        design=[[1], [1]],
        transition=1,
        state_cov=1e-5,
        obs_cov=1e-5 * np.eye(2),
        initial_mean=0,
        initial_cov=1e7,
    )
    filtered = kalman_filter(model, [[1.0, 1.002]])
    assert filtered.mean.item() == pytest.approx(1.001, abs=1e-6)
    assert filtered.cov.item() == pytest.approx(5e-6, rel=1e-2)


def test_likelihood_stores_no_covariances():
    model = StateSpace(design=np.ones(10), transition=np.eye(10) / 2, state_cov=np.eye(10))
    y = np.zeros(5000)
    log_likelihood(model, y[:2])
    tracemalloc.start()
    log_likelihood(model, y)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < y.nbytes


def test_overflow_is_reported():
    model = StateSpace(design=1, transition=1e3, state_cov=1, initial_mean=0, initial_cov=1)
    y = [*[np.nan] * 200, 1.0]
    assert log_likelihood(model, y) == -np.inf
    with pytest.raises(InputError, match="overflowed"):
        kalman_smoother(model, y)


def test_masked_values_are_missing():
    model = StateSpace(design=1, transition=0.5, state_cov=1)
    masked = np.ma.masked_equal([1, -99, 2], -99)
    assert log_likelihood(model, masked) == log_likelihood(model, [1, np.nan, 2])


@pytest.mark.parametrize("run", [log_likelihood, kalman_filter, kalman_smoother])
@pytest.mark.parametrize(
    ("y", "message"),
    [
        (np.zeros((3, 2)), r"shape \(3, 2\), but must be \(periods, 1\)"),
        (1.0, "shape"),
        ([], "empty"),
        ([0, np.inf, 0], r"y\[1\] is infinite"),
        (["a", "b", "c"], "real numbers"),
        (np.zeros(4), "obs_cov varies over 3 periods, but the sample has 4"),
    ],
)
def test_bad_data(run, y, message):
    model = StateSpace(design=1, transition=0.5, state_cov=1, obs_cov=np.ones((3, 1, 1)))
    with pytest.raises(InputError, match=message):
        run(model, y)


def test_samples_must_share_their_missing_pattern():
    model = StateSpace(design=1, transition=0.5, state_cov=1)
    with pytest.raises(InputError, match=r"ys\[1, 0, 0\] breaks"):
        smooth_many(model, [[1, 2], [np.nan, 2]])


@pytest.mark.parametrize(("p", "m"), [(2, 1), (3, 4), (6, 12)])
def test_settled_covariances_are_reused_only_while_they_hold(p, m):
    rng = np.random.default_rng(m)
    model = StateSpace(
        design=rng.normal(size=(p, m)),
        transition=rng.normal(size=(m, m)) / (3 * np.sqrt(m)),
        state_cov=np.eye(m),
        obs_cov=np.eye(p) + 0.5,
        obs_intercept=rng.normal(size=(400, p)),
    )
    y = model.simulate(400, seed=rng).observations
    y[80:160, 0] = y[160:240, -1] = y[320:330] = np.nan
    peer = statsmodels_smoother(model, y)
    filtered, smoothed = kalman_filter(model, y), kalman_smoother(model, y, lag_cov=True)
    for ours, theirs in [
        (filtered.cov, peer.filtered_state_cov),
        (filtered.predicted_cov, peer.predicted_state_cov[..., :-1]),
        (smoothed.mean, peer.smoothed_state),
        (smoothed.cov, peer.smoothed_state_cov),
        (smoothed.lag_cov, peer.smoothed_state_autocov[..., :-1]),
        (smooth_many(model, y[None])[0], peer.smoothed_state),
    ]:
        assert_allclose(ours, np.moveaxis(theirs, -1, 0), rtol=0, atol=1e-10)
    assert log_likelihood(model, y) == pytest.approx(peer.llf_obs.sum(), abs=1e-8)


def test_degenerate_models_give_sound_intervals_or_an_error():
    """With fewer shocks than series, rounding error can grow from period to period."""
    refused = 0
    for seed in range(300, 500):
        rng = np.random.default_rng(seed)
        model = random_model(rng, 30, *rng.integers(1, 9, size=2), singular=True)
        states, y = model.simulate(30, seed=rng)
        try:
            smoothed = kalman_smoother(model, with_holes(rng, y))
        except InputError:
            refused += 1
            continue
        sd = np.sqrt(smoothed.cov.diagonal(axis1=1, axis2=2))
        assert (abs(smoothed.mean - states) < 6 * sd + 1e-4).all()
    assert refused <= 10
