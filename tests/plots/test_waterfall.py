from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from raggededge import InputError
from raggededge.models import News
from raggededge.plots import waterfall


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def news(series, impacts, revisions=(), target="GDP"):
    index = pd.MultiIndex.from_arrays([series, range(len(series))], names=["series", "month"])
    releases = pd.DataFrame({"impact": impacts}, index, dtype=float)
    after = 0.5 + sum(impacts) + sum(revisions)
    return News(target, 0.5, after, 0.1, pd.Series(revisions, dtype=float), releases)


def bars(ax):
    names = [label.get_text() for label in ax.get_yticklabels()][1:-1]
    return names, np.array([(bar.get_x(), bar.get_width()) for bar in ax.patches])


def test_bars_lead_from_one_forecast_to_the_other():
    ax = waterfall(news(list("aabc"), [-0.1, -0.2, 0.4, 0.1], [0.05, 0.02]))
    names, spans = bars(ax)
    assert names == ["b", "c", "a", "Revised old data"]
    np.testing.assert_allclose(spans, [(0.5, 0.4), (0.9, 0.1), (1.0, -0.3), (0.7, 0.07)])
    assert ax.lines[0].get_xdata() == pytest.approx([0.5, 0.77])


def test_groups_share_a_bar_and_other_series_keep_theirs():
    ax = plt.subplots()[1]
    groups = pd.Series({"a": "Surveys", "b": "Surveys", "silent": "Trade"})
    assert waterfall(news(list("abc"), [-0.3, 0.1, 0.1]), groups=groups, ax=ax) is ax
    names, spans = bars(ax)
    assert names == ["c", "Surveys"]
    assert spans[:, 1] == pytest.approx([0.1, -0.2])
    with pytest.raises(InputError, match="Surveys: groups must map each series to one name"):
        waterfall(news(["a"], [0.1]), groups={"Surveys": ["a"]})


def test_no_news_has_no_bars():
    ax = waterfall(news([], []))
    assert not ax.patches
    assert [text.get_text() for text in ax.texts] == ["0.50", "0.50"]


def test_many_names_stay_text_and_do_not_overlap():
    names = [rf"US$ \oops_ per C$ {number}" for number in range(25)]
    ax = waterfall(news(names, np.linspace(-1, 1, 25), target=names[0]))
    ax.figure.canvas.draw()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) == 27
    assert not any(upper.overlaps(lower) for upper, lower in pairwise(boxes))
