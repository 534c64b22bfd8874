"""What-ifs of several changes: what they show, what is adopted, and those that cannot hold."""

import re
from datetime import date
from html import unescape

import pytest

from mpdr_core.months import parse_month
from mpdr_core.plant.material_supply import material_supply
from tasks.replay import replay
from tests.support.desks import at_the_desk, field, table_in, words
from tests.support.plants import (
    accept,
    add_settings,
    adopt,
    close,
    replan,
    rows,
    shared_plant,
    value,
    write,
)

CHANGES = (
    "setting=machines.press.hours&value=100&start=2024-09&months=1",
    "setting=shutdown.days&value=5&start=2024-08&months=1",
    "by=20&way=rises&scope=item:A&start=2024-10&months=2",
    "by=10&scope=item:B&start=2024-07&months=1",
    "pin=headcount&pin_month=2024-07&pin_value=21",
    "pin=production.B&pin_month=2024-11&pin_value=12",
)


@pytest.fixture
def works(plant):
    write(plant / "routings.csv", "item,resource,hours", [("A", "press", 1), ("B", "press", 2)])
    add_settings(plant, "[machines.press]\nhours = 440")
    replan(plant)
    return plant


def built_up(visitor, *changes):
    """As the form does it, one change at a time."""
    shown = visitor.get(f"/what-if?{changes[0]}")
    for change in changes[1:]:
        so_far = field(shown, "scenario")
        fields = dict(each.split("=") for each in change.split("&"))
        shown = visitor.get("/what-if", params={"keep": so_far, "onto": so_far} | fields)
    return shown


def link(page, text):
    return unescape(re.search(f'href="([^"]*)"[^>]*>{text}<', page.text)[1])


def test_six_changes_with_their_own_months_are_shown_and_adopted_as_one(server, works):
    with at_the_desk(works) as visitor:
        shown = built_up(visitor, *CHANGES)
        assert "Adopt B" not in words(shown)
        assert words(visitor.get(link(shown, "Take out"))).count("Take out") == 5
        done = visitor.press(shown, "/what-if/adopt", name="planner", reason="a hard summer")
        assert "Run 2 is now in force" in words(done)
        assert "already in force" in words(visitor.get(shown.url))

    def by_month(sql, run):
        return dict(rows(works, f"SELECT month(month), {sql} run_id = ?", [run]))

    press = by_month("regular_hours FROM machine_plan WHERE", 2)
    assert [press[x] for x in (7, 8, 9, 10)] == pytest.approx([440, 440 * 17 / 22, 100, 440])
    then, now = (by_month("regular_hours / headcount FROM workforce_plan WHERE", x) for x in (1, 2))
    assert [now[x] / then[x] for x in (7, 8, 9)] == pytest.approx([1, 17 / 22, 1])
    assert by_month("headcount FROM workforce_plan WHERE", 2)[7] == 21
    assert by_month("production FROM item_plan WHERE item = 'B' AND", 2)[11] == 12
    assert rows(works, "SELECT items, first_month, months, reason FROM shocks ORDER BY 2") == [
        (["B"], date(2024, 7, 1), 1, "a hard summer"),
        (["A"], date(2024, 10, 1), 2, "a hard summer"),
    ]

    totals = {row[0]: row[1:] for row in table_in(shown, "totals")}
    for label, sql in {
        "Hours on press": "sum(required_hours) FROM machine_plan WHERE",
        "Units delivered late": "sum(least(demand, -closing_stock)) FROM item_plan "
        "WHERE closing_stock < 0 AND",
    }.items():
        stored = value(works, f"SELECT {sql} run_id = 2")
        assert totals[label][1].split()[0] == f"{stored:,.0f}"
    label, before, after = table_in(shown, "changed-items")[1]
    sql = "SELECT production FROM item_plan WHERE item || strftime(month, ', %b %Y') = ?"
    stored = [f"{units:.0f}" for (units,) in rows(works, f"{sql} ORDER BY run_id", [label])]
    assert stored == [before.split()[0], after.split()[0]]

    close(works, "2024-07")
    assert by_month("regular_hours FROM machine_plan WHERE", replan(works))[9] == 100
    assert [replay(works, run).differences for run in (2, 3)] == [(), ()]
    close(works, "2024-08")
    assert accept(works).hours_per_worker(parse_month("2024-08"), 1) == pytest.approx(now[8])


