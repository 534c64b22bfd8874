"""An item that a stock count lacks is sold out, unless the records or the planner say otherwise."""

from types import SimpleNamespace

import pytest

from data_contracts import InputRefused
from data_contracts.findings import ABSENT_STOCK, RECORDS
from data_contracts.intake import read_plant
from data_contracts.reconcile.facts import gather
from data_contracts.reconcile.holdings import Holdings
from data_contracts.settings.answers import keep_absent_stock
from data_contracts.settings.plant_toml import reading_settings
from tasks.replay import replay
from tests.support.plants import (
    ITEMS,
    SALES,
    accept,
    close,
    months,
    replan,
    rows,
    small_plant,
    write,
    write_sales,
)

OPENING = "SELECT opening_stock FROM run_items WHERE run_id = ? AND item = 'B'"


def counted(folder, *counts, first=None):
    """Of consecutive months, which end in June unless the `first` is given."""
    dates = months(first, len(counts)) if first else months("2024-01", 6)[-len(counts) :]
    for month, count in zip(dates, counts, strict=True):
        lines = [(month, *each) for each in count.items()]
        write(folder / f"inbox/stock_{month}.csv", "month,item,quantity", lines)
    return folder


def with_items(folder, names):
    """Besides A and B. Each sells 10 a month."""
    (folder / "items.csv").write_text(ITEMS + "".join(f"{name},1,5,60\n" for name in names))
    write_sales(folder / "inbox/sales.csv", SALES | {name: [10] * 6 for name in names})
    return folder


def read(folder):
    """The facts and findings, without the slower checks of `accept`."""
    intake = read_plant(folder, (), Holdings.nothing())
    items = list(intake.item_list["item"])
    facts, findings = gather(
        (), intake.arrivals, intake.settings, items, intake.today, intake.holdings.facts
    )
    return SimpleNamespace(facts=facts, findings=findings)


def stock_of_b(found, months=1):
    stock = found.facts.query("table_name == 'stock' and item == 'B'").set_index("month")["value"]
    last = found.facts.query("table_name == 'sales'")["month"].max()
    return [stock.get(month) for month in range(last - months + 1, last + 1)]


def said(found):
    return " ".join(f.detail for f in found.findings if f.check == ABSENT_STOCK)


def question(folder):
    (finding,) = [each for each in read(folder).findings if each.refuses]
    assert finding.check == ABSENT_STOCK
    return finding


@pytest.fixture
def plant(tmp_path):
    """B sells 41, 39 and 40 in April, May and June."""
    return small_plant(tmp_path)


def test_a_sold_out_item_opens_at_zero_until_a_corrected_count_lists_it(plant):
    run = replan(counted(plant, {"A": 20, "B": 35}, {"A": 20}))
    assert rows(plant, OPENING, [run]) == [(0,)]
    assert 'count of 2024-06 has no figure for "B"' in said(read(plant))
    assert replay(plant, run).differences == ()
    assert stock_of_b(read(counted(plant, {"A": 20, "B": 12}))) == [12]


def test_an_item_stays_at_zero_for_as_long_as_it_is_absent(plant):
    found = read(counted(plant, {"A": 20, "B": 35}, *[{"A": 20}] * 5))
    assert stock_of_b(found, 6) == [35, 0, 0, 0, 0, 0]


def test_more_stock_than_was_sold_is_asked_about_and_either_answer_holds(plant):
    asked = question(counted(plant, {"A": 20, "B": 500}, {"A": 20})).question
    assert all(words in asked for words in ("stock_2024-06.csv", '"B"', "leaves 460"))
    assert "absent_stock" not in asked
    with pytest.raises(InputRefused, match="absent_stock"):
        accept(plant)
    for answer, stock in ("zero", 0), ("uncounted", None):
        keep_absent_stock(plant, answer)
        assert stock_of_b(read(plant)) == [stock]


@pytest.mark.parametrize(("built", "leaves"), [(5, None), (11, None), (60, "leaves 55")])
def test_recorded_production_confirms_or_contradicts_it(plant, built, leaves):
    write_sales(plant / "inbox/production.csv", {"A": [101], "B": [built]}, "2024-06")
    counted(plant, {"A": 20, "B": 35}, {"A": 20})
    if leaves:
        assert leaves in question(plant).detail
    else:
        assert stock_of_b(read(plant)) == [0]


def test_a_count_without_most_items_is_asked_about_and_doubted_even_after_the_answer(plant):
    counted(with_items(plant, "C"), {"A": 20, "B": 5, "C": 5}, {"A": 20})
    assert "more than half" in question(plant).detail
    keep_absent_stock(plant, "zero")
    found = read(plant)
    assert [f.passed for f in found.findings if f.table == RECORDS] == [False]


def test_items_that_ran_out_long_ago_do_not_make_a_count_partial(plant):
    full = dict.fromkeys("ABCD", 5)
    counts = full, dict.fromkeys("ABC", 5), dict.fromkeys("AB", 5), {"A": 5}
    assert stock_of_b(read(counted(with_items(plant, "CD"), *counts))) == [0]


def test_an_item_that_is_never_in_stock_does_not_make_the_counts_partial(plant):
    counted(with_items(plant, "C"), {"A": 20, "B": 35}, {"A": 20})
    assert stock_of_b(read(plant)) == [0]


@pytest.mark.parametrize("counts", [("B", "A"), ("AB", "CD", "AB", "CD"), ("ABCD", "ACDE")])
def test_counts_that_have_always_been_partial_are_left_alone(plant, counts):
    counted(with_items(plant, "CDEFGH"), *(dict.fromkeys(names, 5) for names in counts))
    found = read(plant)
    assert (stock_of_b(found), said(found)) == ([None], "")


@pytest.mark.parametrize(("april", "may"), [(30, 0), (500, None)])
def test_an_older_count_refuses_nothing(plant, april, may):
    write_sales(plant / "inbox/production.csv", {"A": [99, 101], "B": [9, 40]}, "2024-05")
    counted(plant, {"A": 20, "B": april}, {"A": 20}, {"A": 20, "B": 470})
    assert stock_of_b(accept(plant), 3) == [april, may, 470]


def test_a_count_waits_for_its_months_sales(plant):
    counted(plant, {"A": 20, "B": 35}, {"A": 20}, first="2024-06")
    assert said(read(plant)) == ""
    close(plant, "2024-07")
    assert stock_of_b(read(plant)) == [0]


@pytest.mark.parametrize("checks", ["", "[checks] # ours\nstock_tolerance = 0.3\n[demand]\n"])
def test_the_answer_keeps_the_rest_of_the_settings(tmp_path, checks):
    path = small_plant(tmp_path, settings=f"# A remark\n{checks}") / "plant.toml"
    before = path.read_text().splitlines()
    keep_absent_stock(tmp_path, "zero")
    after = path.read_text().splitlines()
    assert [line for line in before if line not in after] == []
    assert reading_settings(tmp_path).checks.absent_stock == "zero"


def test_an_item_that_three_partial_counts_in_a_row_listed_is_sold_out_too(plant):
    counted(with_items(plant, "CDE"), *[{"A": 9, "B": 9, "C": 9}] * 3, {"A": 9, "C": 9, "D": 9})
    assert stock_of_b(read(plant)) == [0]
