"""The waterfall of a forecast's news."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from raggededge.errors import InputError
from raggededge.plots.appearance import PALETTE, literal

if TYPE_CHECKING:  # Importing the models would load numba for every chart.
    from raggededge.models import News

ROW_INCHES = 0.25


def waterfall(
    news: "News", *, groups: Mapping[str, str] | None = None, ax: Axes | None = None
) -> Axes:
    """The steps from the earlier forecast, at the top, to the later one.

    Each series with new values has a bar, from the largest rise to the largest fall. One more bar
    holds all revisions to old values. ``groups`` maps series to the name of a shared bar; a series
    that it omits keeps its own. A new figure grows with the number of bars.

    >>> import pandas as pd
    >>> from raggededge.models import News
    >>> new = pd.DataFrame({"series": ["PMI", "Output"], "impact": [-0.3, 0.1]}).set_index("series")
    >>> ax = waterfall(News("GDP", 0.5, 0.3, 0.2, pd.Series(dtype=float), new))
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['Earlier forecast', 'Output', 'PMI', 'Later forecast']
    >>> plt.close(ax.figure)
    """
    group_of = {} if groups is None else dict(groups)
    for series, group in group_of.items():
        if not isinstance(group, str):
            raise InputError(f"{series}: groups must map each series to one name; got {group!r}")
    names = [group_of.get(name, name) for name in news.releases.index.get_level_values("series")]
    impacts = news.releases["impact"].groupby(np.array(names, object), sort=False).sum()
    impacts = impacts.sort_values(ascending=False, kind="stable")
    labels, steps = [literal(name) for name in impacts.index], impacts.tolist()
    colours = [PALETTE["blue" if step >= 0 else "vermilion"] for step in steps]
    if len(news.revisions):
        labels.append("Revised old data")
        steps.append(news.revisions.sum())
        colours.append(PALETTE["grey"])

    levels, last = np.cumsum([news.before, *steps]), len(steps) + 1
    ax = ax or plt.subplots(figsize=(7.5, 1.5 + ROW_INCHES * last), layout="constrained")[1]
    ax.use_sticky_edges = False
    ax.barh(range(1, last), steps, height=0.7, left=levels[:-1], color=colours)
    ax.vlines(levels, range(last), range(1, last + 1), color=PALETTE["grey"], linewidth=0.7)
    ax.plot([news.before, news.after], [0, last], "D", color=PALETTE["black"], markersize=6)

    # Three digits of the largest step, whatever the units.
    digits = int(np.clip(2 - np.floor(np.log10(np.abs([0, *steps]).max() or 1)), 0, 6))
    texts = [f"{step:+z,.{digits}f}" for step in steps]
    texts = [f"{news.before:z,.{digits}f}", *texts, f"{news.after:z,.{digits}f}"]
    edges = [news.before, *np.maximum(levels[:-1], levels[1:]), news.after]
    for row, (text, edge) in enumerate(zip(texts, edges, strict=True)):
        ax.annotate(
            text.replace("-", "\N{MINUS SIGN}"),
            (edge, row),
            (6, 0),
            textcoords="offset points",
            verticalalignment="center",
            fontsize="small",
            bbox={"facecolor": ax.get_facecolor(), "linewidth": 0, "pad": 1},
            fontweight="bold" if row in (0, last) else "normal",
        )
    ax.set_yticks(range(last + 1), ["Earlier forecast", *labels, "Later forecast"])
    ax.tick_params(axis="y", length=0)
    ax.margins(x=0.12)
    ax.set(ylim=(last + 0.7, -0.7), xlabel="Forecast", title=literal(news.target))
    return ax
