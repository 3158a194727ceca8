import numpy as np
import pandas as pd
import pytest

from raggededge.errors import InputError
from raggededge.models import CompositeIndex, inverse_volatility_weights, symmetric_changes

MONTHS = pd.period_range("1999-12", periods=3, freq="M")
LEVELS = pd.DataFrame({"claims": [90, 110, 110], "spread": [-1, 1, 0]}, MONTHS)
INDEX = CompositeIndex(pd.Series({"spread": 0.75, "claims": 0.25}), inverted=["claims"])


def test_by_hand():
    changes = symmetric_changes(LEVELS, ["spread"])
    assert INDEX.growth(changes).tolist() == [-3.5, -0.75]
    second = 100 * 196.5 / 203.5
    np.testing.assert_allclose(INDEX.level(changes), [100, second, second * 199.25 / 200.75])


def test_a_base_year_averages_100_and_must_be_whole():
    changes = pd.DataFrame(1.0, pd.period_range("1999Q4", "2001Q1", freq="Q"), LEVELS.columns)
    assert INDEX.level(changes, base="2000")["2000Q1":"2000Q4"].mean() == pytest.approx(100)
    with pytest.raises(InputError, match="throughout the base year 2001"):
        INDEX.level(changes, base="2001")


def test_an_index_of_one_series_is_that_series():
    index = CompositeIndex(pd.Series({"claims": 1.0}))
    level = index.level(symmetric_changes(LEVELS[["claims"]]))
    np.testing.assert_allclose(level, LEVELS["claims"] / 0.9)


def test_weights_equalise_volatility_and_a_gap_is_not_a_zero():
    changes = symmetric_changes(LEVELS, ["spread"])
    spread = CompositeIndex(inverse_volatility_weights(changes)).contributions(changes).std()
    assert spread["claims"] == pytest.approx(spread["spread"])
    changes.iloc[-1, 0] = np.nan
    assert INDEX.growth(changes).isna().tolist() == [False, True]


def test_bad_input():
    with pytest.raises(InputError, match="spread: the value for 1999-12"):
        symmetric_changes(LEVELS)
    with pytest.raises(InputError, match="claims: there is no such"):
        INDEX.growth(LEVELS[["spread"]])
    with pytest.raises(InputError, match="base year"):
        INDEX.level(LEVELS, base="1960")
