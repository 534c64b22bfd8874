"""Inside an xlsx file: its cells as written, its size, and the flaws that stop calamine."""

import io
import re
from collections.abc import Iterator
from typing import IO, Any
from zipfile import ZipFile

from lxml import etree

_DIMENSION = re.compile(rb'dimension ref="[A-Z]{1,3}\d{1,7}:([A-Z]{1,3}\d{1,7})"')
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d{1,7})")
_ROW_ZERO = re.compile(rb'(row) r="0"')
"""SAP numbers its first row so."""
_STYLE_OF_A_VAST_NUMBER = re.compile(
    rb' s="\d{1,6}"(?=[^<>]{0,80}><(?:\w{1,8}:)?v>-?(?:\d{9}|[\d.]{1,20}[eE]\+?\d))'
)
"""Formatted as a date or a duration, such a number overflows."""


def parsed(xml: bytes) -> Any:
    return etree.fromstring(xml, etree.XMLParser(resolve_entities=False, huge_tree=True))


def cells(xml: IO[bytes]) -> Iterator[tuple[int, int, Any]]:
    """Each cell that holds something, with its row and column counted from zero."""
    row = -1
    for _, element in etree.iterparse(xml, tag="{*}row", resolve_entities=False):
        row, column = max(int(element.get("r", 0)) - 1, row + 1), -1
        for cell in element:
            row, column = _place(cell.get("r", "")) or (row, column + 1)
            if len(cell):
                yield row, column, cell
        element.clear()


def extents(archive: ZipFile, modest: int) -> Iterator[tuple[int, int]]:
    """The rows and columns that the filled cells span, in each sheet that claims to be large."""
    for part in _sheet_parts(archive):
        with archive.open(part) as stream:
            claimed = _DIMENSION.search(stream.read(4096))
        last = _place(claimed[1].decode()) if claimed else None
        if last and (last[0] + 1) * (last[1] + 1) <= modest:
            continue
        rows = columns = 0
        for row, column, _ in cells(archive.open(part)):
            rows, columns = max(rows, row + 1), max(columns, column + 1)
        yield rows, columns


def mended(archive: ZipFile) -> bytes | None:
    """A copy without the flaws, if it has any."""
    changed = {}
    for part in _sheet_parts(archive):
        xml = archive.read(part)
        if (sound := _STYLE_OF_A_VAST_NUMBER.sub(b"", _ROW_ZERO.sub(rb"\1", xml))) != xml:
            changed[part] = sound
    if not changed:
        return None
    with ZipFile(copy := io.BytesIO(), "w") as written:
        for part in dict.fromkeys(archive.namelist()):
            written.writestr(part, changed.get(part) or archive.read(part))
    return copy.getvalue()


def sheet_xml(archive: ZipFile, name: str) -> bytes:
    sheets = parsed(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    link = {sheet.get("name"): attributes(sheet).get("id") for sheet in sheets}[name]
    links = parsed(archive.read("xl/_rels/workbook.xml.rels"))
    target = {entry.get("Id"): entry.get("Target", "") for entry in links}[link]
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def number_formats(archive: ZipFile) -> dict[str, str]:
    """The workbook's own formats, by the style that a cell names."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = parsed(archive.read("xl/styles.xml"))
    own = {f.get("numFmtId"): f.get("formatCode") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(at): form for at, style in used if (form := own.get(style.get("numFmtId")))}


def counts_from_1904(archive: ZipFile) -> bool:
    settings = parsed(archive.read("xl/workbook.xml")).find("{*}workbookPr")
    return settings is not None and settings.get("date1904") in ("1", "true")


def attributes(element: Any) -> dict[str, str]:
    """Without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _sheet_parts(archive: ZipFile) -> list[str]:
    return [part for part in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part)]


def _place(reference: str) -> tuple[int, int] | None:
    if not (found := _REFERENCE.fullmatch(reference)):
        return None
    letters = enumerate(reversed(found[1]))
    return max(int(found[2]) - 1, 0), sum(26**at * (ord(c) - ord("@")) for at, c in letters) - 1
