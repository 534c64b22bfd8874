"""What was typed is what is planned, and it lasts."""

import json

import pytest

from data_contracts.findings import InputRefused
from data_contracts.shock_event import declaration_in
from mpdr_ledger.reporting.audit import shock_list
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.verdicts import give_verdict
from tasks.replay import replay
from tests.support.desks import at_the_desk, table_in, words
from tests.support.plants import (
    add_settings,
    adopt,
    close,
    copy_of,
    edit,
    plan,
    replan,
    rows,
    shock,
    value,
    withdraw,
)


def people(folder, run, month):
    sql = "SELECT headcount FROM workforce_plan WHERE run_id = ? AND month = ?"
    return rows(folder, sql, [run, f"{month}-01"])[0][0]


def states(folder):
    with reading(folder) as db:
        return [row["state"] for row in shock_list(db).records()]


def test_the_months_of_a_try_apply_to_its_limit(tmp_path):
    folder = copy_of("two-crews", tmp_path)
    replan(folder)
    with at_the_desk(folder) as visitor:
        shown = visitor.get(
            "/what-if?setting=machines.press.hours&value=777&start=2025-06&months=1"
        )
    add_settings(
        folder, '[[changes]]\nfrom = "2025-06"\nto = "2025-06"\nmachines.press.hours = 777'
    )
    cost = next(row for row in table_in(shown, "totals") if row[0].startswith("Cost"))[2]
    assert float(cost.replace(",", "")) == pytest.approx(plan(folder).total_cost, abs=1)
    assert "(press) in 2025-06: 777." in words(shown)


def test_a_decision_lasts_until_its_month_closes_or_it_is_ended(june):
    adopt(june, "pins.2024-07.headcount=23")
    adopt(june, "workforce.min=26", first="2024-09", months=2)
    assert people(june, replan(june), "2024-07") == 23
    close(june, "2024-07", headcount=23)
    run = replan(june)
    assert [people(june, run, month) for month in ("2024-09", "2024-10")] == [26, 26]
    assert states(june) == ["ended", "in force"]
    with at_the_desk(june) as visitor:
        assert "Fewest people in 2024-09 to 2024-10: 26 (test). End it" in words(visitor.get("/"))
    shock(june, cancel=2)
    assert people(june, replan(june), "2024-09") < 26
    assert states(june) == ["ended", "cancelled"]
    assert replay(june, run).differences == ()


def test_set_overrules_a_decision_for_one_run_and_a_later_decision_overrules_set(june):
    adopt(june, "workforce.min=26", first="2024-09", months=1)
    assert people(june, replan(june, overrides=["workforce.min=5"]), "2024-09") < 26
    assert people(june, shock(june, "+1%", 1), "2024-09") < 26
    assert people(june, adopt(june, "workforce.min=28", first="2024-10", months=1), "2024-10") == 28
    assert people(june, replan(june), "2024-09") >= 26


def test_a_rejected_decision_leaves_nothing_and_a_reopened_month_gets_its_pin_back(june):
    adopt(june, "pins.2024-07.headcount=23")
    add_settings(june, '[approval]\nwhen = "always"')
    give_verdict(june, adopt(june, "pins.2024-08.headcount=40"), "rejected", "no")
    close(june, "2024-07")
    give_verdict(june, replan(june), "approved", "")
    withdraw(june, "sales_2024-07.csv")
    run = replan(june)
    assert (people(june, run, "2024-07"), people(june, run, "2024-08") < 40) == (23, True)


def test_a_decision_ends_the_one_whose_months_it_takes(june):
    for headcount in 25, 22:
        adopt(june, f"pins.2024-08.headcount={headcount}")
    assert states(june) == ["cancelled", "in force"]
    assert people(june, shock(june, cancel=2), "2024-08") == people(june, 1, "2024-08")


def test_an_adopted_cost_prices_its_month_once_that_has_closed(june):
    adopt(june, "workforce.wage=3300", first="2024-07", months=1)
    for month in "2024-07", "2024-08":
        close(june, month)
        replan(june)
    wages = "SELECT actual FROM planned_vs_actual WHERE component = 'wages' ORDER BY month"
    assert rows(june, wages)[-3:] == [(60_000,), (66_000,), (60_000,)]


def test_a_decision_that_no_longer_fits_is_named(june):
    adopt(june, "pins.2024-09.production.B=0")
    edit(june / "items.csv", "B,", "C,")
    add_settings(june, '[items]\nignore = ["B"]')
    with pytest.raises(InputRefused, match=r"Units of B to build in 2024-09.*decision 1"):
        replan(june)
    edit(june / "plant.toml", 'ignore = ["B"]', 'aliases = { B = "C" }')
    sql = "SELECT production FROM item_plan WHERE item = 'C' AND month = '2024-09-01'"
    assert value(june, f"{sql} AND run_id = {replan(june)}") == 0


