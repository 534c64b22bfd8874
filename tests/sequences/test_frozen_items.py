"""A frozen month says what it costs, and one item of it can be unfrozen."""

from tasks.replay import replay
from tests.support.desks import at_the_desk, words
from tests.support.plants import (
    ITEMS,
    add_settings,
    close,
    edit,
    replan,
    rows,
    shock,
    value,
    write_sales,
)

RETIRING = (
    "item,hours_per_unit,holding_cost,backorder_cost,last_month\nA,20,15,90,\nB,32,25,140,2024-07\n"
)
BUILT = "SELECT production FROM item_plan WHERE run_id = ? AND item = ? ORDER BY month LIMIT 3"


def said(folder, run):
    return str(rows(folder, "SELECT detail FROM checks WHERE run_id = ? AND NOT passed", [run]))


def test_units_that_nobody_will_buy_are_named_and_the_item_can_be_unfrozen(fresh):
    add_settings(fresh, "[plan]\nfrozen_months = 3")
    replan(fresh)
    (fresh / "items.csv").write_text(RETIRING)
    replan(fresh)
    left = "SELECT arg_max(closing_stock, month) FROM item_plan WHERE item = 'B' AND run_id = 2"
    assert f"build or buy {value(fresh, left):.0f} units that nobody will buy" in said(fresh, 2)
    with at_the_desk(fresh) as visitor:
        now = words(visitor.get("/"))
        assert ("Try with B unfrozen" in now, "--unfreeze" in now) == (True, False)
        assert "Frozen production of B may change" in words(visitor.get("/what-if?free=B"))
    run = shock(fresh, items=("B",), unfreeze=True)
    assert rows(fresh, BUILT, [run, "B"])[1:] == [(0,), (0,)]
    assert rows(fresh, BUILT, [run, "A"]) == rows(fresh, BUILT, [1, "A"])
    assert replay(fresh, run).differences == ()
    assert "nobody will buy" not in said(fresh, replan(fresh))


def test_a_shortage_in_the_frozen_months_is_named(fresh):
    add_settings(fresh, "[plan]\nfrozen_months = 2")
    assert "frozen" not in said(fresh, replan(fresh))
    run = shock(fresh, "+100", 1, ("B",), "2024-08")
    owed = f"SELECT -closing_stock FROM item_plan WHERE item = 'B' AND run_id = {run}"
    owed = value(fresh, f"{owed} AND month = '2024-08-01'")
    assert f'"B" falls short by up to {owed:.0f} units in 2024-08' in said(fresh, run)
    no_overtime = ["hours.max_overtime=0"]
    run = shock(fresh, items=("A", "B"), unfreeze=True, overrides=no_overtime)
    assert "which keep the people as planned, leave" in said(fresh, run)


def test_so_is_that_of_a_new_item_for_which_they_leave_no_hours(fresh):
    add_settings(fresh, "[plan]\nfrozen_months = 3")
    edit(fresh / "plant.toml", "overtime_cost = 28", "overtime_cost = 28\nmax_overtime = 4")
    replan(fresh)
    (fresh / "items.csv").write_text(ITEMS + "C,20,15,400\n")
    write_sales(fresh / "inbox/forecast.csv", {"C": [60] * 12}, "2024-07")
    assert 'leave "C" short by up to' in said(fresh, replan(fresh))


def test_a_proposal_for_a_new_month_offers_to_unfreeze_too(fresh):
    add_settings(fresh, "[plan]\nfrozen_months = 3")
    replan(fresh)
    close(fresh, "2024-07")
    (fresh / "items.csv").write_text(RETIRING)
    replan(fresh, None, ["approval.when=always"])
    with at_the_desk(fresh) as visitor:
        assert "Try with B unfrozen" in words(visitor.get("/"))
