"""A cell as text, and the error for one that cannot be read."""

from typing import Any


class CellError(ValueError):
    """The cell at ``position`` cannot be read. The caller knows where that is in the file."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause)
        self.position = position


def cell_text(cell: Any) -> str:
    """A cell as trimmed lower-case text, with plain spaces and minus signs."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(str(cell).replace("−", "-").split()).strip("'\ufeff\u200b").lower()


def shown(cell: Any) -> str:
    """A cell as an error message quotes it: short and on one line."""
    return repr(str(cell)[:40])
