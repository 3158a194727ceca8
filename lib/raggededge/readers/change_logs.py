"""Tell a change log from a stack of whole vintages. They differ in what an absent row means."""

import numpy as np
from numpy.typing import NDArray

_Values = NDArray[np.float64]
_Mask = NDArray[np.bool_]


def carry_forward(values: _Values, has_row: _Mask) -> _Values:
    """Periods by vintages, each cell holding its last listed value, which may be a blank."""
    last = np.maximum.accumulate(np.where(has_row, np.arange(values.shape[1]), 0), axis=1)
    return np.take_along_axis(values, last, axis=1)


def kind_of(values: _Values, has_row: _Mask) -> str | None:
    """``"snapshots"``, ``"changes"``, or ``None`` if unclear. Both axes are in order.

    A change log never repeats a value, and most of its vintages are fragments: under half the
    size of an earlier one, or with a known period missing between or after those that they list.
    """
    standing = carry_forward(values, has_row)
    absent = ~has_row & ~np.isnan(standing)
    if not absent.any():
        return "snapshots"  # both readings agree
    repeats = (values[:, 1:] == standing[:, :-1]).sum()
    relisted = (has_row[:, 1:] & ~np.isnan(standing[:, :-1])).sum()
    sizes = has_row.sum(axis=0)
    gaps = (absent & np.logical_or.accumulate(has_row, axis=0)).any(axis=0)
    fragments = (gaps | (2 * sizes < np.maximum.accumulate(sizes)))[1:].mean()
    if not repeats:
        return "changes" if fragments >= 0.5 else None
    return "snapshots" if fragments < 0.5 and 20 * repeats >= relisted else None


def blanks_needed(values: _Values) -> _Mask:
    """Where a list of the published cells needs a blank row, to be read back as it was."""
    published = ~np.isnan(values)
    blanks = np.zeros_like(published)
    if kind_of(values, published) != "snapshots":
        blanks[:, 1:] = published[:, :-1] & ~published[:, 1:]
    return blanks
