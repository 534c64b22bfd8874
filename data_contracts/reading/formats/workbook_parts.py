"""What calamine does not tell: which blank cells are errors such as #N/A, and a sheet's size."""

import io
import re
import struct
from collections.abc import Iterator
from typing import TypeAlias
from xml.etree import ElementTree
from zipfile import ZipFile

ErrorCell: TypeAlias = tuple[int, int, str]
"""Row and column, counted from zero, and what the cell shows."""

_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c ([^>]*?\br="([A-Z]+)(\d+)"[^>]*)(?<!/)>(.*?)</(?:\w+:)?c>', re.S
)
_XLSX_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_XLSX_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_XLSX_DIMENSION = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_XLS_SHEET_START = re.compile(rb"\x09\x08\x10\x00\x00\x06[\x10\x20\x40]\x00")
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(...\x00)..[\x00\x07\x0f\x17\x1d\x24\x2a]\x01"
    rb"|\x06\x00..(...\x00)..\x02\x00.\x00\x00\x00\xff\xff",
    re.S,
)


def error_cells(data: bytes, sheet: str, position: int) -> Iterator[ErrorCell]:
    """The sheet's errors, and its formulas that were saved without their result."""
    if not data.startswith(b"PK"):
        return _in_xls(data, position)
    archive = ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" in archive.namelist():
        return _in_xlsx(archive, sheet)
    if "content.xml" in archive.namelist():
        return _in_ods(archive.read("content.xml"), position)
    return iter(())


def xlsx_extent(archive: ZipFile, modest: int) -> Iterator[tuple[int, int]]:
    """The rows and columns that the filled cells span, in each sheet that claims to be large."""
    for part in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part):
            with archive.open(part) as stream:
                claimed = _XLSX_DIMENSION.search(stream.read(4096))
            if claimed and _column_number(claimed[1]) * int(claimed[2]) <= modest:
                continue
            rows, letters = 0, {b"A"}
            for cell in _XLSX_CELL.finditer(archive.read(part)):
                rows = max(rows, int(cell[3]))
                letters.add(cell[2])
            yield rows, max(map(_column_number, letters))


def _column_number(letters: bytes) -> int:
    return sum(26**place * (letter - ord("@")) for place, letter in enumerate(letters[::-1]))


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _in_xlsx(archive: ZipFile, sheet: str) -> Iterator[ErrorCell]:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = next(_attributes(entry)["id"] for entry in sheets if entry.get("name") == sheet)
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if b't="e"' not in xml and not _XLSX_FORMULA.search(xml):
        return
    for cell in _XLSX_CELL.finditer(xml):
        attributes, letters, row, content = cell.groups()
        failed = b't="e"' in attributes
        if failed or (_XLSX_FORMULA.search(content) and b't="str"' not in attributes):
            value = _XLSX_VALUE.search(content)
            if failed or not value:
                shown = value[1].decode() if value else "#UNCALCULATED"
                yield int(row) - 1, _column_number(letters) - 1, shown


def _in_ods(xml: bytes, position: int) -> Iterator[ErrorCell]:
    if b'value-type="error"' not in xml:
        return
    row = 0
    table = ElementTree.fromstring(xml).findall(".//{*}spreadsheet/{*}table")[position]
    for cells in table.iterfind(".//{*}table-row"):
        column = 0
        for cell in cells:
            attributes = _attributes(cell)
            if "error" in (value for name, value in cell.items() if name.endswith("value-type")):
                yield row, column, "".join(cell.itertext()) or "#ERROR"
            column += int(attributes.get("number-columns-repeated", 1))
        row += int(_attributes(cells).get("number-rows-repeated", 1))


def _in_xls(data: bytes, position: int) -> Iterator[ErrorCell]:
    """Finds the BOOLERR and FORMULA records that hold an error, by their fixed bytes."""
    for records in _XLS_SHEET_START.split(data)[position + 1 : position + 2]:
        for record in _XLS_ERROR.finditer(records):
            row, column = struct.unpack("<HH", record[1] or record[2])
            yield row, column, "#ERROR"
