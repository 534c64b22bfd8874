"""Files and what-ifs at the desk, month after month. Plans are made without Prefect."""

from urllib.parse import urlencode

import pytest

from data_contracts.findings import InputRefused
from mpdr_ledger.writing.record import record_stop
from mpdr_ledger.writing.verdicts import give_verdict
from tasks.withdrawals import put_back
from tests.support.desks import at_the_desk, field, words
from tests.support.plants import (
    add_settings,
    close,
    edit,
    months,
    occasion,
    replan,
    rows,
    shock,
    value,
    withdraw,
    write,
)

LARGE = '[approval]\nwhen = "large"\n'


def replacing(visitor, question):
    sent = {name: field(question, name) for name in ("file", "upload", "was")}
    return visitor.submit("/files/same-name", replaces="true", **sent)


def test_replacing_warns_of_a_file_that_no_plan_has_and_stops_at_one_that_has_changed(june):
    with at_the_desk(june) as visitor:
        first = visitor.upload("Sales.CSV", b"month,item,quantity\n2024-07,A,5\n")
        assert "No plan has taken" not in words(first)
        visitor.replace("sales.csv", "month,item,quantity\n2024-07,A,6\n")
        assert "Someone has changed sales.csv" in words(replacing(visitor, first))
        assert "No plan has taken" in words(visitor.upload("sales.csv", b"month,item,quantity\n"))


def test_a_rejected_what_if_leaves_nothing_and_a_lapsed_limit_is_still_named(june):
    replan(june, overrides=["workforce.max_layoffs=0"])
    add_settings(june, '[approval]\nwhen = "always"')
    close(june, "2024-07")
    replan(june)
    give_verdict(june, shock(june, overrides=["workforce.max=12"]), "rejected", "too few")
    with at_the_desk(june) as visitor:
        assert "A new plan. Run 3 took in" in words(visitor.get("/"))
    run = shock(june, "+1%", 3)
    assert value(june, f"SELECT min(headcount) FROM workforce_plan WHERE run_id = {run}") > 12
    said = rows(june, "SELECT detail FROM checks WHERE run_id = ? AND NOT passed", [run])
    assert "planned with workforce.max_layoffs=0, and this plan is not" in str(said)


def test_a_corrected_forecast_replaces_the_whole_of_the_old_one_which_is_kept(june):
    lines = [(month, item, 200) for month in months("2024-07", 6) for item in "AB"]
    write(june / "inbox/forecast.csv", "month,item,quantity", lines)
    old = (june / "inbox/forecast.csv").read_bytes()
    replan(june)
    with at_the_desk(june) as visitor:
        visitor.replace("forecast.csv", "month,item,quantity\n2024-07,A,110\n")
    assert value(june, f"SELECT max(demand) FROM item_plan WHERE run_id = {replan(june)}") == 110
    assert (june / "set-aside/forecast.csv").read_bytes() == old


def test_a_corrected_part_is_not_added_to_itself_and_can_be_put_back(fresh):
    add_settings(fresh, '[files.workforce]\noverlap = "add"')
    write(fresh / "inbox/workforce_annex.csv", "month,headcount", [("2024-06", 3)])
    replan(fresh)
    with at_the_desk(fresh) as visitor:
        for people in 2, 3:
            visitor.replace("workforce_annex.csv", f"month,headcount\n2024-06,{people}\n")
            replan(fresh)
            assert value(fresh, "SELECT arg_max(headcount, month) FROM workforce") == 20 + people
    assert len(list((fresh / "set-aside").iterdir())) == 2


def test_a_rejected_month_is_waited_for_and_its_doubts_hold_a_later_shock(june):
    add_settings(june, LARGE)
    close(june, "2024-07")
    edit(june / "inbox/sales_2024-07.csv", "quantity", "units")
    give_verdict(june, replan(june), "rejected", "check the export")
    with at_the_desk(june) as visitor:
        assert "A new plan. Run 2 took in" in words(visitor.get("/"))
        run = shock(june, "-1%", 1, first="2025-03")
        assert rows(june, "SELECT status FROM runs WHERE run_id = ?", [run]) == [("proposed",)]
        give_verdict(june, run, "approved", "it is right")
        assert "A new plan" not in words(visitor.get("/"))


def test_a_frozen_month_changes_only_if_that_is_asked_for(fresh):
    name = 'B=1 "x".y'
    edit(fresh / "items.csv", "B,", '"B=1 ""x"".y",')
    edit(fresh / "inbox/sales.csv", ",B,", ',"B=1 ""x"".y",')
    add_settings(fresh, "[plan]\nfrozen_months = 1")
    replan(fresh)
    pin = urlencode({"pin": f"production.{name}", "pin_month": "2024-07", "pin_value": 7})
    with at_the_desk(fresh) as visitor:
        assert "cannot all hold" in words(visitor.get(f"/what-if?way=falls&{pin}"))
        assert "Adopt A" in words(visitor.get(f"/what-if?way=falls&{pin}&unfreeze=true"))


def test_the_question_of_an_item_that_a_count_lacks_is_answered_under_now(june):
    counts = [("2024-05", "A", 50), ("2024-05", "B", 500), ("2024-06", "A", 50)]
    write(june / "inbox/stock.csv", "month,item,quantity", counts)
    with pytest.raises(InputRefused) as refused:
        replan(june)
    record_stop(june, occasion(), "refused", str(refused.value), refused.value.findings, ())
    with at_the_desk(june) as visitor:
        now = visitor.get("/")
        assert ("or was it not counted?" in words(now), "absent_stock" in now.text) == (True, False)
        visitor.press(now, "/files/absent-stock", answer="zero").raise_for_status()
    sql = f"SELECT opening_stock FROM run_items WHERE item = 'B' AND run_id = {replan(june)}"
    assert value(june, sql) == 0
    withdraw(june, "stock.csv")
    assert "absent_stock" not in (june / "plant.toml").read_text()
    put_back(june, "stock.csv", "")
    assert 'absent_stock = "zero"' in (june / "plant.toml").read_text()
