import struct
from datetime import date, datetime
from email.message import EmailMessage

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from data_contracts.tables import LISTS, TABLES

HEADER = ["month", "item", "quantity"]
TABLE = [HEADER, [date(2025, 1, 1), "007", 1.234], [date(2025, 2, 1), 1001, 40]]
ROWS = [("2025-01", "007", 1.234), ("2025-02", "1001", 40)]


def save_xls(path, rows):
    book = xlwt.Workbook()
    book.add_sheet("Notes")
    sheet = book.add_sheet("Data")
    for at, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell == "#REF!":
                sheet.row(at).set_cell_error(column, cell)
            else:
                form = "yyyy-mm-dd" if isinstance(cell, date) else "General"
                sheet.write(at, column, cell, xlwt.easyxf(num_format_str=form))
    book.save(path / "sales.xls")
    return path / "sales.xls"


def save_ods(path, rows):
    book, table = OpenDocumentSpreadsheet(), Table(name="Data")
    for row in rows:
        table.addElement(cells := TableRow())
        for value in row:
            if isinstance(value, date):
                cell = TableCell(valuetype="date", datevalue=value.isoformat())
            elif value == "#REF!":
                cell = TableCell(valuetype="string", stringvalue="")
                calc = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
                cell.setAttrNS(calc, "value-type", "error")
            elif isinstance(value, str):
                cell = TableCell(valuetype="string")
            else:
                cell = TableCell(valuetype="float", value=value)
            cell.addElement(P(text=str(value)))
            cells.addElement(cell)
    book.spreadsheet.addElement(table)
    book.save(path / "sales.ods")
    return path / "sales.ods"


@pytest.fixture(params=["xlsx", "xls", "ods"])
def saved(request, tmp_path, workbook):
    savers = {"xlsx": lambda _, rows: workbook(Data=rows), "xls": save_xls, "ods": save_ods}
    return lambda rows: savers[request.param](tmp_path, rows)


def test_dates_and_numbers_are_taken_as_stored(read, saved):
    assert read(saved(TABLE)).rows() == ROWS


def test_error_cell_is_not_taken_for_a_blank(read, saved):
    error = read(saved([*TABLE, [date(2025, 3, 1), "T1", "#REF!"]])).error
    assert 'sheet "Data", row 4: "quantity" is "#' in error


def test_formula_without_a_result_is_not_taken_for_a_blank(read, workbook):
    assert "recalculate" in read(workbook(Data=[HEADER, ["2025-01", "T1", "=1+2"]])).error


def test_row_numbers_count_the_empty_rows_above(read, workbook):
    path = workbook(Data=[[], [], [None, *HEADER], [None, "2025-01", "T1", "x"]])
    assert "row 4" in read(path).error


def test_parquet(read, tmp_path):
    columns = {
        "month": pd.to_datetime(["2025-01-01", "2025-02-01"]),
        "item": pd.Categorical(["007", "1001"]),
        "quantity": [1.234, 40],
        "tags": [["a"], []],
    }
    pd.DataFrame(columns).to_parquet(tmp_path / "sales.parquet")
    assert read(tmp_path / "sales.parquet").rows() == ROWS


def test_text_that_calls_itself_xls(read, tmp_path):
    (tmp_path / "sales.xls").write_text("month\titem\tquantity\n2025-01\tT1\t3\n", "utf-16")
    assert read(tmp_path / "sales.xls").rows() == [("2025-01", "T1", 3)]


def test_sheet_named_for_the_table_is_chosen(read, workbook):
    months = ["Item", datetime(2025, 1, 1), datetime(2025, 2, 1)]
    path = workbook(Production=[months, ["T1", 9, 9]], Forecast=[months, ["T1", 1, 2]])
    outcome = read(path, "forecast")
    assert outcome.rows() == [("2025-01", "T1", 1), ("2025-02", "T1", 2)]
    assert outcome.warnings == []


def test_sheets_that_could_each_be_meant_are_asked_about(read, workbook):
    path = workbook(North=TABLE, South=TABLE[:2], Notes=[["Made by Kim"]])
    assert '"North" and "South"' in read(path).error
    assert read(path, sheet="south").rows() == ROWS[:1]
    assert 'Did you mean "South"' in read(path, sheet="Suoth").error


def test_merged_labels_hold_for_each_row(read, workbook):
    path = workbook(["A2:A3"], Data=[HEADER, [date(2025, 1, 1), "T1", 1], [None, "T2", 2]])
    assert read(path).rows() == [("2025-01", "T1", 1), ("2025-01", "T2", 2)]


def test_dates_that_excel_half_converted_are_refused(read, workbook):
    path = workbook(Data=[HEADER, [date(2025, 1, 3), "T1", 1], ["13/03/2025", "T1", 2]])
    assert "swapped" in read(path).error


def test_workbook_that_unpacks_too_large_is_refused(read, workbook, monkeypatch):
    monkeypatch.setattr("data_contracts.reading.formats.workbook.MAX_UNPACKED_BYTES", 1000)
    assert "when unpacked" in read(workbook(Data=TABLE)).error


def test_stray_cell_far_away_is_refused_before_it_fills_memory(read, tmp_path):
    book = xlsxwriter.Workbook(tmp_path / "sales.xlsx")
    sheet = book.add_worksheet()
    sheet.write_row(0, 0, HEADER)
    sheet.write("XFD1048576", "x")
    book.close()
    assert "stray cells" in read(tmp_path / "sales.xlsx").error


