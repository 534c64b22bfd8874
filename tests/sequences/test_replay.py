"""A run on another processor, or with newer libraries."""

import re
import tomllib
from datetime import date

import duckdb
import pytest
import scipy

from data_contracts.fingerprint import fingerprint
from mpdr_core.plant import calendar
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing import libraries
from mpdr_ledger.writing.libraries import LIBRARIES
from tasks.replay import replay
from tests.support.plants import ROOT, accept, edit, replan


@pytest.mark.parametrize(("times", "same"), [(1.0005, True), (1.02, False)])
def test_a_fractional_plan_replays_within_the_tolerance(fresh, times, same):
    replan(fresh, None, ["plan.whole_numbers=false"])
    with duckdb.connect(fresh / "ledger.duckdb") as db:
        db.execute("UPDATE store.item_plan SET production = production * ?", [times])
    assert (replay(fresh, 1).differences == ()) == same


def test_replay_says_which_versions_differ(june, monkeypatch):
    assert replay(june, 1).remarks == ()
    monkeypatch.setitem(libraries.installed(), "scipy", "99.0")
    (remark,) = replay(june, 1).remarks
    assert f"scipy was {scipy.__version__}, and is now 99.0" in remark


def test_an_earlier_versions_plan_is_priced_again_if_this_one_would_make_another(fresh):
    replan(fresh, None, ["plan.method=optimal"])
    with duckdb.connect(fresh / "ledger.duckdb") as db:
        db.execute("UPDATE store.runs SET version = '0.1.0'")
        db.execute("UPDATE store.item_plan SET production = production + 1 WHERE item = 'A'")
    found = replay(fresh, 1)
    assert "held to its limits and priced again" in found.remarks[-1]
    assert found.differences == ("the total cost differs",)


def test_a_new_holiday_is_a_change_that_diff_names_and_replay_survives(fresh, monkeypatch):
    edit(fresh / "plant.toml", "hours_per_month = 160", 'country = "KR"')
    replan(fresh)
    before, known = fingerprint(accept(fresh)), calendar.public_holidays

    def with_one_more(country):
        days = known(country)
        days[date(2024, 8, 16)] = "Declared at short notice"
        return days

    monkeypatch.setattr(calendar, "public_holidays", with_one_more)
    assert fingerprint(accept(fresh)) != before
    replan(fresh)
    with reading(fresh) as db:
        (moved,) = compare(db, 1, 2).moved
    assert moved == ("calendar", "A person's working hours in 2024-08 went from 168 to 160.")
    assert replay(fresh, 1).differences == ()


def test_the_libraries_on_record_are_ones_that_an_install_brings():
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert set(LIBRARIES) <= {re.split("[<>=;]", requirement)[0] for requirement in needed}
