import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

from paper_replications.zadrozny import STUDY, inputs, models, printed, simulation, study
from paper_replications.zadrozny.real_time import FEBRUARY, QUARTERLY, concurrent, expand
from raggededge.errors import InputError
from raggededge.models import Varma
from raggededge.parallel import Workers
from raggededge.vintages import known_by

GROWTH = inputs.demo().growth


@pytest.fixture(scope="module")
def results():
    return STUDY.demo_results(Workers(1))


@pytest.mark.parametrize("schedule", [FEBRUARY, QUARTERLY])
@pytest.mark.parametrize(("part", "states"), [("ma", 76), ("ar", 52)])
def test_expanded_form_equals_compact_form_with_missing_data(part, states, schedule):
    cov = pd.DataFrame([[1, 0.8], [0.8, 1]], GROWTH.columns, GROWTH.columns)
    process = Varma(cov=cov, **{part: np.random.default_rng(0).normal(0, 0.12, (2, 24))})
    data = GROWTH.head(64).copy()
    data.iloc[30, 0] = data.iloc[20, 1] = np.nan
    assert len(process.state_space(lags=expand(data, schedule).shape[1] // 2).transition) == states
    expanded = concurrent(process, data, schedule)
    for month in expanded.index[[0, -16, -15, -4, -3, -1]]:
        compact = process.smooth(known_by(data, {"final": schedule}, month))
        expected = [table["final"].iloc[-1] for table in compact]
        np.testing.assert_allclose(expanded.loc[month], expected, atol=1e-8)


@pytest.mark.parametrize("name", ["Real time", "Quarterly, all months"])
def test_real_time_estimates_ignore_what_is_not_published(name):
    experiment, month = study.EXPERIMENTS[name], pd.Period("2007-01")
    known = known_by(GROWTH, {"final": experiment.schedule}, month)
    first, second = (
        study.estimate(data, month, experiment, 1).estimates(data, experiment.schedule).loc[month]
        for data in (GROWTH, known.reindex(GROWTH.index).fillna(9.0))
    )
    assert first.notna().all()
    np.testing.assert_allclose(first, second, atol=1e-10)


def test_the_papers_design_uses_unpublished_values(results):
    last = results.fits.sample.index[-1:]
    assert FEBRUARY.release_months(last)[0] > results.errors.index[0]


def test_outliers_leave_the_sample_and_the_smoother_is_the_line():
    data = GROWTH.copy()
    data.iloc[70] = 3.0
    fits = models.fit(data.head(96), starts=1)
    assert fits.sample.iloc[70].isna().all()
    assert fits.mean["final"] == pytest.approx(data["final"].head(96).mean())
    estimates = fits.estimates(data).tail(60)
    assert list(estimates) == list(models.MODELS)
    assert estimates.notna().all(axis=None)
    np.testing.assert_allclose(estimates["RVAR0"], estimates["UREG0"])


def test_ljung_box_agrees_with_statsmodels():
    expected = acorr_ljungbox(GROWTH["final"], [36]).iloc[0]
    np.testing.assert_allclose(models.ljung_box(GROWTH["final"]), expected)


def test_two_scoring_rules_give_the_printed_columns():
    paper, lines = printed.table_5().drop("Spread"), ["BENCH", "UREG0"]
    assert (printed.inflated() - paper)[lines].abs().max(axis=None) < 1e-4
    assert (printed.recomputed() - paper)["RVAR0"].abs().max() < 1e-4


def test_true_models_gain_has_a_closed_form(results):
    ratio = results.simulated[simulation.Design(0.8, 12)]["ratio"]
    # The same month was last final three years ago in January, and otherwise two.
    assert ratio["February", "True model"] == pytest.approx(
        np.sqrt(1 - (0.8**6 + 11 * 0.8**4) / 12)
    )


def test_demo_makes_every_exhibit(results):
    assert "Table 5, simulated data" in STUDY.tables(results)
    assert "simulated" in STUDY.figures(results)["Figure 1"].get_suptitle()
    plt.close("all")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("2000,M13,100", "row 2"), ("2000,1,x", "row 2"), ("2000,1,99\n2000,M01,99", "twice")],
)
def test_bad_index_files_are_refused(tmp_path, rows, cause):
    path = tmp_path / "index.csv"
    path.write_text(f"year,month,value\n{rows}\n", encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        inputs.read_index(path)


def test_own_initial_values_replace_the_stand_in(provider_data, tmp_path):
    path = tmp_path / "own.csv"
    rows = ["observation_date,X_20030315,X_20030415", "2003-01-01,100,200", "2003-02-01,101,200"]
    path.write_text("\n".join([*rows, "2003-03-01,,204"]), encoding="utf-8")
    plain, own = inputs.load(provider_data), inputs.load(provider_data, initial=path)
    assert plain.growth.notna().all(axis=None)
    changed = own.growth["initial"][own.growth["initial"] != plain.growth["initial"]]
    assert list(map(str, changed.index)) == ["2003-02", "2003-03"]
    np.testing.assert_allclose(changed, 100 * np.log([1.01, 1.02]))
