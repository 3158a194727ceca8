import numpy as np
import pandas as pd
import pytest

from raggededge.errors import InputError
from raggededge.models import Autoregression, ReleaseNoise


def simulated(count, n=200, seed=0):
    """a is revised at every step, b by one shock (rank one), and c never."""
    rng = np.random.default_rng(seed)
    final = rng.normal(size=(n, 3)) @ np.triu(np.ones((3, 3)))
    final[1:] += 0.5 * final[:-1]
    steps = np.zeros((count, n, 3))
    steps[:-1, :, 0] = rng.normal(size=(count - 1, n)).cumsum(axis=0)
    steps[:-1, :, 1] = rng.normal(size=n)
    values = final - steps[::-1].cumsum(axis=0)[::-1]
    for k in range(count):
        values[k, n - k :] = values[k, n - k - 1 :, 0] = np.nan
    months = pd.period_range("1700-01", periods=n, freq="M")
    return [pd.DataFrame(panel, months, list("abc")) for panel in values]


@pytest.mark.parametrize("count", [2, 3, 5])
def test_equals_direct_conditioning_on_every_release(count):
    releases = simulated(count)
    releases[0].iloc[-2, 1] = np.nan
    fit = ReleaseNoise(Autoregression(1)).fit(releases)
    A, b, n = fit.process.ar.to_numpy(), fit.process.intercept.to_numpy(), count + 1
    path = [releases[-1].to_numpy()[-n - 1]]
    for _ in range(n):
        path.append(b + A @ path[-1])
    prior = np.concatenate(path[1:])
    impulse = np.linalg.inv(np.eye(3 * n) - np.kron(np.eye(n, k=-1), A))
    P = impulse @ np.kron(np.eye(n), fit.process.cov) @ impulse.T
    M, H = np.triu(np.ones((count, count - 1))), 0
    for j, name in enumerate("abc"):
        own = np.kron(np.eye(n), np.diag(np.eye(3)[j]))
        H = H + np.kron(M @ fit.revision_cov.loc[name].to_numpy() @ M.T, own)
    y = np.concatenate([panel.to_numpy()[-n:].ravel() for panel in releases])
    seen = ~np.isnan(y)
    Z = np.tile(np.eye(3 * n), (count, 1))[seen]
    gain = P @ Z.T @ np.linalg.pinv(Z @ P @ Z.T + H[np.ix_(seen, seen)], 1e-11)
    mean, sd = (part.to_numpy()[-n:].ravel() for part in fit.smooth(releases))
    np.testing.assert_allclose(mean, prior + gain @ (y[seen] - Z @ prior), atol=1e-7)
    np.testing.assert_allclose(sd**2, np.diag(P - gain @ Z @ P), atol=1e-7)


def test_recovers_the_covariances():
    cov = ReleaseNoise().fit(simulated(3, n=5000)).revision_cov
    np.testing.assert_allclose(cov, [[1, 1], [1, 2], [1, 1], [1, 1], [0, 0], [0, 0]], atol=0.12)


def test_a_first_ever_revision_is_believed_and_open_periods_are_not_fitted():
    releases = simulated(5)
    before = ReleaseNoise().fit(releases)
    releases[1].iloc[-2, 2] = 7.0
    fit = ReleaseNoise().fit(releases)
    assert fit.revision_cov.equals(before.revision_cov)
    assert fit.smooth(releases).mean.iloc[-2, 2] == pytest.approx(7)


def test_bad_input():
    first, final = simulated(2)
    with pytest.raises(InputError, match="two or more"):
        ReleaseNoise().fit([final])
    with pytest.raises(InputError, match="b: no period"):
        ReleaseNoise().fit([first.assign(b=np.nan), final])
    with pytest.raises(InputError, match="release 2"):
        ReleaseNoise().fit([first, final[["a"]]])
