"""Trying a plan, and holding one for a person."""

import pytest

from tests.support.plants import SALES, close, replan, rows, value, write_sales

HALVED = "--set", "workforce.max=10"
SLUMP = "--change=-60%", "--months", 4, "--reason", "strike"
JULY = "SELECT run_id, headcount FROM decisions WHERE month = '2024-07-01'"


def ask_approval(plant, when="large"):
    with (plant / "plant.toml").open("a") as file:
        file.write(f'[approval]\nwhen = "{when}"\n')


@pytest.fixture
def planned(plant):
    replan(plant)
    return plant


def test_a_dry_run_shows_both_plans_and_stores_nothing(mpdr, planned):
    ask_approval(planned)
    ((_, people),), before = rows(planned, JULY), (planned / "ledger.duckdb").read_bytes()
    first = mpdr("run", "-C", planned, "--dry-run", *HALVED, "--format", "json").json["months"][0]
    assert (first["people_before"], first["people_after"]) == (people, 10)
    assert "it would be held" in mpdr("run", "-C", planned, "--dry-run", *HALVED).out
    mpdr("run", "-C", planned, "--dry-run", "--set", "workforce.wage=-1", status=3)
    assert (planned / "ledger.duckdb").read_bytes() == before
    assert not (planned / "reports").exists()


def test_a_first_dry_run_makes_no_ledger(mpdr, plant):
    assert "The planned cost is" in mpdr("run", "-C", plant, "--dry-run").out
    assert not (plant / "ledger.duckdb").exists()


def test_a_stored_trial_says_whether_it_is_in_force(mpdr, planned):
    assert "now in force, with workforce.max=10" in mpdr("run", "-C", planned, *HALVED).out
    assert "keeps what was set" in mpdr("shock", "-C", planned, *SLUMP).out
    replan(planned, "2024-05", ["workforce.max=10"])
    assert "It only fills 2024-06" in mpdr("show", "-C", planned).out


def test_records_that_do_not_fit_open_the_summary_and_hold_the_plan(mpdr, plant):
    ask_approval(plant)
    write_sales(plant / "inbox/sales.csv", {i: [12 * n for n in s] for i, s in SALES.items()})
    assert "do not fit together" in mpdr("check", "-C", plant).out
    _, _, first, *rest = mpdr("run", "-C", plant).out.splitlines()
    assert first.startswith("The records do not fit together")
    assert "The records look implausible, or were read in a new way." in rest
    assert rows(plant, "FROM decisions") == []


def test_a_proposal_is_reported_but_decides_nothing_until_it_is_approved(mpdr, planned):
    ask_approval(planned)
    before, page = rows(planned, JULY), planned / "reports/latest.html"
    result = mpdr("run", "-C", planned, *HALVED, "--format", "json")
    assert (result.json["status"], rows(planned, JULY)) == ("proposed", before)
    assert "mpdr approve 2" in result.err
    assert "10 layoffs in 2024-07" in page.read_text("utf-8")
    assert "Nothing has changed since run 2" in mpdr("run", "-C", planned, *HALVED).out

    assert "Run 2 is in force" in mpdr("approve", 2, "-C", planned, "--reason", "agreed").out
    assert rows(planned, JULY) == [(2, 10)]
    assert rows(
        planned, "SELECT status, verdict, a.reason FROM runs JOIN approvals a USING (run_id)"
    ) == [("planned", "approved", "agreed")]
    assert "only proposed" not in page.read_text("utf-8")
    assert "it was approved by" in mpdr("reject", 2, "-C", planned, "--reason", "no", status=2).err
    assert replan(planned) == 3
    mpdr("verify", "-C", planned)


def test_a_rejected_or_overtaken_proposal_freezes_nothing_and_cannot_be_approved(mpdr, planned):
    ask_approval(planned)
    replan(planned, None, ["workforce.max=10"])
    replan(planned, None, ["workforce.max=11"])
    assert "run 3 has overtaken it" in mpdr("approve", 2, "-C", planned, status=2).err
    mpdr("reject", 3, "-C", planned, status=2)
    mpdr("reject", 3, "-C", planned, "--reason", "too deep")
    mpdr("approve", 3, "-C", planned, status=2)
    assert "run 1, as of" in (planned / "reports/latest.html").read_text("utf-8")
    statuses = [run["status"] for run in mpdr("history", "-C", planned, "--format", "json").json]
    assert statuses == ["planned", "proposed", "rejected"]

    ((_, people),) = rows(planned, JULY)
    for _ in range(2):
        frozen = replan(planned, None, ["plan.frozen_months=1"])
    assert rows(planned, JULY) == [(frozen, people)]
    assert "Frozen as run 1 decided: 2024-07" in mpdr("show", "-C", planned).out


def test_a_proposed_shock_is_not_in_force_and_is_not_lost_unannounced(mpdr, planned):
    def states():
        return [s["state"] for s in mpdr("shock", "-C", planned, "--list", "--format", "json").json]

    ask_approval(planned, "always")
    mpdr("run", "-C", planned)
    mpdr("approve", 2, "-C", planned)
    assert "held for approval" in mpdr("shock", "-C", planned, *SLUMP).out
    assert "Run 3 (strike) is still waiting" in mpdr("run", "-C", planned).err
    assert states() == ["proposed"]

    close(planned, "2024-07")
    assert "(strike) is not carried over" in mpdr("run", "-C", planned).out
    assert value(planned, "SELECT bool_and(demand = usual) FROM forecasts WHERE run_id = 4")
    assert "run 5, as of 2024-07" in mpdr("shock", "-C", planned, *SLUMP).out
    mpdr("approve", 5, "-C", planned)
    assert states() == ["overtaken", "in force"]
    assert rows(planned, JULY)[0][0] == 2


def test_a_shock_obeys_an_approval_section_that_is_newer_than_the_plan(mpdr, planned):
    ask_approval(planned, "always")
    assert mpdr("shock", "-C", planned, *SLUMP, "--format", "json").json["held"]
    assert rows(planned, "FROM shocks") == []
