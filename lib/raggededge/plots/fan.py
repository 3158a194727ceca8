"""The fan chart."""

from collections.abc import Sequence
from statistics import NormalDist

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from raggededge.errors import InputError
from raggededge.plots.appearance import PALETTE, label_periods, literal


def fan_chart(
    mean: pd.Series,
    sd: pd.Series,
    *,
    published: pd.Series | None = None,
    outcome: pd.Series | None = None,
    levels: Sequence[float] = (0.3, 0.6, 0.9),
    ax: Axes | None = None,
) -> Axes:
    """An estimate inside its normal intervals: mean ± z sd, with probability each of ``levels``.

    All series have a `PeriodIndex`, and are drawn over the periods of ``mean``. ``published``
    is what the agency said at the time, and ``outcome`` is what it said later.

    >>> mean = pd.Series([2.0, 1.5, 0.5], pd.period_range("2008Q1", periods=3, freq="Q"))
    >>> ax = fan_chart(mean, pd.Series([0.2, 0.4, 0.8], mean.index), levels=[0.9])
    >>> ax.get_legend_handles_labels()[1]
    ['Estimate', '90% interval']
    >>> plt.close(ax.figure)
    """
    periods = mean.index.sort_values()
    if not isinstance(periods, pd.PeriodIndex) or periods.empty:
        raise InputError("a fan chart needs a mean indexed by at least one period")
    for name, series in (("sd", sd), ("published", published), ("outcome", outcome)):
        if series is not None and series.index.dtype != periods.dtype:
            raise InputError(f"{name} must be indexed by periods of the mean's frequency")
    if not periods.isin(sd.index).all() or (sd < 0).any():
        raise InputError("sd must cover every period of the mean, and must not be negative")
    if not all(0 < level < 1 for level in levels):
        raise InputError(f"levels are probabilities, such as 0.9; got {list(levels)}")

    ax = ax or plt.subplots()[1]
    x = periods.to_timestamp()
    centre, spread = (series.reindex(periods).to_numpy(float) for series in (mean, sd))
    ax.plot(x, centre, color=PALETTE["blue"], label="Estimate")
    for rank, level in enumerate(sorted(levels, reverse=True), 1):
        half = NormalDist().inv_cdf(0.5 + level / 2) * spread
        # Opaque tints, so that each band has the colour of its key in the legend.
        tint = 1 - 0.5 * rank / max(len(levels), 2) * (1 - np.array(to_rgb(PALETTE["blue"])))
        label = f"{100 * level:g}% interval"
        ax.fill_between(x, centre - half, centre + half, color=tint, linewidth=0, label=label)
    if published is not None:
        ax.plot(x, published.reindex(periods), "--", color=PALETTE["black"], label="Published")
    if outcome is not None:
        ax.plot(x, outcome.reindex(periods), "o", color=PALETTE["vermilion"], label="Outcome")
    label_periods(ax.xaxis, periods)
    ax.set_ylabel(literal(mean.name))
    ax.legend(ncols=2)
    return ax
