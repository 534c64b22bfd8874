from datetime import date

import pytest

from data_contracts import InputRefused
from data_contracts.checks.validation import validate
from data_contracts.findings import FilesLate
from data_contracts.intake import read_plant
from mpdr_core.months import label
from mpdr_ledger.planning.recall import holdings
from tests.support.plants import (
    ITEMS,
    SALES,
    accept,
    months,
    shared_plant,
    small_plant,
    write,
    write_sales,
)

FLOWS = "month,headcount,hires,quits,layoffs"


@pytest.fixture
def plant(tmp_path):
    return small_plant(tmp_path)


def refusal(folder, as_of=None):
    with pytest.raises(InputRefused) as refused:
        accept(folder, as_of)
    return str(refused.value)


def warnings(accepted):
    return "\n".join(finding.detail for finding in accepted.findings if not finding.passed)


def append(path, text):
    path.write_text(path.read_text() + text)


def test_every_problem_is_reported_at_once_by_file_line_and_value(plant):
    append(plant / "inbox/sales.csv", "2024-06,AA,5\n2024-05,A,12 pcs\n")
    write(plant / "inbox/workforce.csv", "month,headcount", [("2024-03", -4), ("2024-06", 20)])
    write(plant / "inbox/forecast.csv", "month,item,quantity", [("2024-07", "A", "inf")])
    (plant / "items.csv").write_text(ITEMS.replace("25,140", "0,140"))
    append(plant / "plant.toml", "raet = 1\n")
    said = refusal(plant)
    for expected in (
        'inbox/sales.csv, line 14: item "AA" is not in the item list. Did you mean "A"?',
        'inbox/sales.csv, line 15: "quantity" is "12 pcs"',
        "inbox/workforce.csv, line 2: headcount in 2024-03 is -4, but it must be at least 0",
        "2024-04 to 2024-05 is missing",
        'inbox/forecast.csv, line 2: "quantity" is "inf"',
        'items.csv, line 3: holding_cost of "B" is 0, but it must be above 0',
        "plant.toml: turnover.raet is not a setting",
    ):
        assert expected in said


@pytest.mark.parametrize(
    ("file", "line", "said"),
    [
        ("inbox/workforce.csv", "2024-06,21", "lines 7 and 8: 2024-06 is there more than once"),
        ("inbox/sales.csv", "2024-06,B,40", 'lines 13 and 14: "B" in 2024-06 is there more than'),
        ("inbox/sales.csv", "2024-08,B,40", "2024-07 is missing"),
        ("items.csv", "A,1,1,1", 'line 4: "A" is listed more than once'),
        ("items.csv", "C,,1,1", 'line 4: "C" has no hours per unit'),
        ("items.csv", "C,1,1,", 'line 4: "C" has no backorder cost'),
    ],
)
def test_a_faulty_line_is_refused(plant, file, line, said):
    append(plant / file, f"{line}\n")
    assert said in refusal(plant)


@pytest.mark.parametrize("table", ["sales", "workforce"])
def test_sales_and_headcount_are_required(plant, table):
    (plant / "inbox" / f"{table}.csv").unlink()
    assert f"Put it in {table}.csv" in refusal(plant)


def test_people_must_balance_but_a_small_difference_only_warns(plant):
    path = plant / "inbox/workforce.csv"
    write(path, FLOWS, [("2024-05", 100, 0, 0, 0), ("2024-06", 102, 4, 1, 0)])
    assert "is 102, but the month before, with hires, quits and layoffs, gives 103" in warnings(
        accept(plant)
    )
    write(path, FLOWS, [("2024-05", 100, 0, 0, 0), ("2024-06", 120, 4, 1, 0)])
    assert "line 3: headcount in 2024-06 is 120" in refusal(plant)


def test_stock_must_balance_but_a_small_difference_only_warns(plant):
    write_sales(plant / "inbox/production.csv", {"A": [110]}, "2024-06")
    write_sales(plant / "inbox/stock.csv", {"A": [20, 27]}, "2024-05")
    assert "is 27, but the month before, with production and sales, gives 29" in warnings(
        accept(plant)
    )
    write_sales(plant / "inbox/stock.csv", {"A": [20, 290]}, "2024-05")
    assert 'line 3: stock of "A" in 2024-06 is 290' in refusal(plant)


