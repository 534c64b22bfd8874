"""Setups from the files to the ledger, and month after month."""

import pytest

from data_contracts.findings import InputRefused
from tasks.replay import replay
from tests.support.plants import (
    accept,
    add_settings,
    close,
    replan,
    rows,
    shared_plant,
    shock,
    value,
    write,
    write_sales,
)

ITEMS = "item,hours_per_unit,holding_cost,backorder_cost,Setup cost,min_lot"
BOTH = 'time_unit = "Time unit"\nsetup_unit = "Time unit"'


@pytest.fixture
def works(fresh):
    write(fresh / "items.csv", ITEMS, [("A", 20, 15, 90, 400, ""), ("B", 32, 25, 140, 2500, 70)])
    routed = [("A", "press", 1, 90), ("B", "press", 2, 240), ("B", "main", 0, 600)]
    write(fresh / "routings.csv", "item,resource,hours,Setup time (min)", routed)
    add_settings(fresh, "[machines.press]\nhours = 400")
    return fresh


def test_the_bicycles_cost_what_was_published(tmp_path):
    replan(folder := shared_plant("bicycles", tmp_path))
    assert value(folder, "SELECT total_cost FROM runs") == pytest.approx(736_000)
    assert (
        value(folder, "SELECT sum(amount) FROM cost_history WHERE component = 'setups'") == 30_000
    )


def test_without_the_setting_a_plant_plans_as_before_and_is_told_of_it(works):
    (said,) = [x.detail for x in accept(works).findings if x.check == "setups are planned"]
    assert "set setups = true under [plan]" in said
    replan(works)
    assert value(works, "SELECT max(production) FROM item_plan WHERE item = 'B'") < 70
    assert not rows(works, "FROM cost_history WHERE component = 'setups'")


@pytest.mark.parametrize("cell", ["n/a", "1 pallet", "-1"])
def test_without_the_setting_a_column_that_cannot_be_read_stops_nothing(works, cell):
    listed = [("A", 20, 15, 90, "TBD", cell, 5), ("B", 32, 25, 140, 2500, 70, 5)]
    write(works / "items.csv", f"{ITEMS},Min. lot", listed)
    assert "setups are planned" in {x.check for x in accept(works).findings}


def test_setup_times_have_a_unit_of_their_own(works):
    write(works / "routings.csv", "item,resource,Run,Setup time", [("A", "press", 36, 90)])
    add_settings(
        works, '[plan]\nsetups = true\n[files.routings]\nhours = "Run"\ntime_unit = "seconds"'
    )
    (said,) = [x.detail for x in accept(works).findings if "Setup time" in x.detail]
    assert 'setup_unit = "minutes"' in said
    add_settings(works, 'setup_unit = "minutes"')
    plant = accept(works).plant
    assert (plant.routings["press"][0], plant.setups["press"][0]) == pytest.approx((0.01, 1.5))


@pytest.mark.parametrize(
    ("file", "header"),
    [
        ("routings", "EstSetHours"),
        ("routings", "Machine setup hours"),
        ("items", "setup_hours"),
        ("items", "MOQ"),
        ("items", "Changeover cost"),
    ],
)
def test_a_column_that_may_be_of_setups_is_not_passed_over_silently(works, file, header):
    first, row = {
        "routings": ("item,resource,hours", ("press", 1, 2)),
        "items": ("item,hours_per_unit,holding_cost,backorder_cost", (20, 15, 90, 2)),
    }[file]
    write(works / f"{file}.csv", f"{first},{header}", [("A", *row), ("B", *row)])
    add_settings(works, "[plan]\nsetups = true")
    assert sum(f'"{header}" was not read' in x.detail for x in accept(works).findings) == 1


def test_stock_that_starts_too_low_gets_the_time_that_least_lots_need(works):
    listed = [("A", 20, 15, 90, "", 150, 10), ("B", 32, 25, 140, "", 100, 10)]
    write(works / "items.csv", f"{ITEMS},min_stock", listed)
    write(works / "routings.csv", "item,resource,hours", [("A", "press", 1.5), ("B", "press", 3)])
    write_sales(works / "inbox/stock.csv", {"A": [0], "B": [0]}, "2024-06")
    replan(works, None, ["plan.setups=true", "plan.horizon=6"])
    # The two least lots take 525 of the press's 400 hours, so one item waits a month.
    assert rows(works, "SELECT month(month) FROM item_plan WHERE closing_stock < 10") == [(7,)]


