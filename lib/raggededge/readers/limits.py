"""How much a file may hold. Each limit is checked before the memory is spent."""

from raggededge.errors import InputError

# The largest Philadelphia Fed workbook is 3 MB, about 30 MB unpacked, and a million cells.
MAX_FILE_BYTES = 500_000_000
MAX_BYTES = 1_000_000_000
MAX_CELLS = 50_000_000


def check_file(size: int, source: str) -> None:
    _check(size, MAX_FILE_BYTES, "bytes", source)


def check_unpacked(size: int, source: str) -> None:
    _check(size, MAX_BYTES, "bytes unpacked", source)


def check_cells(count: int, source: str) -> None:
    _check(count, MAX_CELLS, "cells", source)


def _check(count: int, limit: int, unit: str, source: str) -> None:
    if count > limit:
        raise InputError(f"{source}: holds at least {count:,} {unit}; the limit is {limit:,}")
