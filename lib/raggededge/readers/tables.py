"""What a layout finds in a grid, and the parts that the layouts with vintage columns share."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from raggededge.readers.choices import Choices
from raggededge.readers.grids import Grid
from raggededge.readers.numerals import is_number, parse_numbers
from raggededge.readers.periods import is_period
from raggededge.readers.spellings import CellError, cell_text, shown


@dataclass(frozen=True)
class Table:
    """Periods by vintage dates, in the file's order and with any duplicates still in."""

    wide: pd.DataFrame
    notes: tuple[str, ...] = ()  # what was assumed
    joinable: bool = True  # a part of a change log is not: it lacks the values before it


@dataclass(frozen=True)
class Found:
    """A series in a grid. Only the one that is asked for is read, so no other is in the way."""

    name: str  # empty if the table gives none
    read: Callable[[], Table]


def read_body(
    grid: Grid,
    header: int,
    stub: int,
    columns: list[int],
    choices: Choices,
    *,
    skipped_columns: Collection[int] = (),
    dated: Callable[[object], bool] = is_period,
    skipped: Callable[[object], bool] = lambda label: False,
    heading: str = "vintage",
) -> tuple[list[int], NDArray[np.float64]]:
    """The rows of data under row ``header``, whose labels are in column ``stub``, and their values.

    A number outside ``columns`` is an error, unless its row or its column is skipped.
    """
    labels = grid.rows[header]
    used = {stub, *columns}
    width = max(used) + 1
    if 0 not in used and not cell_text(labels[0]) and _counts_rows(grid, header):
        used.add(0)
    unused = [j for j in range(width) if j not in used]

    rows = []
    for i, row in enumerate(grid.rows[header + 1 :], header + 1):
        label = row[stub] if stub < len(row) else ""
        if not dated(label) and (row == labels or skipped(label) or not any(map(is_number, row))):
            continue  # a blank row, a footnote or a repeated header
        for j in (*unused, *range(width, len(row))):
            if j < len(row) and j not in skipped_columns and is_number(row[j]):
                name = shown(labels[j] if j < len(labels) else "")
                raise grid.error(i, j, f"has a number under {name}, which names no {heading}")
        if len(row) < width:
            raise grid.error(i, None, f"ends after {len(row)} of {width} cells; is it cut short?")
        rows.append(i)
    if not rows:
        raise grid.error(header, None, "there are no observations under this header")

    cells = np.array([grid.rows[i][:width] for i in rows], dtype=object)
    try:
        values = parse_numbers(cells[:, columns].ravel(), grid.delimiter, choices.decimal)
    except CellError as error:
        i, j = divmod(error.position, len(columns))
        raise grid.error(rows[i], columns[j], str(error)) from None
    return rows, values.reshape(len(rows), -1)


def _counts_rows(grid: Grid, header: int) -> bool:
    """Whether the first column is the row numbers that R and pandas write."""
    first = [cell_text(row[0]) for row in grid.rows[header + 1 : header + 3] if row]
    return first in (["0", "1"], ["1", "2"])


def holds_only_changes(wide: pd.DataFrame) -> bool:
    """Whether no value is ever repeated, and most vintages lack periods of the one before."""
    wide = wide.sort_index(axis=1)
    values, standing = wide.to_numpy(), wide.ffill(axis=1).to_numpy()
    lacking = (np.isnan(values[:, 1:]) & ~np.isnan(values[:, :-1])).any(axis=0)
    return 2 * lacking.sum() > len(lacking) and not (values[:, 1:] == standing[:, :-1]).any()
