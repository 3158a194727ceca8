"""From a DataFrame, or a Parquet file of one, to rows of cells."""

import io
from typing import Any

import pandas as pd

from raggededge.errors import InputError
from raggededge.readers.limits import check_cells, check_unpacked
from raggededge.vintages.axes import period_axis


def frame_rows(frame: pd.DataFrame, source: str) -> list[list[Any]]:
    """The header and the rows. The index comes first, unless it only counts the rows."""
    check_cells(frame.size, source)
    index, labels = frame.index, frame.columns
    while labels.nlevels > 1:  # as `pivot` leaves them
        if labels.get_level_values(0).nunique() > 1:
            raise InputError(f"{source}: has several levels of columns; select one series first")
        labels = labels.droplevel(0)
    counts = (
        index.name is None
        and pd.api.types.is_integer_dtype(index)
        and not ((index >= 1000) & (index < 3000)).all()
    )
    levels = [] if counts else [index.get_level_values(k) for k in range(index.nlevels)]
    columns = [*levels, *(pd.Index(frame.iloc[:, k]) for k in range(frame.shape[1]))]
    header = [level.name or "" for level in levels] + _cells(labels)
    return [header, *map(list, zip(*map(_cells, columns), strict=True))]


def _cells(column: pd.Index) -> list[Any]:
    if isinstance(column, pd.PeriodIndex):
        period_axis(column.dropna())  # as text, a fiscal quarter would pass for a calendar one
    if isinstance(column, pd.PeriodIndex | pd.DatetimeIndex):
        codes, distinct = pd.factorize(column)
        texts = [*map(str, distinct), ""]
        return [texts[code] for code in codes.tolist()]
    cells = column.to_numpy(dtype=object, copy=True)
    cells[column.isna()] = ""
    return [cell if isinstance(cell, str | int | float) else str(cell) for cell in cells]


def parquet_rows(content: bytes, source: str) -> list[list[Any]]:
    import pyarrow.parquet  # slow to import, and seldom needed

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        facts = file.metadata
        check_cells(facts.num_rows * facts.num_columns, source)
        groups = map(facts.row_group, range(facts.num_row_groups))
        check_unpacked(sum(group.total_byte_size for group in groups), source)
        frame = file.read().to_pandas()
    except (pyarrow.ArrowException, OSError, TypeError) as error:
        cause = " ".join(str(error).split())
        raise InputError(f"{source}: is not a readable Parquet file ({cause})") from None
    return frame_rows(frame, source)
