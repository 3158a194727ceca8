"""How the library's objects show themselves in a notebook."""

from collections.abc import Callable
from html import escape

import pandas as pd


def html_summary(
    title: str, table: pd.DataFrame, number: Callable[[float], str], missing: str = ""
) -> str:
    """A line of text above a table, which scrolls on a narrow screen."""
    body = table.to_html(
        na_rep=missing, float_format=lambda value: number(value).replace("-", "−"), border=0
    )
    return f'<p>{escape(title)}</p><div style="overflow-x:auto">{body}</div>'


def three_decimals(value: float) -> str:
    """With an exponent if the value would otherwise pass for zero."""
    return f"{value:z.3f}" if abs(value) >= 0.001 or abs(value) < 1e-12 else f"{value:.1e}"