def test_a_month_far_from_the_usual_is_planned_on_with_a_warning(plant):
    write_sales(plant / "inbox/sales.csv", {"A": [*SALES["A"][:5], 2], "B": [*SALES["B"][:5], 1]})
    accepted = accept(plant)
    assert label(accepted.actuals.as_of) == "2024-06"
    assert "total sales in 2024-06 are 3, far from the usual 140" in warnings(accepted)


def test_a_regular_item_that_a_month_omits_is_pointed_out(plant):
    write_sales(plant / "inbox/sales.csv", {"A": [100] * 12, "B": [40] * 11}, "2023-07")
    assert 'sales of "B" in 2024-06 are 0' in warnings(accept(plant))


def test_sales_ahead_of_headcount_say_what_is_waited_for(plant):
    append(plant / "inbox/sales.csv", "2024-07,A,100\n2024-07,B,40\n")
    accepted = accept(plant)
    assert label(accepted.actuals.as_of) == "2024-06"
    assert "Waiting for the headcount of 2024-07" in warnings(accepted)


def test_as_of_uses_nothing_later_and_must_be_on_record(plant):
    assert accept(plant, "2024-03").actuals.sales.tolist() == [[100, 104, 97], [40, 38, 43]]
    assert "the closed months with sales are 2024-01 to 2024-06" in refusal(plant, "2024-09")


def test_a_scheduled_run_insists_on_last_month(plant):
    intake = read_plant(plant, (), holdings(plant))
    assert validate(intake, date(2024, 7, 3), last_month_due=True)
    with pytest.raises(FilesLate, match="Waiting for the sales and headcount of 2024-07"):
        validate(intake, date(2024, 8, 3), last_month_due=True)


def test_costs_may_come_from_the_papers_tables_1_and_2(plant):
    header = "item,hours_per_unit,unit_cost,handling_cost,margin,competition"
    write(
        plant / "items.csv", header, [("A", 1, 2250, 0.85, 1450, 1), ("B", 1, 860, 0.42, 530, 0.5)]
    )
    items = accept(plant).plant.items
    assert items.holding_cost == pytest.approx([57.10, 21.92])
    assert items.backorder_cost == pytest.approx([217.5, 47.7])


def test_codes_can_be_ignored_or_aliased(plant):
    append(plant / "inbox/sales.csv", "2024-06,POST,5\n2024-06,OLD-A,9\n")
    append(plant / "plant.toml", '[items]\nignore = ["POST"]\naliases = { "OLD-A" = "A" }\n')
    assert accept(plant).actuals.sales[:, -1].tolist() == [110, 40]


def test_a_single_series_belongs_to_the_only_item(plant):
    write(plant / "inbox/sales.csv", "month,quantity", [(m, 7) for m in months("2024-01", 6)])
    assert "has no item column, but the item list has 2 items" in refusal(plant)
    (plant / "items.csv").write_text(ITEMS.rsplit("B,", 1)[0])
    assert accept(plant).actuals.sales.tolist() == [[7] * 6]


def test_lock_files_are_passed_over_and_other_strangers_are_named(plant):
    for name in "~$sales.xlsx", ".DS_Store", "notes.csv", "sales.pdf", "sales_target.csv":
        (plant / "inbox" / name).write_text("month,item,quantity\n2024-06,A,1\n")
    said = warnings(accept(plant))
    assert all(f"{name} was not read" in said for name in ("notes.csv", "sales.pdf", "target.csv"))
    assert "~$" not in said
    assert "DS_Store" not in said


def test_a_sales_forecast_is_not_taken_for_sales(plant):
    write_sales(plant / "inbox/Sales forecast.csv", {"A": [1, 2]}, "2024-06")
    actuals = accept(plant).actuals
    assert (actuals.sales[0, -1], actuals.forecast.values[0].tolist()) == (101, [1, 2])


def test_working_days_become_hours(plant):
    write(plant / "inbox/calendar.csv", "month,working_days", [("2024-07", 20), ("2024-08", 0)])
    actuals = accept(plant).actuals
    assert actuals.calendar.over(actuals.as_of + 1, 2).tolist() == [160, 0]


def test_too_many_items_are_refused_quickly(plant):
    write(plant / "items.csv", "item,hours_per_unit", [(f"I{n}", 1) for n in range(50_001)])
    assert "50,001 items; the limit is 50,000" in refusal(plant)


def test_the_singapore_lockdown_is_real_and_warned_of(tmp_path):
    accepted = accept(shared_plant("singapore-cars", tmp_path), "2020-05")
    assert accepted.actuals.sales[:, -1].sum() == 48
    assert "total sales in 2020-05 are 48" in warnings(accepted)
