import shutil
from datetime import date

import duckdb
import pytest

from mpdr_ledger import BadQuery, query
from mpdr_ledger.reporting.comparison import compare
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.verdicts import give_verdict
from tasks.replay import replay
from tests.support.plants import (
    SETTINGS,
    months,
    replan,
    rows,
    shared_plant,
    value,
    write,
    write_sales,
)

PROMISED = {
    "runs": "run_id, started_at, trigger, status, as_of, method, total_cost, lower_bound, reason, "
    "actor, supersedes, version",
    "workforce_plan": "run_id, month, headcount, hires, layoffs, leavers, regular_hours, "
    "required_hours, overtime_hours, idle_hours, utilization",
    "item_plan": "run_id, month, item, demand, production, subcontracted, closing_stock, "
    "hours_per_unit",
    "cost_history": "run_id, month, kind, component, amount",
    "estimates": "run_id, name, item, value, low, high, observations, source",
    "rule_parameters": "run_id, name, item, value",
    "checks": "run_id, table_name, expectation, severity, passed, detail",
    "sales": "month, item, quantity, file",
    "workforce": "month, headcount, hires, quits, layoffs, file",
    "stock": "month, item, quantity, file",
    "restatements": "run_id, table_name, month, item, field, old_value, new_value, file",
    "decisions": "month, run_id, headcount, hires, layoffs, production",
}


def test_the_promised_views_have_their_columns_and_rows(plant):
    for view, columns in PROMISED.items():
        assert rows(plant, f"SELECT {columns} FROM {view}"), view


def test_each_months_decision_is_that_of_the_plan_that_knew_most(plant):
    replan(plant, "2024-04")
    in_force = dict(rows(plant, "SELECT strftime(month, '%Y-%m'), run_id FROM decisions"))
    assert [in_force[month] for month in months("2024-05", 4)] == [4, 1, 3, 3]
    assert rows(plant, "SELECT supersedes FROM runs ORDER BY run_id") == [
        (None,),
        (1,),
        (2,),
        (None,),
    ]


def test_a_closed_month_is_costed_once_from_its_facts(plant):
    actual = """
        SELECT component, amount FROM cost_history
        WHERE kind = 'actual' AND month = '2024-05-01' ORDER BY 1
    """
    assert rows(plant, actual) == [
        ("hiring", 3 * 1500),
        ("inventory", 30 * 15 + 2 * 140),
        ("layoffs", 0),
        ("wages", 22 * 3000),
    ]


def test_planned_cost_stands_beside_actual(plant):
    planned = value(
        plant, "SELECT headcount FROM workforce_plan WHERE run_id = 1 ORDER BY month LIMIT 1"
    )
    sql = """
        SELECT planned, actual FROM planned_vs_actual
        WHERE month = '2024-06-01' AND component = 'wages'
    """
    assert rows(plant, sql) == [(3000 * planned, 3000 * 21)]


def test_uncounted_stock_is_rolled_on_with_the_plan_in_force(plant):
    built = value(
        plant,
        "SELECT production FROM item_plan WHERE run_id = 1 AND item = 'A' AND month = '2024-06-01'",
    )
    opening = value(plant, "SELECT opening_stock FROM run_items WHERE run_id = 2 AND item = 'A'")
    assert opening == 30 + built - 101
    assert value(
        plant, "SELECT count(*) FROM assumptions WHERE run_id = 2 AND text LIKE '%as planned%'"
    )


def test_a_frozen_month_keeps_the_stored_plan(plant):
    july = (
        "SELECT DISTINCT item, production FROM item_plan WHERE month = '2024-07-01' AND run_id < 3"
    )
    assert len(rows(plant, july)) == 2


@pytest.mark.parametrize("run_id", [1, 2, 3])
def test_a_run_replays_from_the_ledger_alone_after_a_restatement(plant, tmp_path, run_id):
    alone = shutil.copy(plant / "ledger.duckdb", tmp_path) and tmp_path
    found = replay(alone, run_id)
    assert found.differences == ()
    assert found.replayed_cost == value(
        plant, f"SELECT total_cost FROM runs WHERE run_id = {run_id}"
    )


def test_replay_names_a_decision_that_was_changed(plant):
    with duckdb.connect(plant / "ledger.duckdb") as db:
        db.execute("UPDATE store.workforce_plan SET headcount = 99 WHERE month = '2024-09-01'")
    assert replay(plant, 3).differences == ("headcount differs in 2024-09",)


