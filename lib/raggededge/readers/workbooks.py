"""From a workbook to the rows of its sheets."""

import io
import re
import zipfile
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from raggededge.errors import InputError
from raggededge.readers.choices import advice, listed
from raggededge.readers.limits import check_cells

_ErrorCell = tuple[int, int, str]  # row, column, text
_WIDEST, _CHUNK = 16_384, 1 << 22


def read_sheets(
    content: bytes, source: str, xlsx: zipfile.ZipFile | None, only: str | None
) -> dict[str, list[list[Any]]]:
    """Rows by sheet name. ``xlsx`` is the same content, opened, if it is a zip."""
    errors = _inspect(xlsx, source) if xlsx else {}
    sheets, cells = {}, 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [n for n in book.sheet_names if only is None or n.casefold() == only.casefold()]
        if not names:
            known = listed(book.sheet_names)
            raise InputError(f"{source}: has no sheet {only!r}, only {known}; {advice('sheet')}")
        for name in names:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            check_cells(cells, source)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.height else []
            for row, column, text in errors.get(name, []):
                rows[row][column] = text
            sheets[name] = rows
    except (CalamineError, IndexError) as error:
        raise InputError(f"{source}: is not a readable workbook ({error})") from None
    return sheets


def _inspect(xlsx: zipfile.ZipFile, source: str) -> dict[str, list[_ErrorCell]]:
    """Check each sheet's extent, and find cells such as ``#DIV/0!``, which calamine blanks."""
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
        member, name = members.get(link, ""), sheet.get("name", "")
        xml = xlsx.read(member) if member in xlsx.namelist() else b""
        _check_extent(xml, f"{source}, sheet {name!r}")
        for match in re.finditer(rb"<v>(#(?!N/A)[^<]*)", xml):
            start = xml.rfind(b"<c ", 0, match.start())
            if place := re.search(rb' r="([A-Z]+)(\d+)"', xml[start : match.start()]):
                cell = int(place[2]) - 1, _column(place[1]) - 1, match[1].decode(errors="replace")
                errors.setdefault(name, []).append(cell)
    return errors


def _check_extent(xml: bytes, source: str) -> None:
    """Calamine fills the whole rectangle, so one stray cell far away could take all the memory."""
    last = xml.rfind(b"<c ", 0, max(xml.rfind(b"</c>"), 0))
    place = re.search(rb' r="[A-Z]+(\d+)"', xml[max(last, 0) :][:200])
    height = int(place[1]) if place else 0
    try:
        check_cells(height * _WIDEST, source)
    except InputError:  # only so tall a sheet is worth a scan for its width
        for start in range(0, len(xml), _CHUNK):
            chunk = xml[start : start + _CHUNK + 200]
            letters = set(re.findall(rb'<c r="([A-Z]+)[^>]*[^/]>', chunk))
            check_cells(height * max(map(_column, letters), default=0), source)


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(letters[::-1]))
