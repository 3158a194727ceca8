import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from raggededge import InputError, Vintages
from raggededge.plots import fan_chart, triangle, vintage_lines

PERIODS = pd.period_range("2008Q1", periods=3, freq="Q")
MEAN = pd.Series([1.0, 2.0, 3.0], PERIODS)
# Not valid as mathematics, so drawing it fails unless it stays text.
NAME = r"US$ \oops_ per C$"
WIDE = {"2008-04-30": [1, None, None], "2008-07-31": [3, 5, None], "2008-10-30": [2, 5, 7]}
ARCHIVE = Vintages(pd.DataFrame(WIDE, PERIODS), NAME)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_fan_spans_the_normal_interval_of_each_period():
    sd = pd.Series([2.0, 0.0, 1.0], PERIODS[::-1])
    ax = fan_chart(MEAN.rename(NAME), sd, levels=[0.95], outcome=MEAN[1:])
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert np.unique(heights) == pytest.approx([-0.96, -0.92, 2, 2.96, 6.92], abs=1e-3)
    ax.figure.canvas.draw()
    assert "2008Q2" in [label.get_text() for label in ax.get_xticklabels()]


def test_the_triangle_shows_changes_between_vintages():
    ax = triangle(ARCHIVE)
    expected = [[0, 2, -1], [np.nan, 0, 0], [np.nan, np.nan, 0]]
    np.testing.assert_array_equal(ax.collections[0].get_array().filled(np.nan), expected)
    ax.figure.canvas.draw()


def test_a_line_shows_only_what_was_known():
    _, ax = plt.subplots()
    assert vintage_lines(ARCHIVE, ["2008-10-29"], start="2008Q2", ax=ax) is ax
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), [5, np.nan])
    ax.figure.canvas.draw()


@pytest.mark.parametrize(
    "draw",
    [
        lambda: fan_chart(MEAN, MEAN, levels=[90]),
        lambda: fan_chart(MEAN, -MEAN),
        lambda: fan_chart(MEAN, MEAN[1:]),
        lambda: fan_chart(MEAN, MEAN, outcome=MEAN.to_timestamp()),
        lambda: fan_chart(MEAN.to_timestamp(), MEAN),
        lambda: triangle(ARCHIVE, limit=0),
        lambda: vintage_lines(ARCHIVE, ["2001-01-01"]),
        lambda: vintage_lines(ARCHIVE, ["2009-01-01"], start="2020Q1"),
        lambda: vintage_lines(ARCHIVE, ["2009-01-01"], start="soon"),
    ],
)
def test_bad_input_is_refused_before_a_figure_is_made(draw):
    with pytest.raises(InputError):
        draw()
    assert not plt.get_fignums()
