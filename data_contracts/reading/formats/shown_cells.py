"""Cells that show something else than calamine gives: errors like #N/A, and codes like 00123."""

import io
import re
from collections.abc import Iterator
from typing import TypeAlias
from zipfile import ZipFile

import xlrd

from data_contracts.reading.cells import TYPED
from data_contracts.reading.formats import xlsx
from data_contracts.reading.formats.encoding import as_utf8
from data_contracts.reading.report import Report

Shown: TypeAlias = tuple[int, int, str]
"""Row and column, counted from zero, and what the cell shows."""

_ERROR_OR_FORMULA = re.compile(rb't="e"|<(?:\w{1,8}:)?f[ >/]')
_EXCEL_97 = 80
_ZEROS = re.compile(r"(0{2,30})(?:;.*)?")


def shown_cells(
    data: bytes, sheet: str, position: int, encoding: str | None, report: Report
) -> list[Shown]:
    """Those of one sheet. The report is told whether the workbook counts its days from 1904."""
    if not data.startswith(b"PK"):
        return _in_xls(data, position, encoding, report)
    archive = ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" in archive.namelist():
        report.counts_from_1904 = xlsx.counts_from_1904(archive)
        return list(_in_xlsx(archive, sheet))
    if "content.xml" in archive.namelist():
        content = archive.read("content.xml")
        report.counts_from_1904 = b'null-date table:date-value="1904' in content
        return list(_in_ods(content, position))
    return []


def padded(number: object, number_format: str) -> str | None:
    """The number as a format like 00000 shows it, if it has such a format."""
    zeros, digits = _ZEROS.fullmatch(number_format), str(number).removesuffix(".0")
    return TYPED + digits.zfill(len(zeros[1])) if zeros and digits.isdecimal() else None


def _in_xlsx(archive: ZipFile, sheet: str) -> Iterator[Shown]:
    xml = xlsx.sheet_xml(archive, sheet)
    formats = {
        s: form for s, form in xlsx.number_formats(archive).items() if _ZEROS.fullmatch(form)
    }
    if not formats and not _ERROR_OR_FORMULA.search(xml):
        return
    for row, column, cell in xlsx.cells(io.BytesIO(xml)):
        kind, value = cell.get("t", "n"), cell.findtext("{*}v")
        if kind == "e" or (not value and kind != "str" and cell.find("{*}f") is not None):
            yield row, column, value or "#UNCALCULATED"
        elif kind == "n" and (code := padded(value, formats.get(cell.get("s"), ""))):
            yield row, column, code


def _in_ods(xml: bytes, position: int) -> Iterator[Shown]:
    if b'value-type="error"' not in xml and not re.search(rb"p>0\d", xml):
        return
    row = 0
    table = xlsx.parsed(xml).findall(".//{*}spreadsheet/{*}table")[position]
    for cells in table.iterfind(".//{*}table-row"):
        column, copies = 0, int(xlsx.attributes(cells).get("number-rows-repeated", 1))
        for cell in cells:
            kinds = [value for name, value in cell.items() if name.endswith("value-type")]
            text = "".join(cell.itertext())
            across = int(xlsx.attributes(cell).get("number-columns-repeated", 1))
            if "error" in kinds or ("float" in kinds and re.fullmatch(r"0\d+", text)):
                shown = text or "#ERROR" if "error" in kinds else TYPED + text
                yield from (
                    (row + down, column + right, shown)
                    for down in range(copies)
                    for right in range(across)
                )
            column += across
        row += copies


def _in_xls(data: bytes, position: int, encoding: str | None, report: Report) -> list[Shown]:
    """Before Excel 97, text was in a code page, which a file may state wrongly or not at all."""
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
            encoding_override="latin-1",
        )
        sheet = book.sheet_by_index(position)
    except Exception as problem:  # xlrd fails in many ways, assertions among them
        raise ValueError from problem
    formats = {
        at: book.format_map[style.format_key].format_str or ""
        for at, style in enumerate(book.xf_list)
        if style.format_key in book.format_map
    }
    report.counts_from_1904, shown, texts = bool(book.datemode), [], {}
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                shown.append((row, column, xlrd.error_text_from_code.get(cell.value, "#ERROR")))
            elif cell.ctype == xlrd.XL_CELL_TEXT:
                texts[row, column] = cell.value.replace("\x1e", "")
            elif cell.ctype == xlrd.XL_CELL_NUMBER and (
                code := padded(cell.value, formats.get(cell.xf_index, ""))
            ):
                shown.append((row, column, code))
    if book.biff_version < _EXCEL_97 and texts and (encoding or not book.codepage):
        recoded = as_utf8("\x1e".join(texts.values()).encode("latin-1"), encoding, report).decode()
        shown += [(*at, text) for at, text in zip(texts, recoded.split("\x1e"), strict=True)]
    return shown
