import shutil
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from data_contracts.reading import read_table
from data_contracts.tables import FORECAST
from mpdr_core.months import first_day
from mpdr_ledger.reporting.audit import Rows
from mpdr_report import sheets
from mpdr_report.files import write_tables
from tests.report.awkward_plant import NAMES, REASON, SALES_FILE, SHOCKED
from tests.support.plants import replan, rows, value


@pytest.fixture(scope="module")
def book(awkward):
    return openpyxl.load_workbook(awkward / "reports" / "run-4.xlsx")


@pytest.mark.parametrize(
    ("sheet", "figure"),
    [("Production", "production"), ("Closing stock", "closing_stock"), ("Demand", "demand")],
)
def test_items_have_the_ledgers_figures_with_months_across(book, awkward, sheet, figure):
    (_, *months), *lines = book[sheet].values
    found = {
        (item, month.date(), amount)
        for item, *amounts in lines
        for month, amount in zip(months, amounts, strict=True)
    }
    sql = f"SELECT item, month, {figure} FROM item_plan WHERE run_id = 4"
    assert found == set(rows(awkward, sql))


def test_the_plan_sheet_has_the_ledgers_people_and_cost(book, awkward):
    lines = {label: amounts for label, *amounts in book["Plan"].values}
    sql = "SELECT list(headcount ORDER BY month) FROM workforce_plan WHERE run_id = 4"
    assert lines["Headcount"] == value(awkward, sql)
    total = value(awkward, "SELECT total_cost FROM runs WHERE run_id = 4")
    assert sum(lines["Total cost"]) == pytest.approx(total)


def test_headers_are_frozen_and_no_text_is_a_formula(book):
    for sheet in book:
        assert sheet.freeze_panes == "B2"
        assert {cell.data_type for row in sheet for cell in row} <= {"s", "n", "d", "b"}
    assert [cell.value for cell in book["Production"]["A"][1:]] == NAMES
    texts = [cell.value for cell in book["Summary"]["B"]]
    assert REASON in texts
    for wanted in SALES_FILE, "usual demand, before shocks":
        assert any(wanted in text for text in texts)


def test_the_forecast_sheet_reads_back_as_usual_demand(awkward, tmp_path):
    path = shutil.copy(awkward / "reports" / "run-4.xlsx", tmp_path / "forecast.xlsx")
    reading = read_table(path, FORECAST)
    assert not reading.findings
    found = {(r.item, first_day(r.month), r.quantity) for r in reading.frame.itertuples()}
    assert found == set(rows(awkward, "SELECT item, month, usual FROM forecasts WHERE run_id = 4"))


def test_an_edited_forecast_is_planned_on_and_a_shock_counts_once(awkward, copied):
    edited = openpyxl.load_workbook(awkward / "reports" / "run-4.xlsx")
    edited["Forecast"].cell(2 + NAMES.index("=1+1"), 2).value = 77
    edited["Forecast"].cell(2 + NAMES.index(SHOCKED), 3).value = 40
    edited.save(copied / "inbox" / "forecast.xlsx")
    replan(copied)
    sql = "SELECT demand FROM item_plan WHERE run_id = 5 AND item = '{}' AND month = '{}'"
    assert value(copied, sql.format("=1+1", "2024-10-01")) == 77
    assert value(copied, sql.format(SHOCKED, "2024-11-01")) == 20


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (date(2024, 3, 1), date(2024, 3, 1)),
        (datetime(2024, 3, 1, 9, 30), datetime(2024, 3, 1, 9, 30)),
        (Decimal("1.5"), 1.5),
        (True, True),
        (None, ""),
        (float("nan"), "nan"),
        (["가", "=1+1"], '["가", "=1+1"]'),
        ("x" * 40_000, "x" * 32_740 + " [cut: too long for a cell]"),
        *((name, name) for name in NAMES),
    ],
    ids=lambda each: ascii(each)[:20],
)
def test_exported_cells_keep_their_type(tmp_path, stored, shown):
    write_tables(tmp_path / "out.xlsx", [("table", Rows(("id", "value"), [(1, stored)]))])
    sheet = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_name("table")
    assert sheet.to_python() == [["id", "value"], [1, shown]]


def test_a_long_table_continues_on_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 3)
    tables = [("sales", Rows(("n",), [(n,) for n in range(5)])), ("empty", Rows(("n",), []))]
    write_tables(tmp_path / "out.xlsx", tables)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {sheet.title: [cell.value for cell in sheet["A"]] for sheet in book} == {
        "sales": ["n", 0, 1],
        "sales (2)": ["n", 2, 3],
        "sales (3)": ["n", 4],
        "empty": ["n"],
    }
