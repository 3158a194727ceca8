import pickle

import numpy as np
import pandas as pd
import pytest

from raggededge import InputError, Vintages

nan = np.nan


def table(columns, start="2007Q3", freq="Q"):
    length = len(next(iter(columns.values())))
    return pd.DataFrame(columns, index=pd.period_range(start, periods=length, freq=freq))


@pytest.fixture
def archive():
    """Old history, a repeat vintage, a back-extension and a withdrawal."""
    return Vintages(
        table(
            {
                "2008-04-30": [nan, 1.0, 2.0, nan, nan],
                "2008-05-29": [nan, 1.1, 2.1, nan, nan],
                "2008-07-31": [0.2, 1.2, 2.2, 3.2, nan],
                "2008-10-30": [0.3, 1.3, nan, 3.3, 4.3],
            }
        ),
        "GDP",
    )


def by_label(series):
    return {str(period): value for period, value in series.items()}


def random_archive(seed):
    rng = np.random.default_rng(seed)
    newest = 3 + rng.integers(0, 3, 15).cumsum()
    values = rng.uniform(1, 2, (newest[-1] + 1, 15))
    values[rng.random(values.shape) < 0.1] = nan
    values[np.arange(len(values))[:, None] > newest] = nan
    periods = pd.period_range("2000-01", periods=len(values), freq="MQY"[seed % 3])
    return Vintages(pd.DataFrame(values, periods, pd.date_range("2040-01-01", periods=15)))


def test_as_of_takes_the_last_vintage_on_or_before_the_date(archive):
    assert by_label(archive.as_of("2008-05-28")) == {"2007Q4": 1.0, "2008Q1": 2.0}
    assert by_label(archive.as_of("2008-05-29")) == {"2007Q4": 1.1, "2008Q1": 2.1}
    assert archive.as_of("9999-12-31").equals(archive.latest())


def test_a_withdrawn_value_stays_withdrawn(archive):
    assert np.isnan(archive.latest()["2008Q1"])
    assert archive.release(4).empty


def test_history_has_no_releases(archive):
    assert by_label(archive.release(1)) == {"2008Q1": 2.0, "2008Q2": 3.2, "2008Q3": 4.3}
    assert by_label(archive.release(2)) == {"2008Q1": 2.1, "2008Q2": 3.3}
    assert archive.release_dates(2)["2008Q2"] == pd.Timestamp("2008-10-30")


def test_revisions_are_later_minus_earlier(archive):
    assert by_label(archive.revisions(1, 3)) == pytest.approx({"2008Q1": 0.2})
    assert by_label(archive.revisions()) == pytest.approx({"2008Q2": 0.1, "2008Q3": 0.0})


def test_thinning_drops_vintages_with_no_new_period(archive):
    assert archive.thin().dates.month.tolist() == [4, 7, 10]
    assert archive.thin().release(2)["2008Q1"] == 2.2


def test_maturity_counts_back_from_the_newest_period(archive):
    assert by_label(archive.maturity("2008-06-01")) == {"2007Q4": 2, "2008Q1": 1}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 10.0),
        ({"annualize": True}, 46.41),
        ({"kind": "log", "annualize": True}, 400 * np.log(1.1)),
        ({"lag": 2, "annualize": True}, 46.41),
    ],
)
def test_growth_ignores_rebasing(options, expected):
    levels = Vintages(table({"2009-01-01": [100, 110, 121], "2009-02-01": [200, 220, 242]}))
    np.testing.assert_allclose(levels.growth(**options).to_wide(), expected)


def test_growth_does_not_jump_over_a_missing_period():
    wide = table({"2009-01-01": [1.0, 2.0, 4.0, 8.0]}).drop(pd.Period("2008Q1"))
    assert by_label(Vintages(wide).growth("difference").latest()) == {"2007Q4": 1.0}


@pytest.mark.parametrize("seed", range(9))
def test_frames_round_trip_in_any_order(seed):
    archive = random_archive(seed)
    assert Vintages.from_long(archive.to_long().sample(frac=1, random_state=seed)) == archive
    assert Vintages(archive.to_wide().iloc[::-1, ::-1]) == archive
    assert pickle.loads(pickle.dumps(archive)) == archive


@pytest.mark.parametrize("seed", range(9))
def test_later_vintages_change_nothing_earlier(seed):
    archive = random_archive(seed)
    date = archive.dates[7]
    early = archive.until(date)
    assert early.latest().equals(archive.as_of(date))
    assert early.thin() == archive.thin().until(date)
    assert early.growth() == archive.growth().until(date)
    for k in (1, 2, 3):
        assert early.release(k).equals(archive.release(k)[archive.release_dates(k) <= date])


def test_nothing_handed_in_or_out_can_change_the_archive():
    wide = table({"2009-01-01": [1.0, 2.0]})
    archive = Vintages(wide)
    for outside in (wide, archive.to_wide(), archive.latest(), archive.release(1)):
        outside.iloc[-1] = 9.0
    assert archive.latest().tolist() == [1.0, 2.0]


def test_the_name_stays_text_in_a_notebook():
    html = Vintages(table({"2009-01-01": [1.0]}), "<b>GDP")._repr_html_()
    assert "&lt;b&gt;GDP" in html


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda v: v.as_of("2001-01-01"), "GDP: the first vintage, 2008-04-30, is after"),
        (lambda v: v.since("2011-01-01"), "the last vintage"),
        (lambda v: v.as_of("06/07/2008"), "YYYY-MM-DD"),
        (lambda v: v.as_of(2008), "not a date"),
        (lambda v: v.release(0), "1 or more"),
        (lambda v: v.revisions(2, 2), "3 or more"),
        (lambda v: v.growth("percentage"), "kind must be"),
        (lambda v: v.growth(lag=9), "no vintage holds"),
        (lambda v: Vintages(-v.to_wide()).growth(), "2007Q3 is -0.2 in vintage 2008-07-31"),
        (lambda v: Vintages(v.to_wide().to_timestamp()), "pandas Periods"),
        (lambda v: Vintages(v.to_wide().iloc[[1, 1]]), "2007Q4 appears twice"),
        (lambda v: Vintages(v.to_wide() * np.inf), "infinite"),
        (lambda v: Vintages(v.to_wide() * nan), "no value"),
        (lambda v: Vintages(table({"2009-01-01": ["n/a"]})), "must be numbers"),
        (lambda v: Vintages(table({"2009-01-01": [1]}, freq="D")), "quarters or months"),
        (lambda v: Vintages.from_long(v.to_wide()), "column 'period'"),
        (
            lambda v: Vintages.from_long(pd.concat([v.to_long(), v.to_long().assign(value=0)])),
            "two different values",
        ),
    ],
)
def test_bad_input_names_the_cause(archive, call, message):
    with pytest.raises(InputError, match=message):
        call(archive)