def test_a_try_that_is_in_force_is_not_tried_on_top_of_itself(june):
    shock(june, "-10%", 3, reason="a lost customer")
    adopt(june, "workforce.max=19", first="2024-07", months=3)
    when = "start=2024-07&months=3"
    with at_the_desk(june) as visitor:
        for asked in "by=10", "setting=workforce.max&value=19":
            said = words(visitor.get(f"/what-if?{asked}&{when}"))
            assert ("This try is already in force" in said, "Adopt A" in said) == (True, False)
        both = visitor.get(f"/what-if?by=10&setting=workforce.max&value=18&{when}")
    _, in_force, tried = next(row for row in table_in(both, "totals") if row[0] == "Demand")
    assert tried == in_force


def test_every_field_of_a_try_is_obeyed_or_refused(june):
    with at_the_desk(june) as visitor:
        for asked, said in (
            ("by=12.3456789", "falls by 12.3456789% in 2024-07 to 2024-09"),
            ("setting=hours.overtime_cost&value=28.1250", "in 2024-07 to 2025-04: 28.125."),
            ("setting=workforce.wage&value=3.300", "write 3300 or 3.3"),
            ("by=1.500&unit=units", "write 1500 or 1.5"),
            ("scope=item:A&setting=workforce.max&value=30", "Say by how much demand changes"),
            ("pin=hires&pin_month=2024-08&pin_value=2&months=5", "A pin has one of its own"),
            ("by=0", "Say by how much demand changes"),
            ("by=5&item=A", '"item": Extra inputs'),
            ("pin=hires&pin_month=2024-01&pin_value=2", "is for no month of this plan"),
            ("pin=headcount&pin_month=2024-08&pin_value=20.5", "plans in whole numbers"),
            ("setting=workforce.max&value=30&start=2024-06", "starts before this plan"),
        ):
            assert said in words(visitor.get(f"/what-if?{asked}")), asked


@pytest.mark.parametrize("change", ['"1.500"', "1.500"])
def test_an_event_with_a_point_that_may_be_for_thousands_is_refused(june, change):
    payload = f'{{"change": {change}, "months": 2, "reason": "an order"}}'
    wanted = declaration_in(f'{{"resource": {json.dumps("here")}, "payload": {payload}}}', "here")
    with pytest.raises(InputRefused, match=r"write 1500 or 1\.5"):
        shock(june, wanted.change, wanted.months)


def test_the_login_leads_on_to_a_shared_address_and_keeps_a_verdict(june):
    add_settings(june, '[approval]\nwhen = "always"')
    shock(june, "-30%", 3)
    password = {"password": ""}
    with at_the_desk(june) as visitor:
        password["password"] = (june / ".mpdr/desk-password").read_text()
        card = visitor.get("/")
        visitor.cookies.clear()
        login = visitor.get("/what-if?by=7")
        assert "falls by 7%" in words(visitor.press(login, "/login", **password))

        signed = {"verdict": "approved", "name": "manager", "reason": "agreed"}
        assert "That was not done yet" in words(visitor.press(card, "/runs/2/verdict", **signed))
        visitor.cookies.clear()
        login = visitor.press(card, "/runs/2/verdict", **signed)
        assert "what you sent was not done" in words(login)
        again = visitor.press(login, "/login", **password)
        assert ("Approve run 2" in words(again), rows(june, "FROM approvals")) == (True, [])
        visitor.press(again, "/runs/2/verdict", name="manager", reason="agreed")
    assert rows(june, "SELECT verdict, actor FROM approvals") == [("approved", "manager")]


def test_a_large_decision_about_a_later_month_waits_for_approval(june):
    add_settings(june, '[approval]\nwhen = "large"')
    run = adopt(june, "pins.2024-11.headcount=60")
    ((status, why),) = rows(june, "SELECT status, message FROM runs WHERE run_id = ?", [run])
    assert (status, "Its headcount in 2024-11 is 60" in why) == ("proposed", True)
    give_verdict(june, run, "approved", "a new line")
    run = shock(june, cancel=value(june, "SELECT adjustment_id FROM adjustments"))
    assert "against 60" in value(june, f"SELECT message FROM runs WHERE run_id = {run}")


def test_a_limit_of_the_main_crew_is_not_worded_as_the_plants(tmp_path):
    folder = copy_of("two-crews", tmp_path)
    replan(folder)
    adopt(folder, "workforce.max_layoffs=0")
    assert value(folder, "SELECT description FROM store.adjustments").startswith(
        "Most layoffs in a month (main) in "
    )
