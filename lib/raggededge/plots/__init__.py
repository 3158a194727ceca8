"""One style, and charts of vintages and of uncertain estimates.

Each chart draws on ``ax``, or on a new figure, and returns the Axes. A period is drawn at its
first day, so ``ax.plot(series.index.to_timestamp(), series)`` adds a line in the right place.
"""

from raggededge.plots.appearance import PALETTE, style, use_style
from raggededge.plots.fan import fan_chart
from raggededge.plots.news import waterfall
from raggededge.plots.revisions import triangle, vintage_lines

__all__ = ["PALETTE", "fan_chart", "style", "triangle", "use_style", "vintage_lines", "waterfall"]
