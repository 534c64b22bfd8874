"""Exports that differ from one month to the next, or from how they were once stored."""

from datetime import date, timedelta

import pytest

from data_contracts import InputRefused
from mpdr_core.months import label
from tests.support.plants import (
    SALES,
    accept,
    close,
    edit,
    replan,
    rows,
    small_plant,
    value,
    write_sales,
)

pytestmark = pytest.mark.journey

LARGE = '[approval]\nwhen = "large"\nheadcount_change = 1\nproduction_change = 1\n'
NO_LAYOFFS = ["workforce.max_layoffs=0"]


def warnings(folder):
    return " ".join(f.detail for f in accept(folder).findings if not f.passed)


def month(folder, name, text):
    close(folder, name)
    (folder / f"inbox/sales_{name}.csv").write_text(text, "utf-8")


@pytest.mark.parametrize(
    ("july", "august", "change"),
    [
        (
            "month,item,quantity\n2024-07,A,100\n2024-07,B,40",
            "month,item,qty ordered\n2024-08,A,100\n2024-08,B,40",
            'the column of quantity was "quantity", and is now "qty ordered"',
        ),
        (
            "month;item;quantity\n2024-07;A;100,5\n2024-07;B;40",
            "month;item;quantity\n2024-08;A;100.5\n2024-08;B;40",
            "the decimal mark was a comma, and is now a point",
        ),
        (
            "month,item,quantity\n31/07/2024,A,100\n31/07/2024,B,40",
            "month,item,quantity\n08/31/2024,A,100\n08/31/2024,B,40",
            "the order of dates was day first, and is now month first",
        ),
    ],
)
def test_a_file_that_is_understood_otherwise_holds_the_plan(tmp_path, july, august, change):
    small_plant(tmp_path, settings=LARGE)
    month(tmp_path, "2024-07", july)
    replan(tmp_path, None, NO_LAYOFFS)
    month(tmp_path, "2024-08", august)
    assert (
        f"sales_2024-08.csv is understood otherwise than inbox/sales_2024-07.csv: {change}."
        in warnings(tmp_path)
    )
    for _ in range(2):  # and again, for as long as nobody has approved it
        replan(tmp_path, None, NO_LAYOFFS)
    assert rows(tmp_path, "SELECT status FROM runs ORDER BY run_id") == [
        ("planned",),
        *[("proposed",)] * 2,
    ]

    replan(tmp_path, None, ["approval.when=never"])
    month(tmp_path, "2024-09", august.replace("2024-08", "2024-09").replace("08/31", "09/30"))
    assert "understood otherwise" not in warnings(tmp_path)


def test_each_layout_has_its_own_settings_and_its_own_past(tmp_path):
    layouts = """
        [[files.sales]]
        pattern = "sales*"
        [[files.sales]]
        pattern = "MB51*"
        negate = true
        dated = "name"
    """
    small_plant(tmp_path, settings=layouts)
    for name in "2024-07", "2024-08":
        close(tmp_path, name)
        (tmp_path / f"inbox/sales_{name}.csv").unlink()
        (tmp_path / f"inbox/mb51 {name}.csv").write_text("Material;Menge\nA;100-\nB;40-")
        assert "understood otherwise" not in warnings(tmp_path)
        replan(tmp_path)
    assert accept(tmp_path).actuals.sales[:, -3:].tolist() == [[101, 100, 100], [40, 40, 40]]
    assert (
        accept(tmp_path, None, ["files.sales.since=2024-03"]).facts.query("item == 'A'").shape[0]
        == 6
    )


def test_strays_before_a_gap_are_passed_over_by_following_the_advice(tmp_path):
    small_plant(tmp_path)
    edit(tmp_path / "inbox/sales.csv", "quantity\n", "quantity\n2019-05,A,2\n")
    with pytest.raises(InputRefused, match='since = "2024-01"') as refusal:
        accept(tmp_path)
    assert "line with 0" not in str(refusal.value)
    assert (
        label(accept(tmp_path, None, ["files.sales.since=2024-01"]).actuals.first_month)
        == "2024-01"
    )


def test_a_month_waits_for_the_week_that_ends_it(tmp_path):
    small_plant(tmp_path)
    mondays = (date(2024, 1, 1) + timedelta(weeks=n) for n in range(21))  # to Sunday, 26 May
    lines = "".join(f"{day:%G-W%V},{item},21\n" for day in mondays for item in "AB")
    (tmp_path / "inbox/sales.csv").write_text(f"week,item,qty\n{lines}")
    assert accept(tmp_path).actuals.sales[0].tolist() == [93, 87, 93, 90]
    assert "2024-05 has days that no week or period covers" in warnings(tmp_path)


def test_a_week_that_is_missing_within_a_month_is_told(tmp_path):
    small_plant(tmp_path)
    mondays = (date(2024, 1, 1) + timedelta(weeks=n) for n in range(21) if n != 10)
    lines = "".join(f"{day:%G-W%V},{item},21\n" for day in mondays for item in "AB")
    (tmp_path / "inbox/sales.csv").write_text(f"week,item,qty\n{lines}")
    told = "2024-03 is taken as complete, though no week or period covers 7 of its days"
    assert told in warnings(tmp_path)


