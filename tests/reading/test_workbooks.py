from datetime import date, datetime

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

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