def test_diff_names_the_inputs_that_moved_and_no_others(plant):
    with reading(plant) as db:
        moved, unmoved = compare(db, 2, 3).moved, compare(db, 3, 3).moved
    assert unmoved == []
    assert {each.input for each in moved} == {"actuals", "forecast", "estimates", "settings"}
    details = " ".join(each.detail for each in moved)
    assert '1 figure of sales changed in 2024-05 ("inbox/sales_correction.csv")' in details
    assert "workforce.max went from not set to 21" in details


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM store.runs",
        "SELECT 1; DROP VIEW runs",
        "COPY runs TO '{folder}/leak.csv'",
        "FROM read_csv('{folder}/items.csv')",
        "FROM '{folder}/items.csv'",
        "FROM glob('{folder}/*')",
        "ATTACH '{folder}/leak.duckdb'",
        "SET enable_external_access = true",
        "SELEC 1",
        "SELECT nothing FROM runs",
        "SELECT 'a'::INT",
        "SELECT error('stop')",
        "SELECT 2147483647 + 1",
        "SELECT (FROM range(2))",
        "SELECT INTERVAL 178000000 YEAR",
        "SELECT '\udce9'",
        "FROM sqlite_scan('x', 'y')",
        "FROM query('DROP VIEW runs')",
        "",
    ],
)
def test_sql_only_reads_the_ledger(plant, sql):
    before = (plant / "ledger.duckdb").read_bytes()
    with pytest.raises(BadQuery):
        query(plant, sql.format(folder=plant))
    assert (plant / "ledger.duckdb").read_bytes() == before
    assert not list(plant.glob("leak*"))


def test_planning_each_month_of_2008_in_turn_leaves_a_coherent_ledger(tmp_path):
    plant = shared_plant("us-durables", tmp_path)
    for month in months("2008-01", 12):
        replan(plant, month)
    assert rows(plant, "SELECT run_id, as_of, supersedes FROM runs ORDER BY 1") == [
        (n, date(2008, n, 1), n - 1 or None) for n in range(1, 13)
    ]
    faults = {
        "people": """
            FROM workforce_plan p JOIN runs r USING (run_id) JOIN workforce w ON w.month = r.as_of
            QUALIFY p.headcount != w.headcount + sum(p.hires - p.layoffs - leavers)
                OVER (PARTITION BY r.run_id ORDER BY p.month)""",
        "stock": """
            FROM item_plan JOIN run_items USING (run_id, item)
            QUALIFY closing_stock != opening_stock + sum(production - demand)
                OVER (PARTITION BY run_id, item ORDER BY month)""",
        "cost": """
            SELECT run_id FROM cost_history JOIN runs USING (run_id) WHERE kind = 'planned'
            GROUP BY run_id, total_cost, lower_bound
            HAVING abs(sum(amount) - total_cost) > 1e-6 OR lower_bound > total_cost""",
        "costed twice": """
            SELECT month, component FROM cost_history WHERE kind = 'actual'
            GROUP BY ALL HAVING count(*) > 1""",
        "in force": """
            FROM decisions WHERE month < '2009-02-01' AND as_of + INTERVAL 1 MONTH != month""",
        "restated": "FROM restatements",
    }
    assert [name for name, sql in faults.items() if rows(plant, sql)] == []
    assert value(plant, "SELECT count(*) FROM sales") == 864
    assert replay(plant, 9).differences == ()


def test_a_plan_made_on_a_file_that_is_withdrawn_is_no_longer_in_force(plant):
    write_sales(plant / "inbox/sales_july.csv", {"A": [900], "B": [400]}, "2024-07")
    write(plant / "inbox/workforce_july.csv", "month,headcount", [("2024-07", 21)])
    replan(plant)
    write(plant / "inbox/sales_july.csv", "month,item,quantity", [])
    give_verdict(plant, replan(plant), "approved", "it goes back in time")
    assert rows(plant, "SELECT DISTINCT run_id FROM decisions WHERE month > '2024-06-01'") == [(5,)]


def test_a_rate_that_is_tried_out_prices_no_closed_month_but_a_corrected_one_does(plant):
    june = "SELECT actual FROM planned_vs_actual WHERE month = '2024-06-01' AND component = 'wages'"
    replan(plant, None, ["workforce.wage=30000"])
    assert value(plant, june) == 21 * 3000
    (plant / "plant.toml").write_text(SETTINGS.replace("3000", "3100"))
    replan(plant)
    assert value(plant, june) == 21 * 3100
