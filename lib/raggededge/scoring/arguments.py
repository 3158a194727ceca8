"""The checks that every score and test makes on its arguments."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from raggededge.errors import InputError


def aligned(
    *, tables: Collection[str] = (), **arguments: ArrayLike
) -> tuple[list[np.ndarray], pd.Index]:
    """The arguments as finite arrays of one length, and their shared index, or else positions.

    A single number is repeated. The arguments named in `tables` may have columns.
    """
    arrays: dict[str, np.ndarray] = {}
    indexes: dict[str, pd.Index] = {}
    for name, given in arguments.items():
        try:
            if isinstance(given, pd.Series | pd.DataFrame):
                indexes[name] = given.index
                given = given.to_numpy(na_value=np.nan) if given.isna().any(axis=None) else given
            if np.asarray(given).dtype.kind not in "biufO":
                raise TypeError
            arrays[name] = np.ma.array(given, dtype=float).filled(np.nan)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be numbers") from None
        if arrays[name].ndim > 1 + (name in tables):
            raise InputError(f"{name} has too many dimensions: its shape is {arrays[name].shape}")
        if arrays[name].size == 0:
            raise InputError(f"{name} is empty")

    lengths = {name: len(array) for name, array in arrays.items() if array.ndim}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"the lengths differ: {listed}")
    first, index = next(iter(indexes.items()), ("", pd.RangeIndex(max([1, *lengths.values()]))))
    for name, other in indexes.items():
        if not other.equals(index):
            for ours, theirs in zip(index, other, strict=True):
                if ours != theirs:
                    raise InputError(f"the indexes differ: {name} has {theirs}, {first} has {ours}")

    values = [array if array.ndim else np.full(len(index), array) for array in arrays.values()]
    for name, array in zip(arrays, values, strict=True):
        require(np.isfinite(array), index, f"{name} is missing or infinite")
    return values, index


def require(holds: np.ndarray, index: pd.Index, complaint: str) -> None:
    if not holds.all():
        raise InputError(f"{complaint} at {index[np.argwhere(~holds)[0, 0]]}")


def standardised(
    outcome: ArrayLike, mean: ArrayLike, sd: ArrayLike
) -> tuple[np.ndarray, np.ndarray, pd.Index]:
    """(outcome - mean) / sd, sd and their index."""
    (actual, centre, spread), index = aligned(outcome=outcome, mean=mean, sd=sd)
    require(spread > 0, index, "sd is not positive")
    return (actual - centre) / spread, spread, index


def check_choice(value: object, name: str, choices: Collection[object]) -> None:
    if value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")
