"""Every page and saved file says truly what is in force."""

import shutil

import openpyxl
import pytest

from mpdr_ledger.writing.verdicts import acting_as, give_verdict
from tasks.mending import mend, mend_in_passing
from tasks.verdicts import decide
from tests.support.desks import at_the_desk, table_in, words
from tests.support.plants import add_settings, close, edit, replan, rows, shock

SIGNED = {"name": "manager", "reason": "agreed"}


@pytest.fixture
def proposed(june):
    """Run 1 is in force and run 2 is proposed, each with its saved files."""
    add_settings(june, '[approval]\nwhen = "always"')
    shock(june, "-40%", 6)
    assert mend(june) == []
    return june


def saved(folder, run):
    """The page, and the workbook's first sheet."""
    sheet = openpyxl.load_workbook(folder / f"reports/run-{run}.xlsx").worksheets[0]
    return (folder / f"reports/run-{run}.html").read_text("utf-8"), str(list(sheet.values))


def test_an_approval_names_its_giver_and_marks_the_plan_that_it_replaces(proposed):
    with acting_as("the manager"):
        decide(proposed, 2, "approved", "agreed")
    assert all("no longer in force: run 2 replaced it" in text for text in saved(proposed, 1))
    assert all("approved by the manager" in text for text in saved(proposed, 2))


def test_an_overtaken_proposal_no_longer_invites_approval_and_then_stays_as_it_is(proposed):
    assert all("held for approval" in text for text in saved(proposed, 2))
    decide(proposed, shock(proposed, "+5%", 2), "approved", "")
    for text in saved(proposed, 2):
        assert "run 3 overtook it. A later plan is in force" in text
        assert "mpdr approve" not in text
    written = (proposed / "reports/run-2.html").stat().st_mtime_ns
    decide(proposed, shock(proposed, "+5%", 3), "approved", "")
    assert (proposed / "reports/run-2.html").stat().st_mtime_ns == written


def test_the_next_command_mends_the_reports_of_one_that_was_killed(proposed):
    give_verdict(proposed, 2, "rejected", "too deep")
    assert mend_in_passing(proposed) == []
    assert all("held for approval" not in text for text in saved(proposed, 2))
    assert (proposed / "reports/latest.html").read_text("utf-8") == saved(proposed, 1)[0]


def test_a_restored_ledger_gets_reports_of_its_own(june, tmp_path):
    backup = shutil.copy(june / "ledger.duckdb", tmp_path)
    for reason in "a fire", "a flood":
        shutil.copy(backup, june)
        shock(june, "-5%", 1, reason=reason)
        mend(june)
    assert all("a flood" in text and "a fire" not in text for text in saved(june, 2))


def test_after_a_rejected_month_now_has_this_months_orders(june):
    add_settings(june, '[approval]\nwhen = "always"')
    close(june, "2024-07")
    give_verdict(june, replan(june), "rejected", "check the export")
    with at_the_desk(june) as visitor:
        now = visitor.get("/")
    assert "Run 2 is not in force. It was rejected by" in words(now)
    assert "In August 2024," in words(now)
    assert "In July 2024," not in words(now)
    sql = "SELECT item, production FROM item_plan WHERE run_id = 1 AND month = '2024-08-01'"
    assert {row[0]: float(row[2]) for row in table_in(now, "next-month")} == dict(rows(june, sql))


def test_a_card_says_that_its_files_were_corrected_and_a_double_tap_is_one(proposed):
    edit(proposed / "inbox/sales.csv", "2024-06,A,101", "2024-06,A,151")
    with at_the_desk(proposed) as visitor:
        card = visitor.get("/")
        assert '"inbox/sales.csv" changed after run 2 was planned' in words(card)
        for _ in range(2):
            reply = visitor.press(card, "/runs/2/verdict", verdict="approved", **SIGNED)
            assert (reply.status_code, "Run 2 is approved" in words(reply)) == (200, True)
        late = visitor.press(card, "/runs/2/verdict", verdict="rejected", **SIGNED)
    assert "cannot be rejected: it was approved by manager" in words(late)


def test_the_reports_of_plans_that_a_restored_ledger_lacks_are_named(june, tmp_path):
    backup = shutil.copy(june / "ledger.duckdb", tmp_path)
    shock(june, "-5%", 1)
    mend(june)
    shutil.copy(backup, june)
    assert 'lacks the plans behind "run-2"' in str(mend_in_passing(june))
