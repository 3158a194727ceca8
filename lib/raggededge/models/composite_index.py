"""A composite index of indicators, built in the manner of The Conference Board."""

from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass

import numpy as np
import pandas as pd

from raggededge.errors import InputError
from raggededge.models.panels import check_variation, consecutive, numbers


def symmetric_changes(levels: pd.DataFrame, differences: Collection[str] = ()) -> pd.DataFrame:
    """200 (x[t] - x[t-1]) / (x[t] + x[t-1]), or x[t] - x[t-1] for the series in `differences`.

    The first period has no change, and is left out.

    >>> months = pd.period_range("2003-01", periods=2, freq="M")
    >>> symmetric_changes(pd.DataFrame({"a": [90, 110], "b": [1, -1]}, months), ["b"]).values
    array([[20., -2.]])
    """
    levels = consecutive(levels)
    values, plain = numbers(levels), _among(levels.columns, differences)
    if (wrong := (values <= 0) & ~plain).any():
        row, place = np.argwhere(wrong)[0]
        raise InputError(
            f"{levels.columns[place]}: the value for {levels.index[row]} is not positive; "
            "list the series in differences"
        )
    scale = np.where(plain, 1, (values[1:] + values[:-1]) / 200)
    return pd.DataFrame(np.diff(values, axis=0) / scale, levels.index[1:], levels.columns)


def inverse_volatility_weights(changes: pd.DataFrame) -> pd.Series:
    """One over each series' standard deviation, scaled to sum to one.

    >>> inverse_volatility_weights(pd.DataFrame({"a": [0, 1], "b": [0, 3]})).round(2).tolist()
    [0.75, 0.25]
    """
    check_variation(changes)
    inverse = 1 / np.nanstd(numbers(changes), axis=0)
    return pd.Series(inverse / inverse.sum(), changes.columns, name="weight")


@dataclass(frozen=True, eq=False)
class CompositeIndex:
    """An index whose symmetric per cent change is i[t] = sum of weight[j] change[j, t].

    The series in `inverted` enter with a minus sign. Levels are chained by
    I[t] = I[t-1] (200 + i[t]) / (200 - i[t]). Source: Bouwman and Jacobs (2005), section 3.

    >>> index = CompositeIndex(pd.Series({"orders": 0.75, "claims": 0.25}), inverted=["claims"])
    >>> month = pd.PeriodIndex(["2003-02"], freq="M")
    >>> changes = pd.DataFrame({"orders": [40.0], "claims": [-40.0]}, month)
    >>> index.growth(changes).tolist(), index.level(changes).tolist()
    ([40.0], [100.0, 150.0])
    """

    weights: pd.Series
    _: KW_ONLY
    inverted: Collection[str] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.weights, pd.Series) or self.weights.index.has_duplicates:
            raise InputError("weights must be a Series with one entry for each indicator")
        if self.weights.empty or not (numbers(self.weights.to_frame("weights")) >= 0).all():
            raise InputError("weights must be zero or more; list a contrary series in inverted")
        _among(self.weights.index, self.inverted)

    def contributions(self, changes: pd.DataFrame) -> pd.DataFrame:
        """Each indicator's signed and weighted change."""
        changes, series = consecutive(changes), self.weights.index
        _among(changes.columns, series)
        signed = np.where(_among(series, self.inverted), -1, 1) * self.weights.to_numpy(float)
        return pd.DataFrame(numbers(changes[series]) * signed, changes.index, series)

    def growth(self, changes: pd.DataFrame) -> pd.Series:
        """i[t]. It is NaN wherever an indicator is missing."""
        return self.contributions(changes).sum(axis=1, skipna=False).rename("growth")

    def level(self, changes: pd.DataFrame, base: str | None = None) -> pd.Series:
        """I[t]: 100 in the period before the first change, or on average in the year `base`."""
        growth = self.growth(changes)
        if (wild := growth.abs() >= 200).any():
            raise InputError(f"{wild.idxmax()}: a symmetric change must be within 200 per cent")
        chained = np.cumprod(np.r_[100, (200 + growth) / (200 - growth)])
        periods = pd.period_range(end=growth.index[-1], periods=len(chained))
        level = pd.Series(chained, periods, name="index")
        if base is None:
            return level
        years = pd.period_range(periods[0] - 1, periods[-1] + 1).strftime("%Y")
        year = level[years[1:-1] == str(base)]
        if year.empty or year.isna().any() or str(base) in (years[0], years[-1]):
            raise InputError(f"the index is not known throughout the base year {base}")
        return 100 * level / year.mean()


def _among(series: pd.Index, names: Collection[str]) -> np.ndarray:
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if name not in series:
            raise InputError(f"{name}: there is no such series")
    return series.isin(listed)
