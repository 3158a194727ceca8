import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR, AutoReg

from raggededge.errors import InputError
from raggededge.models import Autoregression, fill_in_levels, fill_ragged_edge
from raggededge.scoring import theil_u
from raggededge.vintages.schedule import known_by

DATA = pd.DataFrame(
    np.random.default_rng(0).normal(size=(120, 3)) @ np.triu(np.ones((3, 3))),
    pd.period_range("2000-01", periods=120, freq="M"),
    list("abc"),
)


def test_levels_match_statsmodels():
    edge = known_by(DATA.cumsum() + 1e4, {"b": 1, "c": 3}, "2009-12")
    filled = fill_in_levels(edge)
    for name, lag in (("b", 1), ("c", 3)):
        expected = AutoReg(edge[name].dropna().to_numpy(), 2).fit().forecast(lag)
        np.testing.assert_allclose(filled[name].iloc[-lag:], expected, rtol=1e-9)
    assert filled.where(edge.notna()).equals(edge)


def test_var_is_its_forecast_plus_a_regression_on_the_surprises():
    fit = VAR(DATA.to_numpy()[:-1]).fit(2)
    forecast, cov = fit.forecast(DATA.to_numpy()[-3:-1], 1)[0], fit.sigma_u_mle
    surprise = DATA.to_numpy()[-1, :2] - forecast[:2]
    expected = forecast[2] + cov[2, :2] @ np.linalg.solve(cov[:2, :2], surprise)
    filled = fill_ragged_edge(known_by(DATA, {"c": 1}, "2009-12"))
    assert filled.mean["c"].iloc[-1] == pytest.approx(expected)


@pytest.mark.parametrize("structure", ["ar", "sur", "var"])
def test_no_look_ahead(structure):
    changed = DATA.copy()
    changed.loc["2008-07":] += 9
    changed.loc["2008-04":, "c"] += 9
    first, second = (
        fill_ragged_edge(known_by(d, {"c": 3}, "2008-06"), Autoregression(2, structure=structure))
        for d in (DATA, changed)
    )
    assert first.mean.equals(second.mean)


def test_bad_input():
    with pytest.raises(InputError, match="c: too few"):
        fill_in_levels(DATA.assign(c=np.nan))
    with pytest.raises(InputError, match="no errors"):
        theil_u([1, 2], [0, 0])
