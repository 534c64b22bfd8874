"""A plant with a bill of materials, from its files to its orders, and month after month."""

import csv
import json
import shutil
from datetime import date

import pytest

from data_contracts.findings import InputRefused
from tasks.mending import mend
from tasks.replay import replay
from tests.support.plants import (
    accept,
    add_settings,
    close,
    edit,
    replan,
    rows,
    shared_plant,
    shock,
    small_plant,
    value,
    write,
)
from tests.support.replays import replay_of_folder, tracks_of


@pytest.fixture
def pumps(tmp_path):
    return shared_plant("materials", tmp_path)


def append(path, text):
    path.write_text(path.read_text("utf-8").rstrip("\n") + f"\n{text}\n", "utf-8")


def close_january(folder, stock):
    close(folder, "2025-01", {"Pump-S": 130, "Pump-L": 60, "Housing": 10}, 22)
    built = {"Pump-S": 100, "Pump-L": 90, "Housing": 230, "Blank": 230}
    counts = {"Pump-S": 0, "Pump-L": 40} | stock
    for table, figures in ("production", built), ("stock", counts):
        lines = [("2025-01", *each) for each in figures.items()]
        write(folder / f"inbox/{table}_2025-01.csv", "month,item,quantity", lines)


def opening(folder, run):
    sql = "SELECT material, opening_stock, overdue FROM run_materials WHERE run_id = ?"
    return {name: tuple(figures) for name, *figures in rows(folder, sql, [run])}


def said(folder, run):
    sql = "SELECT detail FROM checks WHERE run_id = $1 AND NOT passed"
    sql += " UNION SELECT text FROM assumptions WHERE run_id = $1"
    return " ".join(text for (text,) in rows(folder, sql, [run]))


def test_the_pumps_cost_their_independent_optimum_and_their_orders_keep_every_stock(pumps):
    replan(pumps)
    expected = json.loads((pumps / "expected.json").read_text("utf-8"))["optimal_cost"]
    assert value(pumps, "SELECT total_cost FROM runs") == pytest.approx(expected, abs=0.01)
    built = dict(
        rows(pumps, "SELECT item, list(production ORDER BY month) FROM item_plan GROUP BY 1")
    )
    sql = "SELECT needed, to_order, closing_stock FROM material_plan WHERE material = 'Bolt'"
    stock, arriving = 9000, 0
    for t, (needed, to_order, closing) in enumerate(rows(pumps, f"{sql} ORDER BY month")):
        each = 8 * built["Pump-S"][t] + 14 * built["Pump-L"][t] + 4 * built["Housing"][t]
        stock += arriving - each
        assert (needed, closing, to_order % 1000) == pytest.approx((each, stock, 0))
        assert 0 <= stock < (1000 if arriving else 9000)
        arriving = to_order
    assert (
        value(pumps, "SELECT max(to_order) FROM material_plan WHERE material = 'Casting'") < 450.001
    )


def test_one_more_unit_saves_what_the_plan_says(pumps):
    replan(pumps)
    sql = "SELECT saving FROM limit_prices WHERE item = 'Casting' AND month = '2025-02-01'"
    saving = value(pumps, sql)
    append(pumps / "inbox/receipts.csv", "2025-02,Casting,1")
    replan(pumps)
    before, after = (cost for (cost,) in rows(pumps, "SELECT total_cost FROM runs ORDER BY run_id"))
    assert before - after == pytest.approx(saving, abs=0.01)


