import numpy as np
import pandas as pd
import pytest

from raggededge import InputError, Vintages
from raggededge.models import repeated_forecasts
from raggededge.parallel import Workers
from raggededge.vintages import simulate_vintages

GROWTH = simulate_vintages(20, seed=0).vintages
MONTHLY = simulate_vintages(60, seed=1, start="1990-01").vintages
DAILY = pd.Series(np.arange(2000.0), pd.bdate_range("1990-01-01", periods=2000))


def newest(y, x):
    return {"y": y.iloc[-1]} | {name: series.iloc[-1] for name, series in x.items()}


def test_the_forecaster_sees_one_vintage_up_to_the_period():
    frame = repeated_forecasts(newest, GROWTH, ["1993Q1"], {"m": MONTHLY, "d": DAILY}).loc["1993Q1"]
    assert list(frame.index) == list(GROWTH.dates[12:])
    for date, row in frame.iterrows():
        y = GROWTH.as_of(date)
        assert list(row) == [
            y["1993Q1"],
            y["1992Q4"],
            MONTHLY.as_of(date)["1993-03"],
            DAILY["1993-03-31"],
        ]


def test_the_other_actuals():
    first, latest = (
        repeated_forecasts(newest, GROWTH, "1993Q1", actuals=a) for a in ("first", "latest")
    )
    assert set(first["actual"]) == {GROWTH.release(1)["1993Q1"]}
    assert set(latest["actual"]) == {GROWTH.latest()["1993Q1"]}


def test_identical_samples_are_fitted_once():
    calls = []
    settled = Vintages(GROWTH.to_wide() * 0 + 1)
    frame = repeated_forecasts(lambda y, _: calls.append(y) or len(y), settled, "1993")
    assert len(calls) == frame.attrs["samples"] == 4
    assert frame["forecast"].groupby("period").agg(set).tolist() == [{12}, {13}, {14}, {15}]


def test_later_vintages_order_and_workers_change_nothing():
    periods, date = ["1992Q3", "1993Q1", "1991Q2"], GROWTH.dates[14]
    whole = repeated_forecasts(newest, GROWTH, periods, {"m": MONTHLY})
    early = repeated_forecasts(
        newest, GROWTH.until(date), periods[::-1], {"m": MONTHLY.until(date)}, workers=Workers(2)
    )
    assert early.equals(whole[whole.index.get_level_values("vintage") <= date])


@pytest.mark.parametrize("period", ["1990Q1", "2030Q1"])
def test_a_period_that_cannot_be_forecast_is_named(period):
    with pytest.raises(InputError, match=period):
        repeated_forecasts(newest, GROWTH, [period])


def test_a_forecaster_that_changes_its_inputs_does_not_affect_other_vintages():
    def doubled(y, x):
        x["d"] *= 2
        return x["d"].iloc[-1]

    frame = repeated_forecasts(doubled, GROWTH, ["1993Q1"], DAILY.to_frame("d"))
    assert set(frame["forecast"]) == {2 * DAILY[:"1993-03"].iloc[-1]}


def test_a_forecast_labelled_by_its_period_is_one_number():
    periods = ["1993Q1", "1993Q2"]
    labelled = repeated_forecasts(lambda y, _: y.tail(1), GROWTH, periods)
    assert labelled.equals(repeated_forecasts(lambda y, _: y.iloc[-1], GROWTH, periods))
    with pytest.raises(InputError, match="one period; got 2"):
        repeated_forecasts(lambda y, _: y.tail(2), GROWTH, periods)
    with pytest.raises(InputError, match="named 'actual'"):
        repeated_forecasts(lambda y, _: {"actual": 0.0}, GROWTH, periods)
