"""From a file to grids of cells. Containers, encodings and delimiters are dealt with here alone."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from raggededge.errors import InputError

# The largest Philadelphia Fed workbook is 3 MB, and about 30 MB unpacked.
MAX_BYTES = 1_000_000_000
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TABLES = (".csv", ".tsv", ".txt", ".xls", ".xlsx")
_ErrorCell = tuple[int, int, str]  # row, column, text


@dataclass(frozen=True)
class Grid:
    """One sheet or text table. A cell is a string, a number or a date; ``""`` is empty."""

    source: str
    rows: list[list[Any]]
    delimiter: str = ""

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        """An error at a place given from 0 and shown from 1, as a spreadsheet would."""
        place = f"row {row + 1}" + ("" if column is None else f", column {column + 1}")
        return InputError(f"{self.source}, {place}: {cause}")


def read_grids(path: Path) -> list[Grid]:
    """Every table in a text file, a workbook, or a zip of those, told apart by content."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    try:
        check_size(path.stat().st_size, str(path))
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if not content:
        raise InputError(f"{path}: is empty")
    return parse_grids(content, str(path), in_archive=False)


def check_size(size: int, source: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{source}: holds {size:,} bytes; the limit is {MAX_BYTES:,}")


def parse_grids(content: bytes, source: str, in_archive: bool) -> list[Grid]:
    if content.startswith(_XLS):
        return _sheets(content, source, {})
    if not content.startswith(_ZIP):
        return [_text_table(_decode(content, source), source)]
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()), source)
            names = archive.namelist()
            if {"[Content_Types].xml", "mimetype"} & set(names):
                return _sheets(content, source, _error_cells(archive))
            if in_archive:
                raise InputError(f"{source}: is a zip inside a zip; unpack it first")
            members = {
                name: archive.read(name)
                for name in names
                if name.lower().endswith(_TABLES) and not name.startswith("__MACOSX/")
            }
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
        ElementTree.ParseError,
    ) as error:
        raise InputError(f"{source}: cannot be unpacked ({error})") from None
    return [
        grid
        for name, member in members.items()
        for grid in parse_grids(member, f"{source}, member {name!r}", in_archive=True)
    ]


def _sheets(content: bytes, source: str, errors: dict[str, list[_ErrorCell]]) -> list[Grid]:
    grids = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.height else []
            for row, column, text in errors.get(name, []):
                rows[row][column] = text
            grids.append(Grid(f"{source}, sheet {name!r}", rows))
    except (CalamineError, IndexError) as error:
        raise InputError(f"{source}: is not a readable workbook ({error})") from None
    return grids


def _error_cells(xlsx: zipfile.ZipFile) -> dict[str, list[_ErrorCell]]:
    """Cells such as ``#DIV/0!``, by sheet. Calamine would pass them off as empty."""
    index, links = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not {index, links} <= set(xlsx.namelist()):
        return {}
    members = {
        link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/")
        for link in ElementTree.fromstring(xlsx.read(links))
    }
    errors: dict[str, list[_ErrorCell]] = {}
    for sheet in ElementTree.fromstring(xlsx.read(index)).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        member = members.get(link, "")
        xml = xlsx.read(member) if member in xlsx.namelist() else b""
        for match in re.finditer(rb"<v>(#(?!N/A)[^<]*)", xml):
            start = xml.rfind(b"<c ", 0, match.start())
            if place := re.search(rb' r="([A-Z]+)(\d+)"', xml[start : match.start()]):
                column = sum((letter - 64) * 26**k for k, letter in enumerate(place[1][::-1]))
                cell = int(place[2]) - 1, column - 1, match[1].decode(errors="replace")
                errors.setdefault(sheet.get("name", ""), []).append(cell)
    return errors


def _decode(content: bytes, source: str) -> str:
    head = content[:200]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Digits and dates are the same in every code page, so a wrong one cannot change a value.
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{source}: is neither text, a workbook nor a zip")
    return text.rstrip("\x1a")  # the end-of-file mark of old Windows programs


def _text_table(text: str, source: str) -> Grid:
    def regularity(delimiter: str) -> tuple[int, int]:
        """How many of the first rows split into the same number of cells, and that number."""
        rows = islice(csv.reader(io.StringIO(text, newline=None), delimiter=delimiter), 200)
        try:
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0, 0
        return max(((count, width) for width, count in widths.items()), default=(0, 0))

    delimiter = max("\t;|,", key=regularity)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        return Grid(source, list(reader), delimiter)
    except csv.Error as error:
        raise InputError(f"{source}, row {reader.line_num}: is not a table ({error})") from None
