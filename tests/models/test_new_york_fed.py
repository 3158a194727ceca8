"""The New York Fed's published model and news.

Their model adds measurement noise of variance 1e-4 to each series, which ours lacks. So our
news is compared with theirs to that order, and the general smoother, noise included, exactly.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat

from raggededge.models import DynamicFactorModel, DynamicFactorParameters
from raggededge.smoothers import kalman_smoother
from tests.models.factor_cases import state_space


@pytest.fixture(scope="module")
def published(oracles):
    stored = loadmat(oracles / "frbny/ResDFM.mat", simplify_cells=True)
    result, series = stored["Res"], list(stored["Spec"]["SeriesID"])
    factors, common, own = list("gsrl"), [0, 5, 10, 15], [*range(20, 43), 43, 48]

    def square(name, states, labels):
        return pd.DataFrame(result[name][np.ix_(states, states)], labels, labels)

    parameters = DynamicFactorParameters(
        loadings=pd.DataFrame(result["C"][:, common], series, factors),
        factor_transition=square("A", common, factors),
        factor_cov=square("Q", common, factors),
        idiosyncratic_transition=square("A", own, series),
        idiosyncratic_cov=square("Q", own, series),
        means=pd.Series(result["Mx"], series),
        scales=pd.Series(result["Wx"], series),
    )
    return DynamicFactorModel(factors=dict.fromkeys(factors, 1), quarterly=series[-2:]), parameters


@pytest.fixture(scope="module")
def as_of(oracles):
    log = pd.read_csv(oracles / "frbny/vintages_long.csv").sort_values("vintage")
    kinds = pd.read_csv(oracles / "frbny/spec.csv").query("Model == 1").set_index("SeriesID")

    def transformed(date):
        known = log[log["vintage"] <= date].drop_duplicates(["series", "date"], keep="last")
        levels = known.pivot(index="date", columns="series", values="value")
        levels.index = pd.PeriodIndex(levels.index, freq="M")
        forms = {
            "lin": levels,
            "chg": levels.diff(),
            "pch": 100 * (levels / levels.shift() - 1),
            "pca": 100 * ((levels / levels.shift(3)) ** 4 - 1),
        }
        return pd.DataFrame({s: forms[kind][s] for s, kind in kinds["Transformation"].items()})[3:]

    return transformed


@pytest.mark.parametrize("row", range(4))
def test_news(oracles, published, as_of, row):
    totals = pd.read_csv(oracles / "frbny/news_totals.csv").iloc[row]
    detail = pd.read_csv(oracles / "frbny/news_detail.csv").query("new == @totals.new")
    model, parameters = published
    news = model.with_parameters(parameters).news(
        as_of(totals.old), as_of(totals.new), "2016Q4", "GDPC1"
    )
    ours = [news.before, news.before + news.revisions.sum(), news.after]
    assert_allclose(ours, totals[["y_old", "y_revised", "y_new"]].astype(float), atol=1e-3)
    releases = news.releases.droplevel("month").loc[detail["series"]]
    assert len(releases) == len(news.releases)
    assert_allclose(
        releases[["expected", "actual", "weight"]],
        detail[["forecast", "actual", "weight"]],
        rtol=5e-3,
        atol=1e-4,
    )
    assert_allclose(releases["impact"], detail["impact"], atol=1e-3)


def test_with_their_measurement_noise_the_gap_closes(published, as_of):
    model, parameters = published
    form = replace(state_space(model, parameters), obs_cov=np.diag(1e-4 * parameters.scales**2))
    data = as_of("2016-12-23")[parameters.loadings.index]
    state = kalman_smoother(form, data.to_numpy()).mean[data.index.get_loc("2016-12")]
    assert (form.obs_intercept + form.design @ state)[-2] == pytest.approx(2.41436298845, abs=1e-8)