def formatted(path, rows, column, number_format, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for (cell,) in book.active[f"{column}2:{column}{len(rows)}"]:
        cell.number_format = number_format
    book.save(path / "sales.xlsx")
    return path / "sales.xlsx"


def test_codes_are_read_as_excel_shows_them(read, tmp_path):
    path = formatted(tmp_path, [HEADER, ["2025-01", 123, 4]], "B", "00000")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for at, (name, cell) in enumerate(zip(HEADER, ["2025-01", 123, 4], strict=True)):
        sheet.write(0, at, name)
        sheet.write(1, at, cell, xlwt.easyxf(num_format_str="00000"))
    book.save(tmp_path / "sales.xls")
    assert read(path).rows() == read(tmp_path / "sales.xls").rows() == [("2025-01", "00123", 4)]


def test_a_code_too_long_for_a_number_is_refused(read, workbook):
    assert "rounded" in read(workbook(Data=[HEADER, ["2025-01", 12345678901234567, 1]])).error


def test_bare_serials_count_from_the_workbooks_own_epoch(read, tmp_path):
    days = (date(2025, 3, 15) - date(1904, 1, 1)).days
    path = formatted(tmp_path, [HEADER, [days, "A", 1]], "A", "General", CALENDAR_MAC_1904)
    assert read(path).rows("day") == [("2025-03", 15)]


@pytest.mark.parametrize(("value", "form"), [(-1e15, "yyyy-mm-dd"), (1e12, "[h]:mm")])
def test_an_absurd_date_in_an_unused_column_does_no_harm(read, tmp_path, capfd, value, form):
    path = formatted(tmp_path, [[*HEADER, "due"], ["2025-01", "A", 1, value]], "D", form)
    assert (read(path).rows(), capfd.readouterr().err) == ([("2025-01", "A", 1)], "")


def test_durations_are_hours(read, tmp_path):
    path = formatted(tmp_path, [["month", "hours worked"], ["2025-01", 480.5 / 24]], "B", "[h]:mm")
    assert read(path, "workforce").rows("hours_worked") == [("2025-01", 480.5)]


PAGE = """<html><head><meta charset="windows-1250"><style>td {color: red}</style></head>
<body><h1>Sales</h1><table><tr><td><table>
<tr><th rowspan=2>Item<th colspan=2>Jan 2025<th colspan=2>Feb 2025
<tr><th>Qty<th>Value<th>Qty<th>Value
<tr><td>Łódź&nbsp;<b>1</b><td x:num="1.234">1<td>9<td>40<td>9
</table></td></tr></table></body></html>"""
XML = """<?xml version="1.0" encoding="windows-1250"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="Notes"><Table>
<Row><Cell><Data ss:Type="String">Hello</Data></Cell></Row></Table></Worksheet>
<Worksheet ss:Name="Data"><Table>
<Row><Cell><Data>Item</Data></Cell>
<Cell ss:Index="3"><Data>Date</Data></Cell><Cell><Data>Qty</Data></Cell></Row>
<Row><Cell ss:MergeDown="1" ss:MergeAcross="1"><Data ss:Type="String">Łódź 1</Data></Cell>
<Cell><Data ss:Type="DateTime">2025-01-01T00:00:00.000</Data></Cell>
<Cell><Data ss:Type="Number">1.234</Data></Cell></Row>
<Row><Cell ss:Index="3"><Data ss:Type="DateTime">2025-02-01T00:00:00.000</Data></Cell>
<Cell><Data ss:Type="Number">40</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def in_an_archive(page):
    message = EmailMessage()
    message["MIME-Version"] = "1.0"
    message.set_content(page, subtype="html", charset="utf-8", cte="quoted-printable")
    message.make_related()
    return message.as_bytes()


@pytest.mark.parametrize("data", [PAGE.encode("cp1250"), XML.encode("cp1250"), in_an_archive(PAGE)])
def test_web_pages_and_xml_that_call_themselves_xls(read, data):
    outcome = read(data, name="sales.xls")
    assert outcome.rows() == [("2025-01", "Łódź 1", 1.234), ("2025-02", "Łódź 1", 40)]


def excel_95(path, rows, code_page):
    """The fewest records that make such a file, with its text in cp1251."""

    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HHHH", 0x500, kind, 0, 1995))

    def head(sheet_at):
        page = record(0x42, struct.pack("<H", code_page)) if code_page else b""
        sheet = record(0x85, struct.pack("<IHB", sheet_at, 0, 1) + b"S")
        return start(5) + page + record(0xE0, bytes(16)) * 16 + sheet + record(0x0A, b"")

    cells = b"".join(
        record(0x204, struct.pack("<HHHH", at, column, 15, len(text)) + text.encode("cp1251"))
        for at, row in enumerate(rows)
        for column, text in enumerate(row)
    )
    stream = head(len(head(0))) + start(0x10) + cells + record(0x0A, b"")
    xlwt.CompoundDoc.XlsDoc().save(str(path), stream)
    return path


def test_the_encoding_of_an_excel_95_file_can_be_corrected(read, tmp_path):
    path = excel_95(
        tmp_path / "old.xls", [["month", "item", "qty"], ["2025-01", "Шлиф", "5"]], 1252
    )
    assert read(path, encoding="cp1251").rows() == [("2025-01", "Шлиф", 5)]


@pytest.mark.parametrize("table", [*TABLES, *LISTS])
def test_a_workbook_of_several_sheets_is_asked_about_in_every_table(read, workbook, table):
    path = workbook(One=[["a", "b"], [1, 2]], Two=[["a", "b"], [3, 4]])
    assert "could each be meant" in read(path, table).errors[0]
