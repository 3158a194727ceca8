"""Checks on a panel: a DataFrame of periods by series."""

import numpy as np
import pandas as pd

from raggededge.errors import InputError


def consecutive(data: pd.DataFrame) -> pd.DataFrame:
    """`data` with a row for every period, so that a shift of one row is a lag of one period."""
    if not isinstance(data, pd.DataFrame) or not isinstance(data.index, pd.PeriodIndex):
        raise InputError("the data must be a DataFrame with a PeriodIndex")
    if data.empty:
        raise InputError("the data are empty")
    for axis in (data.index, data.columns):
        if axis.has_duplicates or axis.hasnans:
            label = axis[axis.duplicated() | axis.isna()][0]
            raise InputError(f"{label}: a period or a series is repeated or has no label")
    if (np.diff(data.index.asi8) == 1).all():
        return data
    return data.reindex(pd.period_range(data.index.min(), data.index.max()))


def numbers(frame: pd.DataFrame) -> np.ndarray:
    """The values as floats, each finite or NaN."""
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind in "fiub":
            continue
        column = frame.iloc[:, place].dropna()
        if dtype.kind != "O" or pd.to_numeric(column.astype(object), errors="coerce").isna().any():
            raise InputError(f"{frame.columns[place]}: values must be numbers")
    values = frame.to_numpy(dtype=float, na_value=np.nan)
    if np.isinf(values).any():
        row, place = np.argwhere(np.isinf(values))[0]
        raise InputError(f"{frame.columns[place]}: the value for {frame.index[row]} is infinite")
    return values


def check_variation(data: pd.DataFrame) -> None:
    """Refuse a series that is empty or constant."""
    for name, count in data.nunique().items():
        if count < 2:
            raise InputError(f"{name}: the series {'is constant' if count else 'has no data'}")