def test_a_material_that_is_late_holds_back_what_needs_it(tmp_path):
    replan(pumps := shared_plant("materials", tmp_path))
    with at_the_desk(pumps) as visitor:
        late = "setting=materials.Motor.months_late&value=2&start=2025-01&months=1"
        shown = visitor.get(f"/what-if?{late}")
    assert "Months late, for the open orders then due (Motor) in 2025-01: 2." in words(shown)
    add_settings(
        pumps, '[[changes]]\nfrom = "2025-01"\nto = "2025-01"\nmaterials.Motor.months_late = 2'
    )
    sql = "SELECT receipts, needed FROM material_plan WHERE material = 'Motor' AND run_id = ?"
    receipts, needed = zip(*rows(pumps, f"{sql} ORDER BY month", [replan(pumps)]), strict=True)
    assert 'Open orders for 150 of "Motor" are planned later' in words(shown)
    assert receipts[:4] == (0, 80, 150, 0)
    assert sum(needed[:2]) == pytest.approx(120 + 80)
    cost = next(row for row in table_in(shown, "totals") if row[0] == "Cost")[2].split()[0]
    assert cost == f"{value(pumps, 'SELECT total_cost FROM runs WHERE run_id = 2'):,.0f}"


@pytest.mark.parametrize("due", ["2024-12-20", "2025-01-15", "2025-04-15", None])
def test_a_late_order_stays_late_once_whatever_date_the_next_export_has(tmp_path, due):
    replan(pumps := shared_plant("materials", tmp_path))
    adopt(pumps, "materials.Motor.months_late=3", first="2025-01", months=1)
    close(pumps, "2025-01", {"Pump-S": 130, "Pump-L": 60}, 22)
    orders = [(due, "Motor", 150), ("2025-02-15", "Motor", 80)]
    if due:
        write(pumps / "inbox/receipts.csv", "date,item,quantity", orders)
    sql = "SELECT receipts FROM material_plan WHERE material = 'Motor' AND run_id = ?"
    assert rows(pumps, f"{sql} ORDER BY month", [replan(pumps)])[:4] == [(80,), (0,), (150,), (0,)]
    assert not replay(pumps, 3).differences
    later = adopt(pumps, "materials.Motor.months_late=1", first="2025-02", months=1)
    assert rows(pumps, f"{sql} ORDER BY month", [later])[:4] == [(0,), (80,), (150,), (0,)]
    with at_the_desk(pumps) as visitor:
        assert visitor.get("/").text.count(">End it<") == 2
    again = adopt(pumps, "materials.Motor.months_late=3", first="2025-02", months=1)
    in_april = 150 * (due == "2025-04-15")
    assert rows(pumps, f"{sql} ORDER BY month", [again])[:4] == [
        (0,),
        (0,),
        (in_april,),
        (230 - in_april,),
    ]


@pytest.mark.parametrize(
    ("changes", "said", "nearest"),
    [
        (
            ["setting=workforce.max_hires&value=2", "pin=headcount&pin_month=2024-08&pin_value=60"],
            "By August 2024, these cannot all hold: the most hires and a pin.",
            "People in 2024-08: 24.",
        ),
        (
            ["pin=production.B&pin_month=2024-09&pin_value=500"],
            "a machine's hours (press)",
            "in 2024-09: 220.",
        ),
        (
            ["setting=workforce.max&value=25", "setting=workforce.min&value=30"],
            "the fewest people (30) is above the most people (25)",
            "Fewest people in 2024-07 to 2025-04: 25.",
        ),
    ],
)
def test_an_impossible_try_says_what_cannot_hold_and_the_nearest_that_can(
    works, changes, said, nearest
):
    with at_the_desk(works) as visitor:
        refused = built_up(visitor, *changes)
        assert said in words(refused)
        assert not re.search(r"plant\.toml|workforce\.|pins\.|machines\.", words(refused))
        assert nearest in words(refused).partition("The nearest that can hold")[2][:90]
        mended = words(visitor.get(link(refused, "Try that")))
    assert nearest in mended
    assert ("Adopt A" in mended, "Adopt B" in mended, "be planned" in mended) == (
        True,
        False,
        False,
    )


