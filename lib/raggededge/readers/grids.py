"""From a file to grids of cells. Its format is told from its content, not from its name."""

import gzip
import io
import json
import zipfile
import zlib
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from raggededge.errors import InputError
from raggededge.readers.choices import Choices
from raggededge.readers.delimited import decode, split
from raggededge.readers.frames import parquet_rows
from raggededge.readers.limits import check_cells, check_file, check_unpacked
from raggededge.readers.workbooks import read_sheets

_ZIP, _XLS, _GZIP, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"PAR1"
_TABLES = (".csv", ".tsv", ".txt", ".xls", ".xlsx", ".json", ".parquet", ".gz")
_NO_CHOICES = Choices()
HEADER_WITHIN = 100  # rows


@dataclass(frozen=True)
class Grid:
    """One sheet or text table. A cell is a string, a number or a date; ``""`` is empty."""

    source: str
    rows: list[list[Any]]
    delimiter: str = ""
    label: str = ""  # the name of the sheet or member
    guessed_encoding: bool = False
    payload: Any = None  # JSON has this, and no rows

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        """An error at a place given from 0 and shown from 1, as a spreadsheet would."""
        place = f"row {row + 1}" + ("" if column is None else f", column {column + 1}")
        return InputError(f"{self.source}, {place}: {cause}")


def read_grids(path: Path, choices: Choices = _NO_CHOICES) -> list[Grid]:
    """Every table in a text file, a workbook or a Parquet file, or in a zip or gzip of those."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    try:
        check_file(path.stat().st_size, str(path))
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if not content:
        raise InputError(f"{path}: is empty")
    return parse_grids(content, str(path), choices)


def parse_grids(content: bytes, source: str, choices: Choices) -> list[Grid]:
    return _Unpacker(source, choices).grids(content, source, in_archive=False)


@dataclass
class _Unpacker:
    """Opens containers, and holds their members together to the limits."""

    whole: str
    choices: Choices
    size: int = 0
    cells: int = 0

    def grids(self, content: bytes, source: str, in_archive: bool) -> list[Grid]:
        try:
            if content.startswith(_GZIP):
                content = self._gunzip(content)
            if not content.startswith(_ZIP):
                return self._tables(content, source, None)
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                self._unpack(sum(member.file_size for member in archive.infolist()))
                names = archive.namelist()
                if {"[Content_Types].xml", "mimetype"} & set(names):
                    return self._tables(content, source, archive)
                if in_archive:
                    raise InputError(f"{source}: is a zip inside a zip; unpack it first")
                return [
                    replace(grid, label=grid.label or PurePosixPath(name).stem)
                    for name in names
                    if name.lower().endswith(_TABLES) and not name.startswith("__MACOSX/")
                    for grid in self.grids(archive.read(name), f"{source}, member {name!r}", True)
                ]
        except (
            zipfile.BadZipFile,
            zlib.error,
            OSError,
            EOFError,
            RuntimeError,
            ElementTree.ParseError,
        ) as error:
            raise InputError(f"{source}: cannot be unpacked ({error})") from None

    def _unpack(self, size: int) -> None:
        self.size += size
        check_unpacked(self.size, self.whole)

    def _gunzip(self, content: bytes) -> bytes:
        # A gzip states its size only modulo 4 GB, so it is measured before it is kept.
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            while chunk := stream.read(1 << 22):
                self._unpack(len(chunk))
        return gzip.decompress(content)

    def _tables(self, content: bytes, source: str, xlsx: zipfile.ZipFile | None) -> list[Grid]:
        if xlsx or content.startswith(_XLS):
            sheets = read_sheets(content, source, xlsx, self.choices.sheet).items()
            grids = [Grid(f"{source}, sheet {name!r}", rows, label=name) for name, rows in sheets]
        elif content.startswith(_PARQUET):
            grids = [Grid(source, parquet_rows(content, source))]
        else:
            grids = [_text_grid(content, source, self.choices.encoding)]
        self.cells += sum(len(row) for grid in grids for row in grid.rows)
        check_cells(self.cells, self.whole)
        return grids


def _text_grid(content: bytes, source: str, encoding: str | None) -> Grid:
    text, guessed = decode(content, source, encoding)
    if not text[:1000].lstrip().startswith("{"):
        return Grid(source, *split(text, source), guessed_encoding=guessed)
    check_cells(text.count(","), source)
    try:
        return Grid(source, [], payload=json.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: is not valid JSON ({error})") from None
