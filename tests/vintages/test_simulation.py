import pytest

from raggededge import InputError
from raggededge.vintages import simulate_vintages


def errors(simulated, k=1):
    return (simulated.vintages.release(k) - simulated.truth).dropna()


def test_noise_is_unrelated_to_the_truth():
    simulated = simulate_vintages(1000, seed=0, noise_sd=1.5, bias=-0.5, serial_correlation=0.4)
    error = errors(simulated)
    assert error.corr(simulated.truth) == pytest.approx(0, abs=0.12)
    assert error.corr(simulated.vintages.release(1)) > 0.4
    assert error.mean() == pytest.approx(-0.5, abs=0.2)
    assert error.autocorr() == pytest.approx(0.4, abs=0.1)
    assert errors(simulated, 3).std() == pytest.approx(1.5 * 0.7**2, rel=0.1)


def test_news_is_unrelated_to_the_release():
    simulated = simulate_vintages(1000, seed=0, noise_sd=0, news_sd=1.5)
    assert errors(simulated).corr(simulated.vintages.release(1)) == pytest.approx(0, abs=0.1)
    assert errors(simulated).corr(simulated.truth) < -0.5
    assert simulated.truth.var() == pytest.approx(4 / 0.75, rel=0.15)


def test_the_seed_and_the_start_decide_everything():
    first, again, other = (simulate_vintages(9, seed=s, start="2001-03") for s in (1, 1, 2))
    assert first.vintages == again.vintages != other.vintages
    assert f"{first.vintages.dates[0]:%Y-%m-%d}" == "2001-04-01"


@pytest.mark.parametrize(
    "options", [{"persistence": 1}, {"decay": 1}, {"news_sd": 3}, {"start": "soon"}]
)
def test_impossible_settings_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulate_vintages(seed=0, **options)
