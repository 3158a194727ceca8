"""``raggededge convert``: any vintage file as one long table."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer


def convert(
    file: Annotated[Path, typer.Argument(help="A Philadelphia Fed or ALFRED file of vintages.")],
) -> None:
    """Print every published value of FILE as CSV: period,vintage,value."""
    from raggededge.readers import read_vintages

    wide = read_vintages(file).to_wide()
    dates = wide.columns.strftime("%Y-%m-%d").tolist()
    try:
        sys.stdout.write("period,vintage,value\n")
        for period, values in zip(wide.index.astype(str), wide.to_numpy(), strict=True):
            # repr gives the shortest text that reads back as the same number.
            lines = [
                f"{period},{date},{value!r}\n"
                for date, value in zip(dates, values.tolist(), strict=True)
                if value == value  # not NaN
            ]
            sys.stdout.write("".join(lines))
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
