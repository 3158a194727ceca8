"""Try every layout on every table of a file, and pick the series that is asked for."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from raggededge.errors import InputError
from raggededge.readers.choices import Choices, advice, listed
from raggededge.readers.frames import frame_rows
from raggededge.readers.fred_md import is_fred_md, is_fred_md_set, read_one_series
from raggededge.readers.grids import Grid, read_grids
from raggededge.readers.joining import join
from raggededge.readers.long_tables import alfred_json, long_table
from raggededge.readers.providers import alfred_wide, philadelphia, refuse_releases
from raggededge.readers.tables import Found
from raggededge.readers.triangles import triangle
from raggededge.vintages import Vintages

_Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_ALL = (alfred_json, long_table, philadelphia, alfred_wide, triangle)
_LAYOUTS = {
    "philadelphia": (philadelphia,),
    "alfred": (alfred_json, long_table, alfred_wide),
    "vintage-columns": (philadelphia, alfred_wide, triangle),
    "vintage-rows": (triangle,),
}


@dataclass(frozen=True)
class Reading:
    """A series, and a sentence for each thing that was assumed in reading it."""

    vintages: Vintages
    notes: tuple[str, ...]


def read_vintages(
    source: _Source,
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

    It may be the Philadelphia Fed's, ALFRED's (wide, long or JSON), a set of FRED-MD files, a
    plain triangle either way round, a long table or a change log. A faulty or ambiguous source
    raises ``InputError``, which names the option that settles it.

    Parameters
    ----------
    source
        A DataFrame, or the path of delimited text, a workbook, Parquet or JSON, of a zip or gzip
        of those, or of a folder or tar of FRED-MD files.
    series
        Which series, if there are several. It names a table that has no name.
    layout
        ``"vintage-columns"`` or ``"vintage-rows"`` for a triangle. ``"snapshots"`` if each vintage
        is listed whole, ``"changes"`` if a value stands until replaced. Or ``"philadelphia"``,
        ``"alfred"`` or ``"fred-md"``.
    sheet
        The one sheet of a workbook to read. By default, sheets of one series are joined.
    dates
        ``"day-first"`` or ``"month-first"``, for ``1/2/2008``.
    decimal
        ``"point"`` or ``"comma"``, for ``1,234``.
    duplicates
        ``"first"`` or ``"last"``: which to keep of copies that disagree.
    encoding
        Of a text file, such as ``"cp1250"``.

    Examples
    --------
    >>> table = pd.DataFrame(
    ...     {"May-08 [M2]": [100, None], "Aug-08 [M2]": [101, 102]}, ["2008 Q1", "2008 Q2"])
    >>> gdp = read_vintages(table)
    >>> gdp.release(1).tolist(), gdp.as_of("2008-08-31").tolist()
    ([100.0, 102.0], [101.0, 102.0])
    """
    choices = Choices(series, layout, sheet, dates, decimal, duplicates, encoding)
    return read_with_notes(source, choices).vintages


def read_with_notes(source: _Source, choices: Choices) -> Reading:
    """As `read_vintages`, with what was assumed."""
    if isinstance(source, pd.DataFrame):
        place = "the DataFrame"
        return _read([Grid(place, frame_rows(source, place))], place, "", choices)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a DataFrame, got {type(source).__name__}")
    path = Path(source)
    if choices.layout != "fred-md" and not is_fred_md_set(path):
        grids = read_grids(path, choices)
        if not any(map(is_fred_md, grids)):
            return _read(grids, str(path), Path(path.name.removesuffix(".gz")).stem, choices)
    note = "Each vintage is dated the last day of the month in its file's name."
    return Reading(read_one_series(path, choices), (note,))


def _read(grids: list[Grid], source: str, stem: str, choices: Choices) -> Reading:
    guessed = any(grid.guessed_encoding for grid in grids)
    found = _select(_find(grids, source, choices), source, choices.series, guessed)
    table = join([part.read() for part in found], source, choices)
    name, notes = found[0].name or choices.series or stem, table.notes
    if guessed and not found[0].name.isascii():
        notes += (f"The name is read as Windows-1252 text; if it is wrong, {advice('encoding')}.",)
    return Reading(Vintages(table.wide, name), notes)


def _find(grids: list[Grid], source: str, choices: Choices) -> list[Found]:
    """What the first layout that fits each grid finds there."""
    layouts = _LAYOUTS.get(choices.layout or "", _ALL)
    pairs = [
        (grid, part)
        for grid in grids
        for part in next(filter(None, (layout(grid, choices) for layout in layouts)), [])
    ]
    if not pairs:
        for grid in grids:
            refuse_releases(grid)
        kind = f"is not in the layout {choices.layout!r}" if choices.layout else "unknown layout"
        raise InputError(
            f"{source}: {kind}; vintages are read from columns headed period, vintage and value, "
            "from dates along the top and down the side, or from headings such as ROUTPUT65Q4 "
            "and GDPC1_19911204"
        )
    if len(pairs) > 1 and any(part.name for _, part in pairs):
        # ALFRED's notes list dates too, and are no second series.
        pairs = [pair for pair in pairs if pair[1].name or "readme" not in pair[0].label.lower()]
    if len(pairs) == 1:
        return [pairs[0][1]]
    # Unnamed tables are different series, unless their sheets are named by years alone.
    return [
        part
        if part.name or re.fullmatch(r"\d{4} ?[-–] ?(?:\d{4})?", grid.label.strip())
        else replace(part, name=grid.label)
        for grid, part in pairs
    ]


def _select(found: list[Found], source: str, series: str | None, guessed: bool) -> list[Found]:
    names = list(dict.fromkeys(part.name for part in found))
    if names == [""] or (series is None and len(names) == 1):
        return found
    alike = [name for name in names if series and name.casefold() == series.strip().casefold()]
    if series in names or len(alike) == 1:
        return [part for part in found if part.name == (series if series in names else alike[0])]
    cause = "holds several series," if series is None else f"has no series {series!r}, only"
    remedy = advice("series")
    if guessed and not "".join(names).isascii():
        remedy += f"; the file is not UTF-8, so if these names look wrong, {advice('encoding')}"
    raise InputError(f"{source}: {cause} {listed(names)}; {remedy}")