@pytest.mark.parametrize("lot", ["", 2])
def test_an_item_that_can_be_back_at_once_does_not_wait_for_the_setups_of_others(works, lot):
    listed = [(name, 20, 15, 90, "", lot, 10) for name in "AB"] + [("C", 1, 500, 1, "", lot, 100)]
    write(works / "items.csv", f"{ITEMS},min_stock", listed)
    routed = [("A", "press", 1, 150), ("B", "press", 1, 200)]
    write(works / "routings.csv", "item,resource,hours,setup_hours", routed)
    write_sales(works / "inbox/sales_c.csv", {"C": [50] * 6}, "2024-01")
    write_sales(works / "inbox/stock.csv", {"A": [0], "B": [0], "C": [0]}, "2024-06")
    replan(works, None, ["plan.setups=true", "plan.horizon=6"])
    assert value(works, "SELECT min(closing_stock) FROM item_plan WHERE item = 'C'") >= 100


@pytest.mark.parametrize(
    ("header", "row", "setting", "expected"),
    [
        ("Time unit,Setup time,Run hours", ("h/100", 2, 10), BOTH, (0.1, 2)),
        (
            "Setup time,hours,Unit",
            (90, 1, "MIN"),
            'setup_unit = "Unit"',
            (1, 1.5),
        ),
        ("Time unit,Setup time,Run hours", ("MIN", 90, 60), BOTH, (1, 1.5)),
        ("hours,Setup time", (1, 3), 'setup_unit = "hours"', (1, 3)),
    ],
)
def test_the_unit_of_one_time_does_not_spoil_the_other(works, header, row, setting, expected):
    write(works / "routings.csv", f"item,resource,{header}", [("A", "press", *row)])
    add_settings(works, f"[plan]\nsetups = true\n[files.routings]\n{setting}")
    plant = accept(works).plant
    assert (plant.routings["press"][0], plant.setups["press"][0]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("unit", "settings", "said"),
    [
        ("sec/pc", 'time_unit = "Time unit"', 'may give the unit of "Setup time"'),
        ("pcs/h", BOTH, "not hours, minutes or seconds"),
    ],
)
def test_a_unit_that_may_be_the_run_time_s_alone_is_asked_about(works, unit, settings, said):
    header = "item,resource,Time unit,Setup time,Run hours"
    write(works / "routings.csv", header, [("A", "press", unit, 2, 60)])
    add_settings(works, f"[plan]\nsetups = true\n[files.routings]\n{settings}")
    with pytest.raises(InputRefused, match=said):
        accept(works)


def test_a_shock_cannot_turn_on_setups_that_were_never_checked(works):
    replan(works)
    with pytest.raises(InputRefused, match=r"cannot turn on plan\.setups"):
        shock(works, "-10%", 2, overrides=["plan.setups=true"])


def test_setups_load_their_resources_and_have_an_actual_cost_through_frozen_months(works):
    add_settings(works, '[plan]\nsetups = true\nfrozen_months = 1\nmethod = "auto"')
    replan(works)
    sql = """
        SELECT a.production, b.production, m.required_hours, w.required_hours
        FROM item_plan a JOIN item_plan b USING (month) JOIN machine_plan m USING (month)
        JOIN workforce_plan w USING (month) WHERE a.item = 'A' AND b.item = 'B'
    """
    planned = rows(works, sql)
    assert {b == 0 or b >= 70 for _, b, _, _ in planned} == {True}
    for a, b, on_the_press, on_the_crew in planned:
        assert on_the_press == pytest.approx(a + 2 * b + 1.5 * (a > 0) + 4 * (b > 0))
        assert on_the_crew == pytest.approx(20 * a + 32 * b + 10 * (b > 0))

    close(works, "2024-07")
    write_sales(works / "inbox/production.csv", {"A": [100], "B": [80]}, "2024-07")
    runs = replan(works), shock(works, "-30%", 3)
    assert rows(works, "SELECT actual FROM planned_vs_actual WHERE component = 'setups'") == [
        (2900,)
    ]
    assert [replay(works, run).differences for run in runs] == [(), ()]
