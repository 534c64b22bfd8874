"""Alerts on sales: only what matters, each with a shock that answers it."""

import json
import os
import re
from datetime import date, datetime
from html import unescape

import pytest

from data_contracts.fingerprint import fingerprint
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.reporting.stored_plan import stored_plan
from mpdr_ledger.storage.connection import reading
from mpdr_report.messages import of_plan
from tests.support import demand
from tests.support.desks import at_the_desk, table_in, words
from tests.support.plants import (
    accept,
    close,
    replan,
    rows,
    shock,
    small_plant,
    value,
    write,
    write_sales,
)

USUAL = {"A": 400, "B": 200, "C": 300, "D": 100, "tiny": 1}
ITEMS = "item,family,hours_per_unit,holding_cost,backorder_cost"
KINDS = "surprise", "shock_size", "shock_ending", "open_month"


@pytest.fixture
def works(tmp_path):
    """Planned in June. Sales have been 3% over and under the usual, in turn."""
    folder = small_plant(tmp_path)
    sales = {x: [round(n * (1 + 0.03 * (-1) ** t)) for t in range(18)] for x, n in USUAL.items()}
    write_sales(folder / "inbox/sales.csv", sales, "2023-01")
    hours = dict.fromkeys("ABCD", 3) | {"tiny": 0.01}
    families = {"A": "Pumps", "B": "Pumps", "C": "Valves", "D": "Valves", "tiny": ""}
    write(folder / "items.csv", ITEMS, [(x, families[x], hours[x], 2, 15) for x in USUAL])
    replan(folder)
    return folder


def sold(**times):
    return {
        item: round(units * times.get(item, times.get("all", 1))) for item, units in USUAL.items()
    }


def alerts(folder, run):
    with reading(folder) as db:
        found = stored_plan(db, run).exceptions
    return {each.kind: json.loads(each.offer or "null") for each in found if each.kind in KINDS}


def percent(offer):
    return float(offer["change"].rstrip("%"))


def adopted(folder, offer):
    families = (offer["family"],) * bool(offer["family"])
    when = offer["months"], tuple(offer["items"]), offer["first_month"]
    return shock(folder, offer["change"], *when, reason="as offered", families=families)


def test_a_tiny_item_raises_no_alert_however_far_off_it_is(works):
    close(works, "2024-07", sold(tiny=465))
    assert alerts(works, replan(works)) == {}


@pytest.mark.parametrize(
    ("times", "items", "family"),
    [({"all": 0.5}, [], ""), ({"A": 0.5, "B": 0.5}, [], "Pumps"), ({"C": 0.5}, ["C"], "")],
)
def test_the_offer_is_for_the_items_that_moved(works, times, items, family):
    close(works, "2024-07", sold(**times))
    offer = alerts(works, replan(works))["surprise"]
    assert (offer["items"], offer["family"]) == (items, family)
    assert percent(offer) == pytest.approx(-50, abs=3)


def test_a_many_fold_rise_is_offered_in_units(works):
    close(works, "2024-07", sold(D=6))
    assert float(alerts(works, replan(works))["surprise"]["change"]) == pytest.approx(500, abs=5)


@pytest.mark.parametrize("in_time", [True, False])
def test_a_shock_that_is_far_too_small_is_noticed_and_its_offer_mends_it(works, in_time):
    if in_time:
        shock(works, "-10%", 4)
    close(works, "2024-07", sold(all=0.45))
    run = replan(works)
    found = alerts(works, run if in_time else shock(works, "-10%", 4, first="2024-07"))
    assert list(found) == ["shock_size"]
    assert percent(found["shock_size"]) == pytest.approx(-50, abs=3)
    run = adopted(works, found["shock_size"])
    assert alerts(works, run) == {}
    august = (
        f"SELECT demand FROM item_plan WHERE run_id = {run} AND item = 'A' ORDER BY month LIMIT 1"
    )
    assert value(works, august) == pytest.approx(180, rel=0.05)


def test_a_shock_that_ends_while_sales_are_down_is_noticed_in_its_last_month(works):
    shock(works, "-40%", 3, items=("A", "C"))
    close(works, "2024-07", sold(A=0.6, C=0.6))
    assert alerts(works, replan(works)) == {}
    close(works, "2024-08", sold(A=0.6, C=0.6))
    offer = alerts(works, replan(works))["shock_ending"]
    assert (offer["items"], offer["first_month"]) == (["A", "C"], "2024-10")
    assert percent(offer) == pytest.approx(-40, abs=3)
    assert alerts(works, adopted(works, offer)) == {}


def test_a_shock_on_one_item_hides_no_surprise_of_the_others(works):
    shock(works, "-50%", 6, items=("D",))
    close(works, "2024-07", sold(A=0.4, D=0.5))
    assert alerts(works, replan(works))["surprise"]["items"] == ["A"]


def test_a_small_shock_on_all_items_hides_no_surprise_of_one(works):
    shock(works, "-5%", 12)
    close(works, "2024-07", sold(all=0.95, C=0.1, D=3.5))
    assert list(alerts(works, replan(works))) == ["surprise"]


