"""The colours, the style and the axes that every chart shares."""

from contextlib import AbstractContextManager
from types import MappingProxyType
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib import dates as mdates
from matplotlib.axis import Axis
from matplotlib.rcsetup import cycler

# Okabe and Ito's colours, which colour-blind readers can tell apart, and a grey for context.
PALETTE = MappingProxyType(
    {
        "blue": "#0072B2",
        "vermilion": "#D55E00",
        "green": "#009E73",
        "orange": "#E69F00",
        "purple": "#CC79A7",
        "sky": "#56B4E9",
        "black": "#222222",
        "grey": "#8C8C8C",
    }
)

SETTINGS: dict[Any, Any] = {
    "figure.figsize": (7.5, 4.0),
    "figure.constrained_layout.use": True,
    "figure.titlesize": 12,
    "figure.titleweight": "bold",
    "font.size": 10,
    "axes.prop_cycle": cycler(color=list(PALETTE.values())),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": PALETTE["grey"],
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#E6E6E6",
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "date.converter": "concise",
    "pdf.fonttype": 42,  # Journals refuse the default Type 3 fonts.
}


def use_style() -> None:
    """Draw every later figure in the book's style."""
    mpl.rcParams.update(SETTINGS)


def style() -> AbstractContextManager[None]:
    """The book's style within a ``with`` block only.

    >>> with style():
    ...     mpl.rcParams["axes.titlelocation"]
    'left'
    """
    return mpl.rc_context(SETTINGS)


def literal(name: object) -> str:
    """A user's text, protected from being read as mathematics between dollar signs."""
    return "" if name is None else str(name).replace("$", r"\$")


def label_periods(axis: Axis, periods: pd.PeriodIndex) -> None:
    """Name the ticks of a short dated axis as periods. A long one is marked in years anyway."""
    months = (periods.max().end_time - periods.min().start_time).days / 30.4
    if months > 60:
        return
    length = {"Y": 12, "Q": 3}.get(periods.freqstr[0], 1)
    step = next(step for step in (1, 3, 6, 12) if step >= length and months <= 8 * step)
    axis.set_major_locator(mdates.MonthLocator(range(1, 13, step)))
    axis.set_major_formatter(lambda x, _: str(pd.Period(mdates.num2date(x).date(), periods.freq)))