@pytest.mark.parametrize(("stored", "now"), [("123", "00123"), ("Pump\xa0A", "Pump A")])
@pytest.mark.parametrize("in_item_list_too", [False, True])
def test_a_stored_code_goes_on_matching(tmp_path, stored, now, in_item_list_too):
    small_plant(tmp_path, settings="[plan]\nfrozen_months = 1\n")
    edit(tmp_path / "items.csv", "\nA,", f"\n{stored},")
    write_sales(tmp_path / "inbox/sales.csv", {stored: SALES["A"], "B": SALES["B"]})
    replan(tmp_path)
    close(tmp_path, "2024-07", {now: 100, "B": 40})
    if in_item_list_too:
        edit(tmp_path / "items.csv", stored, now)
    assert ("only leading zeros" in warnings(tmp_path)) == (stored == "123")
    replan(tmp_path)
    assert accept(tmp_path).actuals.sales[0].tolist() == [*SALES["A"], 100]
    assert value(tmp_path, "SELECT count(DISTINCT item) FROM item_plan") == 2


def test_a_file_with_both_spellings_has_two_items(tmp_path):
    small_plant(tmp_path)
    edit(tmp_path / "items.csv", "\nA,", "\n7,")
    write_sales(tmp_path / "inbox/sales.csv", {"7": SALES["A"], "007": SALES["A"], "B": SALES["B"]})
    with pytest.raises(InputRefused, match='"007" is not in the item list'):
        accept(tmp_path)


def test_a_kind_of_line_that_is_new_to_an_export_is_noticed(tmp_path):
    small_plant(tmp_path)
    keep, lines = ['files.sales.keep={type=["Sale"]}'], "month,item,qty,type\n"
    (tmp_path / "inbox/sales.csv").write_text(
        lines + "".join(f"2024-0{n},{item},50,Sale\n" for n in range(1, 7) for item in "AB")
    )
    replan(tmp_path, None, keep)
    month(tmp_path, "2024-07", f"{lines}2024-07,A,50,Sale\n2024-07,B,50,Sale\n2024-07,B,9,Web")
    found = " ".join(finding.detail for finding in accept(tmp_path, None, keep).findings)
    assert 'the kinds in "type" now include "Web", which no setting names' in found


def test_a_window_that_starts_late_in_a_month_corrects_its_days(tmp_path):
    def export(first, corrected):
        days = [date(2024, 1, 1) + timedelta(n) for n in range(first, 182)]
        lines = (f"{day},{item},{3 + (day == corrected)}\n" for day in days for item in "AB")
        (tmp_path / "inbox/sales.csv").write_text("date,item,qty\n" + "".join(lines))

    small_plant(tmp_path)
    export(0, None)
    replan(tmp_path)
    export(27, date(2024, 1, 30))
    assert accept(tmp_path).actuals.sales[0, :2].tolist() == [31 * 3 + 1, 29 * 3]


def erp_export(months, separator=";", dates="%d.%m.%Y", half=",5"):
    days = [date(2024, month, day) for month in range(1, months + 1) for day in (2, 16, 28)]
    lines = [
        (f"{day:{dates}}", item, f"{n}{half}") for day in days for item, n in (("A", 33), ("B", 13))
    ]
    return "\n".join(map(separator.join, [("Invoice Date", "SKU", "Qty shipped"), *lines]))


@pytest.mark.parametrize(
    ("name", "text", "is_doubted"),
    [
        ("sales_fix.csv", "month,item,quantity\n2024-05,A,110", False),
        (
            "sales.csv",
            erp_export(6, ",", "%m/%d/%Y", ".5").replace("05/16/2024,A,33", "05/16/2024,A,43"),
            False,
        ),
        (
            "sales.csv",
            erp_export(6, ",", "%m/%d/%Y", ".5").replace("05/16/2024,A", "04/17/2024,A"),
            False,
        ),
        ("sales.csv", erp_export(6, ",", "%m/%d/%Y", ".9"), True),
    ],
    ids=["by hand", "saved by a spreadsheet", "redated", "every line differs"],
)
def test_mending_one_line_does_not_put_the_records_in_doubt(tmp_path, name, text, is_doubted):
    folder = small_plant(tmp_path, settings=LARGE)
    (folder / "inbox/sales.csv").write_text(erp_export(6))
    replan(folder, None, ["approval.when=never"])
    (folder / "inbox" / name).write_text(text)
    assert "restates" in warnings(folder)
    assert ("understood otherwise" in warnings(folder)) == is_doubted
    replan(folder, None, ["approval.when=always"])
    assert ("understood otherwise" in warnings(folder)) == is_doubted
    replan(folder, None, ["approval.when=never"])
    (folder / "inbox/sales.csv").write_text(erp_export(7))
    assert ("understood otherwise" in warnings(folder)) == is_doubted
