"""Try every layout on every table of a file, and join what they find."""

import os
from pathlib import Path

import pandas as pd

from raggededge.errors import InputError
from raggededge.readers.grids import read_grids
from raggededge.readers.layouts import LAYOUTS
from raggededge.vintages import Vintages


def read_vintages(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    series: str | None = None,
    layout: str | None = None,
    sheet: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
) -> Vintages:
    """Read the vintages of one annual, quarterly or monthly series. The layout is detected.

    - The Philadelphia Fed's real-time data set, with columns such as ``ROUTPUT65Q4``. A vintage
      is dated the 15th of its month, or of its quarter's middle month.
    - ALFRED's "Observations by Vintage Date, All Observations", with columns such as
      ``GDPC1_19911204``.

    The file may be delimited text, a workbook or a zip of those. Sheets and members that hold
    parts of one series are joined. A faulty or ambiguous file raises ``InputError``.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "x.csv")
    ...     _ = file.write_bytes(b"DATE,X08Q2,X08Q3\\n2008:Q1,100,101\\n2008:Q2,#N/A,102\\n")
    ...     read_vintages(file).as_of("2008-08-15").tolist()
    [101.0, 102.0]
    """
    path = Path(source)
    tables = []
    for grid in read_grids(path):
        if table := next(filter(None, (layout(grid) for layout in LAYOUTS)), None):
            tables.append(table)
    if not tables:
        raise InputError(
            f"{path}: unknown layout; no row names vintages as the Philadelphia Fed "
            "(ROUTPUT65Q4) or ALFRED (GDPC1_19911204) does"
        )
    series = sorted({f"{table.name} ({table.wide.index.freqstr[0]})" for table in tables})
    if len(series) > 1:
        raise InputError(f"{path}: holds several series, {', '.join(series)}; keep one a file")
    parts = [_drop_repeats(table.wide, path) for table in tables]
    wide = _drop_repeats(pd.concat(parts, axis=1, sort=False), path)
    if wide.empty:
        raise InputError(f"{path}: every value is missing")
    return Vintages(wide.sort_index().sort_index(axis=1), name=tables[0].name)


def _drop_repeats(wide: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Keep one of each repeated period and vintage, provided that the copies agree."""
    for kind, other in (("period", "vintage"), ("vintage", "period")):
        for label in wide.index[wide.index.duplicated()].unique():
            copies = wide.loc[[label]]
            disputed = copies.columns[copies.nunique(dropna=False) > 1]
            if len(disputed):
                this, where = (str(key).removesuffix(" 00:00:00") for key in (label, disputed[0]))
                raise InputError(
                    f"{path}, {kind} {this}: appears more than once, "
                    f"with different values for {other} {where}"
                )
        wide = wide[~wide.index.duplicated()].T
    return wide