def test_two_values_for_one_month_are_refused(works):
    with at_the_desk(works) as visitor:
        shown = built_up(visitor, CHANGES[0], CHANGES[0].replace("100", "200"))
    assert "would have two values in one month" in words(shown)


OUTAGE = "setting=machines.press.hours&value=0&start=2024-09&months=1"
SHIFT = "setting=machines.press.hours_per_day&value=30&start=2024-08&months=3"
PRESS = "SELECT regular_hours FROM machine_plan WHERE run_id = ? ORDER BY month LIMIT 3 OFFSET 1"


@pytest.mark.parametrize("changes", [(OUTAGE, SHIFT), (SHIFT, OUTAGE)])
def test_an_outage_within_a_second_shift_is_an_exception_to_it(server, works, changes):
    with at_the_desk(works) as visitor:
        shown = built_up(visitor, *changes)
        visitor.press(shown, "/what-if/adopt", name="planner", reason="agreed")
        again = visitor.get("/what-if", params={"keep": field(shown, "scenario")})
        assert "already in force" in words(again)
    assert rows(works, PRESS, [2]) == [(30 * 22,), (0,), (30 * 23,)]


def test_an_overdue_order_that_is_put_off_does_not_count_as_stock(tmp_path):
    replan(pumps := shared_plant("materials", tmp_path))
    close(pumps, "2025-01", {"Pump-S": 130, "Pump-L": 60}, 22)
    write(pumps / "inbox/receipts.csv", "date,item,quantity", [("2025-01-15", "Motor", 150)])
    replan(pumps)
    before = material_supply(accept(pumps), 4)
    adopt(pumps, "materials.Motor.months_late=3", first="2025-02", months=1)
    after, motor = (
        material_supply(accept(pumps), 4),
        accept(pumps).plant.bill.materials.row["Motor"],
    )
    assert after.on_hand[motor] == before.on_hand[motor]
    assert after.receipts[motor].tolist() == [0, 0, 0, 150]


def test_an_outage_stands_in_a_change_that_also_ends_a_decision(server, works):
    adopt(works, "workforce.max=40")
    with at_the_desk(works) as visitor:
        shown = built_up(visitor, f"{OUTAGE}&cancel=1", SHIFT)
        visitor.press(shown, "/what-if/adopt", name="planner", reason="agreed")
    assert rows(works, PRESS, [3])[1] == (0,)


def test_a_second_shift_over_an_earlier_outage_says_so(works):
    adopt(works, "machines.press.hours=0", first="2024-09", months=1)
    with at_the_desk(works) as visitor:
        assert 'This ends "Regular hours in a month (press) in 2024-09: 0"' in words(
            built_up(visitor, SHIFT)
        )
        add_settings(
            works, '[[changes]]\nfrom = "2024-10"\nto = "2024-10"\nmachines.press.hours = 5'
        )
        replan(works)
        assert "hours (press) to 5 has no effect in 2024-10" in words(built_up(visitor, SHIFT))


def test_a_try_is_kept_under_its_name_until_it_is_forgotten(works):
    title = {"title": "<b>Press</b> down", "name": "planner"}
    with at_the_desk(works) as visitor:
        visitor.press(built_up(visitor, *CHANGES[:2]), "/what-if/keep", **title)
        other = visitor.get("/what-if?by=5")
        assert visitor.press(other, "/what-if/keep", **title).status_code == 409
    with at_the_desk(works) as visitor:
        shown = visitor.get(link(visitor.get("/what-if"), "&lt;b&gt;Press&lt;/b&gt; down"))
        assert "Working days shut down in a month" in words(shown).partition("Adopt A")[0]
        visitor.submit("/what-if/forget", **title)
        assert "Kept tries" not in words(visitor.get("/what-if"))