@pytest.mark.parametrize(("declared", "times"), [("-300", 0.6), ("+600", 1.6), ("+100", 2.5)])
def test_the_offer_beside_a_shock_in_units_brings_demand_to_what_was_sold(works, declared, times):
    shock(works, declared, 4, items=("A",))
    close(works, "2024-07", sold(A=times))
    run = adopted(works, alerts(works, replan(works))["shock_size"])
    sql = (
        f"SELECT demand FROM item_plan WHERE run_id = {run} AND item = 'A' AND month = '2024-09-01'"
    )
    assert value(works, sql) == pytest.approx(400 * times, rel=0.03)


def test_a_promotion_that_failed_brings_no_offer_for_the_ordinary_months_after_it(works):
    write(works / "inbox/forecast.csv", "month,item,quantity", [("2024-07", "A", 1000)])
    replan(works)
    close(works, "2024-07", USUAL)
    assert alerts(works, replan(works)) == {"surprise": None}


def test_an_item_that_has_sold_out_is_an_exception_and_no_surprise(works):
    write_sales(works / "inbox/stock.csv", {"A": [50] * 6 + [0], "B": [50] * 7})
    close(works, "2024-07", sold(A=0.1))
    run = replan(works)
    assert alerts(works, run) == {}
    sql = "SELECT subject, amount FROM exceptions WHERE kind = 'stock_out'"
    assert rows(works, sql) == [("A", pytest.approx(360, abs=15))]


def july_so_far(folder, share):
    """July 2024 has 23 working days, and 10 of them by Friday the 12th."""
    days = [day for day in range(1, 13) if date(2024, 7, day).weekday() < 5]
    lines = [(f"2024-07-{d:02}", x, share * n / 23) for d in days for x, n in USUAL.items()]
    write(folder / "inbox/sales_july.csv", "date,item,quantity", lines)


def test_the_open_month_is_shown_by_working_days_and_changes_no_plan(works):
    july_so_far(works, 1)
    run = replan(works)
    assert alerts(works, run) == {}
    sql = """
        SELECT through::TEXT, sales, planned / demand FROM open_month
        JOIN item_plan USING (run_id, month, item) WHERE item = 'A'
    """
    assert rows(works, sql) == [("2024-07-12", pytest.approx(4000 / 23), pytest.approx(10 / 23))]
    plans = [
        rows(works, f"SELECT * EXCLUDE (run_id) FROM item_plan WHERE run_id = {n}")
        for n in (1, run)
    ]
    assert plans[0] == plans[1]
    assert value(works, "SELECT max(month)::TEXT FROM sales") == "2024-06-01"
    seen = fingerprint(accept(works))
    july_so_far(works, 1.1)
    assert fingerprint(accept(works)) != seen


def test_an_open_month_that_is_far_off_is_said_by_message_and_can_be_tried_at_the_desk(works):
    july_so_far(works, 0.4)
    run = replan(works)
    offer = alerts(works, run)["open_month"]
    assert percent(offer) == pytest.approx(-60, abs=3)
    with reading(works) as db:
        message = of_plan(works, stored_plan(db, run))
    assert "alert" in message.occasions
    assert f"mpdr shock --change={offer['change']} --from 2024-07" in message.paragraphs[0]
    with at_the_desk(works) as visitor:
        now = visitor.get("/")
        assert "Through 12 July, 10 of 23 working days" in words(now)
        assert "mpdr shock" not in words(now)
        assert table_in(now, "open-month-families")[0][:2] == ("Pumps", "104")
        tried = visitor.get(unescape(re.search(r'href="([^"]*)">Try it', now.text)[1]))
        assert f"all items falls by {offer['change'][1:]} in 2024-07 to 2024-09" in words(tried)
    run = adopted(works, offer)
    assert alerts(works, run) == {}
    assert value(works, f"SELECT count(*) FROM open_month WHERE run_id = {run}") == len(USUAL)


def test_a_total_for_the_running_month_counts_through_the_day_before_it_was_saved(works):
    path = works / "inbox/sales_july.csv"
    write_sales(path, {item: [units // 2] for item, units in USUAL.items()}, "2024-07")
    os.utime(path, (datetime(2024, 7, 16, 9).timestamp(),) * 2)
    found = accept(works, today=date(2024, 7, 17)).actuals.open_month
    assert (found.through, found.days) == (date(2024, 7, 15), 11)
    write(works / "inbox/workforce_july.csv", "month,headcount", [("2024-07", 20)])
    assert accept(works).actuals.open_month.through == date(2024, 7, 15)  # it never closes


def test_real_daily_lines_raise_an_alarm_in_under_one_month_in_ten():
    alarms = [bool(said) for name in demand.DAILY_LINES for _, said in demand.open_months(name)]
    assert len(alarms) > 30
    assert sum(alarms) < len(alarms) / 10


def test_the_usual_miss_counts_each_item_by_its_hours(works):
    close(works, "2024-07", sold(tiny=465, A=0.8))
    run = replan(works)
    sql = """
        SELECT sum(value * hours) / sum(hours) FROM estimates JOIN (
            SELECT item, sum(demand * hours_per_unit) AS hours FROM item_plan WHERE run_id = 2
            GROUP BY item
        ) USING (item) GROUP BY run_id ORDER BY run_id
    """
    (then,), (now,) = rows(works, sql)
    with reading(works) as db:
        said = [each.detail for each in compare(db, 1, run).moved]
    assert f"The forecast's usual miss went from {then:.2%} to {now:.2%}." in said