def test_purchases_are_handed_on_by_supplier_with_what_is_late_first(pumps):
    listed = [("Motor", "Volta", 2), ("Casting", "Forge", 1), ("Bolt", "Forge", 1)]
    write(pumps / "materials.csv", "material,supplier,lead_months", listed)
    edit(pumps / "inbox/stock.csv", "2024-12,Bolt,9000", "")
    replan(pumps)
    assert mend(pumps) == []
    with (pumps / "outbox/purchases.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    assert [x["supplier"] for x in lines] == sorted(x["supplier"] for x in lines)
    late, motor = lines[0], next(x for x in lines if x["item"] == "Motor")
    shown = "item", "order_by", "due", "late", "firm"
    assert [late[x] for x in shown] == ["Bolt", "2024-12-01", "2025-01-01", "yes", "yes"]
    assert [motor[x] for x in shown] == ["Motor", "2025-01-01", "2025-03-01", "no", "yes"]
    assert {x["firm"] for x in lines if x["order_by"] > "2025-01-31"} == {"no"}


def test_an_old_export_of_purchase_orders_is_not_counted_twice_and_a_new_one_shows_the_overdue(
    pumps,
):
    replan(pumps)
    close_january(pumps, {"Motor": 80, "Casting": 178, "Bolt": 6000})
    run = replan(pumps)
    assert opening(pumps, run)["Motor"] == (80, 0)
    assert "older than the end of 2025-01" in said(pumps, run)
    ordered = [("PO-1", "Motor", 150, 120, "20.01.2025"), ("PO-2", "Motor", 80, 0, "14.02.2025")]
    header = "PO,Material,Ordered Qty,Received Qty,Delivery Date"
    write(pumps / "inbox/purchase orders 2025-01-31.csv", header, ordered)
    with pytest.raises(InputRefused, match='less = "Received Qty"'):
        accept(pumps)
    add_settings(
        pumps, '[[files.receipts]]\npattern = "purch*"\nless = "Received Qty"\n[[files.receipts]]'
    )
    run = replan(pumps)
    assert opening(pumps, run)["Motor"] == (80, 30)
    sql = "SELECT receipts FROM material_plan WHERE run_id = ? AND material = 'Motor' AND month = ?"
    assert rows(pumps, sql, [run, date(2025, 2, 1)]) == [(110,)]
    for each in range(1, shock(pumps, "+20%", 3) + 1):
        assert replay(pumps, each).differences == ()


def test_materials_that_a_count_lacks_are_used_up_or_else_rolled_on(pumps):
    replan(pumps)
    close_january(pumps, {})
    assert opening(pumps, replan(pumps)) == {
        "Motor": (120 + 150 - 190, 0),
        "Casting": (420 - 1.05 * 230, 0),
        "Bolt": (9000 - 800 - 1260 - 920, 0),
    }
    close_january(pumps, {"Motor": 80, "Bolt": 6000})
    run = replan(pumps)
    assert opening(pumps, run)["Casting"] == (0, 0)
    assert '"Casting", so that is taken as used up' in said(pumps, run)
    assert value(pumps, "SELECT sum(stock) FROM item_review") == 40


def test_a_material_may_leave_the_bill_and_be_sold_as_a_spare(pumps):
    replan(pumps)
    edit(pumps / "bom.csv", "Blank,Casting,1.05", "")
    edit(pumps / "materials.csv", "Casting,1,450.0,", "")
    append(pumps / "inbox/sales.csv", "2024-12,Motor,3")
    add_settings(pumps, '[items]\nignore = ["Motor"]')
    assert opening(pumps, replan(pumps)) == {"Motor": (120, 0), "Bolt": (9000, 0)}


@pytest.mark.parametrize(
    ("file", "line", "refusal"),
    [
        ("bom.csv", "Blank,Pump-L,1", r"bom.csv, line 11: an item goes into itself: .*\(line 8\)"),
        ("bom.csv", "Blank,Blank,1", "bom.csv, line 11: an item goes into itself"),
        ("bom.csv", "Pump-X,Bolt,1", 'bom.csv, line 11: "Pump-X" has components, but is not in'),
        ("bom.csv", "Blank,Bolts,1", 'bom.csv, line 11: "Bolts" is neither .* Did you mean "Bolt"'),
        ("materials.csv", "Bolt,2,,", 'materials.csv, line 5: "Bolt" is listed twice'),
        ("inbox/receipts.csv", "2025-01,Motr,5", 'receipts.csv, line 4: item "Motr" is not in'),
    ],
)
def test_a_cycle_or_an_unknown_code_is_refused_by_file_and_line(pumps, file, line, refusal):
    append(pumps / file, line)
    with pytest.raises(InputRefused, match=refusal):
        accept(pumps)


def test_a_bill_that_is_too_deep_is_refused(pumps):
    append(pumps / "items.csv", "\n".join(f"L{n},1,1,0,1," for n in range(30)))
    append(pumps / "bom.csv", "\n".join(f"L{n},L{n + 1},1" for n in range(29)))
    with pytest.raises(InputRefused, match='line 30: "L20" is more than 20 levels down'):
        accept(pumps)


def test_a_material_in_two_units_is_refused(pumps):
    write(pumps / "bom.csv", "item,component,quantity,UoM", [("Blank", "Casting", 1050, "g")])
    write(pumps / "materials.csv", "material,UoM", [("Casting", "KG"), ("Bolt", ""), ("Motor", "")])
    with pytest.raises(InputRefused, match=r'"Casting" is in g, but in KG in materials\.csv'):
        accept(pumps)


@pytest.mark.parametrize("table", ["stock", "receipts"])
def test_a_count_or_an_order_in_another_unit_is_refused(pumps, table):
    listed = [("Casting", "KG"), ("Bolt", "EA"), ("Motor", "")]
    write(pumps / "materials.csv", "material,UoM", listed)
    lines = [("2024-12", "Bolt", 9000, "pcs"), ("2024-12", "Casting", 420, "Kilograms")]
    write(path := pumps / f"inbox/{table}.csv", "month,item,quantity,UoM", lines)
    accept(pumps)
    edit(path, "Kilograms", "G")
    with pytest.raises(InputRefused, match=f'{table}.csv, line 3: "Casting" is in G, but in KG'):
        accept(pumps)


def test_without_a_bill_the_other_files_are_passed_over_with_a_word(tmp_path):
    folder = small_plant(tmp_path)
    for name in "materials.csv", "inbox/receipts.csv":
        (folder / name).write_text("not,a\ntable", "utf-8")
    assert (
        said(folder, replan(folder)).count("was not used, since there is no bill of materials") == 2
    )


def test_a_backtest_builds_components_and_nothing_beats_hindsight(tmp_path):
    folder = small_plant(tmp_path)
    append(folder / "items.csv", "C" + (folder / "items.csv").read_text("utf-8").split()[-1][1:])
    write(folder / "bom.csv", "item,component,quantity", [("A", "C", 1), ("C", "Steel", 2)])
    tracks = tracks_of(replay_of_folder(folder, 3), "optimal", "chase", "hindsight")
    for track in tracks.values():
        assert track.production[2].sum() >= track.production[0].sum() > 0
        assert track.total_cost >= tracks["hindsight"].total_cost - 1e-6


def test_purchase_orders_that_have_not_moved_in_a_month_are_overdue(pumps):
    replan(pumps)
    close_january(pumps, {"Motor": 80, "Casting": 178, "Bolt": 6000})
    shutil.copy(pumps / "inbox/receipts.csv", pumps / "inbox/receipts 2025-01-31.csv")
    assert opening(pumps, replan(pumps))["Motor"] == (80, 150)


def test_an_order_that_would_miss_most_of_its_month_is_late(pumps):
    write(
        pumps / "materials.csv", "material,lead_days", [("Motor", 0), ("Casting", 0), ("Bolt", 58)]
    )
    edit(pumps / "inbox/stock.csv", "2024-12,Bolt,9000", "")
    replan(pumps)
    sql = "SELECT is_late, order_by FROM material_orders WHERE material = 'Bolt' ORDER BY due"
    assert rows(pumps, sql)[1:3] == [(True, date(2024, 12, 4)), (False, date(2025, 1, 4))]


def test_what_the_bill_and_the_horizon_do_not_cover_is_warned_of(pumps):
    header = "item,hours_per_unit,holding_cost,backorder_cost,replaces,first_month,last_month"
    items = [(x, 1, 1, 9, "", "", "") for x in ("Pump-S", "Pump-L", "Housing")]
    items += [("Blank", 1, 1, 9, "", "", "2025-03"), ("Pump-T", 1, 1, 9, "Pump-S", "2025-05", "")]
    write(pumps / "items.csv", header, items)
    edit(pumps / "materials.csv", "Motor,2", "Motor,10")
    warned = [x.detail for x in accept(pumps).findings if x.check == "covers the plan"]
    assert [each.split('"')[1] for each in warned] == ["Pump-T", "Blank", "Motor"]
