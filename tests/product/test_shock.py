import shlex

import pytest

from tests.support.plants import ITEMS, months, replan, rows, value, write, write_sales

SLUMP = "--change=-30%", "--months", 4, "--reason", "strike"


def close(plant, a, b):
    """History from 2023-07 on, with these sales."""
    write_sales(plant / "inbox/sales.csv", {"A": a, "B": b}, "2023-07")
    write(
        plant / "inbox/workforce.csv",
        "month,headcount",
        [(m, 20) for m in months("2023-07", len(a))],
    )


@pytest.fixture
def steady(plant):
    close(plant, [100] * 12, [40] * 12)
    replan(plant)
    return plant


def demand(plant):
    sql = "SELECT demand FROM item_plan WHERE item = 'A' ORDER BY run_id DESC, month LIMIT 5"
    return [quantity for (quantity,) in rows(plant, sql)]


def test_a_shock_replans_stays_in_force_and_ends_without_a_trace(mpdr, steady):
    out = mpdr("shock", "-C", steady, *SLUMP).out
    assert demand(steady) == [70, 70, 70, 70, 100]
    assert 0 < out.index("Waiting for next month's run") < out.index("Keeping the old plan")
    assert rows(
        steady, "SELECT trigger, reason, old_plan_cost > total_cost FROM runs WHERE run_id = 2"
    ) == [("shock", "strike", True)]
    assert "Nothing has changed" in mpdr("shock", "-C", steady, *SLUMP).out
    assert [
        m["input"] for m in mpdr("diff", 1, 2, "-C", steady, "--format", "json").json["moved"]
    ] == ["shocks"]

    close(steady, [100] * 12 + [70] * 2, [40] * 12 + [28] * 2)
    assert "far outside" not in mpdr("run", "-C", steady).out
    assert demand(steady) == [70, 70, 100, 100, 100]

    mpdr("shock", "-C", steady, "--cancel", 1)
    assert demand(steady) == [100] * 5
    assert mpdr("shock", "-C", steady, "--list", "--format", "json").json[0]["state"] == "cancelled"
    for run_id in 2, 3, 4:
        assert "same decisions" in mpdr("replay", run_id, "-C", steady).out
    assert "intact: 4 runs" in mpdr("verify", "-C", steady).out


def test_a_dry_run_prices_the_old_plan_and_stores_nothing(mpdr, steady):
    exact = ["demand.cv=0", "demand.estimate=false", "plan.ending=open"]
    replan(steady, None, exact)
    before = (steady / "ledger.duckdb").read_bytes()
    what_if = "--change=-10", "--item", "A", "--from", "2025-03", "--months", 1, "--dry-run"
    found = mpdr("shock", "-C", steady, *what_if, "--format", "json").json
    assert (steady / "ledger.duckdb").read_bytes() == before

    # The old plan ends its last two months with ten more of A: held at 15, or owed at 90.
    stocks = rows(
        steady,
        "SELECT closing_stock FROM item_plan WHERE run_id = 2 AND item = 'A' AND month >= ?",
        ["2025-03-01"],
    )
    extra = sum(max(15 * (s + 10), -90 * (s + 10)) - max(15 * s, -90 * s) for (s,) in stocks)
    assert found["old_plan_cost"] == pytest.approx(found["cost_before"] + extra)


def test_waiting_for_the_next_run_costs_less_than_never_replanning(mpdr, steady):
    what_if = "shock", "-C", steady, *SLUMP, "--dry-run", "--format", "json"
    found = mpdr(*what_if).json
    assert found["total_cost"] < found["waiting_cost"] < found["old_plan_cost"]
    assert (
        mpdr(*what_if, "--set", "plan.frozen_months=1").json["total_cost"] == found["waiting_cost"]
    )


def test_frozen_months_hold_through_a_shock_unless_lifted(mpdr, steady):
    replan(steady, None, ["plan.frozen_months=2"])

    def first_month(*flags):
        return mpdr("shock", "-C", steady, *SLUMP, *flags, "--format", "json").json["months"][0]

    frozen, lifted = first_month("--dry-run"), first_month("--unfreeze")
    assert frozen["build_after"] == frozen["build_before"]
    assert lifted["build_after"] < lifted["build_before"]
    mpdr("replay", 3, "-C", steady)


def test_a_surprise_is_flagged_with_a_shock_command_that_works(mpdr, steady):
    close(steady, [100] * 12 + [50], [40] * 12 + [20])
    (line,) = [line for line in mpdr("run", "-C", steady).out.splitlines() if "far outside" in line]
    mpdr(*shlex.split(line.partition("mpdr ")[2]), "-C", steady)
    assert demand(steady) == [50, 50, 50, 100, 100]


def test_a_shock_that_makes_no_sense_changes_no_plan(mpdr, steady):
    assert 'Did you mean "A"?' in mpdr("shock", "-C", steady, *SLUMP, "--item", "a", status=3).err
    mpdr("shock", "-C", steady, "--change=-30%", status=2)
    mpdr("shock", "-C", steady, "--cancel", 9, status=2)
    assert value(steady, "SELECT count(*) FROM runs WHERE status = 'planned'") == 1


def test_a_shock_starts_from_the_plan_in_force_and_follows_a_renamed_item(mpdr, steady):
    replan(steady, "2024-03")
    mpdr("shock", "-C", steady, *SLUMP, "--item", "B")
    assert str(value(steady, "SELECT first_month FROM shocks")) == "2024-07-01"
    (steady / "items.csv").write_text(ITEMS.replace("B,", "B2,"))
    replan(steady, None, ["items.aliases.B=B2"])
    assert value(steady, "SELECT min(demand) FROM item_plan WHERE item = 'B2'") == 28
