"""Tables in web pages and in Excel 2003's XML, both of which ERPs hand out named ".xls"."""

import email
import re
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

from lxml import etree

from data_contracts.reading.cells import TYPED, Grid, Score
from data_contracts.reading.formats import xlsx
from data_contracts.reading.formats.encoding import as_utf8
from data_contracts.reading.formats.sheets import TOP_ROWS, choose_sheet
from data_contracts.reading.formats.shown_cells import padded
from data_contracts.reading.formats.size_limits import MAX_COLUMNS, MAX_SHEET_CELLS
from data_contracts.reading.report import Report

MARKUP = re.compile(
    rb"\s*+<(?:[?!]|(?:html|table|head|meta|body|style|div|workbook)\b)", re.IGNORECASE
)
WEB_ARCHIVE = re.compile(rb"(?:\xef\xbb\xbf)?\s*+mime-version", re.IGNORECASE)

_DECLARED = re.compile(rb"""\s*+<.{0,2000}?(?:charset|encoding)=["']?([\w-]{3,20})""", re.I | re.S)
_SPREADSHEET = b"urn:schemas-microsoft-com:office:spreadsheet"
_CAPTIONS = ("caption", "h1", "h2", "h3", "h4", "p")


class _Cell(NamedTuple):
    """`column` is None for the next one that is free."""

    text: str
    across: int = 1
    down: int = 1
    column: int | None = None


def declared_encoding(data: bytes) -> str | None:
    """Unless it is one that pages declare whatever they hold."""
    found = _DECLARED.match(data)
    name = found[1].decode().lower() if found else ""
    return None if name in ("", "unicode", "us-ascii") or name.startswith("utf") else name


def page_in_archive(data: bytes, stated: str | None, report: Report) -> bytes:
    """The largest page of an MHTML file, in UTF-8."""
    message = email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip())
    pages = [
        (page, part.get_content_charset())
        for part in message.walk()
        if part.get_content_maintype() == "text"
        and isinstance(page := part.get_payload(decode=True), bytes)
    ]
    page, charset = max(pages, key=lambda each: each[0].lower().count(b"<tr"), default=(b"", None))
    return as_utf8(page, stated or declared_encoding(f"<charset={charset or ''}".encode()), report)


def read_markup(data: bytes, stated: str | None, score: Score, report: Report) -> Grid:
    """`data` is UTF-8, whatever it declares."""
    report.unit = "row"
    try:
        if _SPREADSHEET in data[:4000] and re.search(rb"<(\w{1,8}:)?Workbook\b", data[:4000]):
            rows = _xml_sheet(data, stated, score, report)
        else:
            rows = _laid_out(_web_page(data), report)
    except (etree.XMLSyntaxError, ValueError):
        raise report.refusal("format", "it is damaged. Export it again.") from None
    if not any(len(row) > 1 for row in rows):
        raise report.refusal(
            "format", "it is a web page or XML with no table in it. Export it as xlsx or CSV."
        )
    return Grid.of_rows(rows, max(map(len, rows)))


def _web_page(data: bytes) -> Iterable[list[_Cell]]:
    """The rows of all its tables, with the headings between them. Frames of tables give none."""
    parser = etree.HTMLParser(encoding="utf-8", huge_tree=True, remove_comments=True)
    if (page := etree.fromstring(data, parser)) is None:
        return
    etree.strip_elements(page, "script", "style", with_tail=False)
    for line_break in page.iter("br"):
        line_break.text = " "
    for element in page.iter("tr", *_CAPTIONS):
        if element.find(".//tr") is not None:
            continue
        if element.tag == "tr":
            yield [_web_cell(cell) for cell in element.iterchildren("td", "th")]
        elif next(element.iterancestors("tr", *_CAPTIONS), None) is None:
            yield [_web_cell(element)]


def _web_cell(cell: Any) -> _Cell:
    text = re.sub(r"[ \t\r\n]+", " ", "".join(cell.itertext())).strip(" ")
    spans = (cell.get(name, "") for name in ("colspan", "rowspan"))
    exact = cell.get("x:num") if not re.fullmatch(r"0\d+", text) else None
    return _Cell(TYPED + exact if exact else text, *(_count(span) or 1 for span in spans))


def _xml_sheet(data: bytes, stated: str | None, score: Score, report: Report) -> list[list[str]]:
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, huge_tree=True)
    book = etree.fromstring(data.lstrip(), parser)
    report.counts_from_1904 = book.find(".//{*}Date1904") is not None
    formats = {
        xlsx.attributes(form.getparent()).get("ID"): xlsx.attributes(form).get("Format", "")
        for form in book.iterfind("{*}Styles/{*}Style/{*}NumberFormat")
    }
    sheets = {xlsx.attributes(s).get("Name", ""): s for s in book.iterfind("{*}Worksheet")}

    def rows(name: str, most: int | None = None) -> list[list[str]]:
        lines: list[list[_Cell]] = []
        for row in sheets[name].findall("{*}Table/{*}Row")[:most]:
            index = _count(xlsx.attributes(row).get("Index", ""))
            lines += [[]] * min(index - 1 - len(lines), TOP_ROWS)
            lines.append([_xml_cell(cell, formats) for cell in row.iterfind("{*}Cell")])
        return _laid_out(lines, report)

    visible = [name for name, sheet in sheets.items() if sheet.find(".//{*}Visible") is None]
    top = partial(rows, most=TOP_ROWS)
    return rows(choose_sheet(list(sheets), visible, stated, top, score, report))


def _xml_cell(cell: Any, formats: dict[str | None, str]) -> _Cell:
    about, data = xlsx.attributes(cell), cell.find("{*}Data")
    text = "#UNCALCULATED" * ("Formula" in about) if data is None else "".join(data.itertext())
    if text and data is not None and xlsx.attributes(data).get("Type") in ("Number", "DateTime"):
        text = padded(text, formats.get(about.get("StyleID"), "")) or TYPED + text
    across, down, index = (_count(about.get(n, "")) for n in ("MergeAcross", "MergeDown", "Index"))
    return _Cell(text, across + 1, down + 1, index - 1 if index else None)


def _count(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 8 else 0


def _laid_out(lines: Iterable[list[_Cell]], report: Report) -> list[list[str]]:
    """A label that spans rows holds for each of them. A figure counts once."""
    rows: list[list[str]] = []
    hanging: dict[int, tuple[str, int]] = {}
    widest = 0
    for cells in lines:
        hanging = {at: (text, left - 1) for at, (text, left) in hanging.items() if left > 1}
        row, at = {at: text for at, (text, _) in hanging.items()}, 0
        for cell in cells:
            at = at if cell.column is None else cell.column
            while at in row:
                at += 1
            row[at] = cell.text
            report.require_within(at + 1, MAX_COLUMNS, "columns")
            if cell.down > 1:
                is_figure = at and re.fullmatch(rf"{TYPED}?-?\d+([.,]\d+)?", cell.text)
                hanging |= dict.fromkeys(range(at, at + min(cell.across, 50)), ("", cell.down))
                hanging[at] = "" if is_figure else cell.text, cell.down
            at += cell.across
        widest = max(widest, max(row, default=0) + 1)
        report.require_within(widest * (len(rows) + 1), MAX_SHEET_CELLS, "cells")
        rows.append([row.get(column, "") for column in range(max(row, default=-1) + 1)])
    return rows
