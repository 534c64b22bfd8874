"""A plan from a real ERP's database, with the manual's queries, and back into it."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

from tasks.mending import mend
from tests.support.plants import ROOT, SETTINGS, replan, rows, shock, value, write
from tests.support.postgres import postgres

pytestmark = pytest.mark.erp

TRYTON = ROOT / ".tryton/bin"


LOADED = """
    SELECT to_char(planned_date, 'YYYY-MM'), code, sum(quantity) FROM production
    JOIN product_product p ON p.id = product WHERE reference LIKE 'mpdr%' GROUP BY 1, 2
"""
PLANNED = """
    SELECT strftime(month, '%Y-%m'), item, production FROM item_plan
    WHERE run_id = ? AND production > 0
"""
RELEASE_ONE = """
    UPDATE production SET state = 'waiting'
    WHERE id = (SELECT min(id) FROM production WHERE reference LIKE 'mpdr%')
"""


def test_each_months_figures_equal_trytons_own_and_each_plan_replaces_the_last_there(
    tmp_path, monkeypatch
):
    manual = (ROOT / "docs/tryton.md").read_text("utf-8")
    queries, columns, recipe = re.findall(r"```(?:toml|py)\n(.*?)```", manual, re.S)
    with postgres() as server:
        address = server.create("tryton")
        env = os.environ | {
            "TRYTOND_DATABASE__URI": server.url(""),
            "TRYTONPASSFILE": str(server.home / "password"),
        }
        setup = (
            "-d",
            "tryton",
            "--email",
            "admin@example.com",
            "--activate-dependencies",
            "-u",
            "production",
        )
        subprocess.run([TRYTON / "trytond-admin", *setup], env=env, check=True)
        booking = [TRYTON / "python", Path(__file__).with_name("book_tryton.py"), address]
        booked = subprocess.run(booking, env=env, check=True, stdout=subprocess.PIPE).stdout
        own, bill = json.loads(booked).values()
        with server.connect("tryton") as db:
            moves = "SELECT count(DISTINCT state), count(DISTINCT unit) FROM stock_move"
            assert db.execute(moves).fetchone() >= (3, 2)

        monkeypatch.setenv("TRYTON_URL", address)
        (tmp_path / "plant.toml").write_text(SETTINGS + queries + columns, "utf-8")
        items = [(item, 5, 2, 12) for item in own[0]["sales"]]
        write(tmp_path / "items.csv", "item,hours_per_unit,holding_cost,backorder_cost", items)
        replan(tmp_path)

        def load(run):
            assert mend(tmp_path) == []
            file = tmp_path / "outbox/production.csv"
            subprocess.run([TRYTON / "python", "-c", recipe, address, file], env=env, check=True)
            with server.connect("tryton") as db:
                loaded = db.execute(LOADED).fetchall()
            assert sorted(loaded) == sorted(rows(tmp_path, PLANNED, [run]))

        load(1)
        with server.connect("tryton") as db:
            db.execute(RELEASE_ONE)
        load(shock(tmp_path, "+20%", 6))

    facts = """
        SELECT table_name, strftime(month, '%Y-%m'), item, value FROM facts_after(1)
        WHERE field IN ('quantity', 'headcount', 'material') AND strftime(month, '%Y-%m') >= ?
    """
    assert set(rows(tmp_path, facts, [own[0]["month"]])) == {
        (table, month["month"], item, figure)
        for month in own
        for table in ("sales", "production", "stock", "workforce")
        for item, figure in month[table].items()
    }
    assert (len(own), len(bill)) == (24, 3)
    stored = rows(tmp_path, "SELECT item, component, quantity FROM run_bom WHERE run_id = 1")
    assert sorted(stored) == sorted(map(tuple, bill))
    built = dict(
        rows(tmp_path, "SELECT item, sum(production) FROM item_plan WHERE run_id = 1 GROUP BY 1")
    )
    steel = sum(built[item] * each for item, component, each in bill if component == "STEEL")
    sql = "SELECT sum(needed), sum(receipts) FROM material_plan WHERE run_id = 1"
    assert rows(tmp_path, sql) == [(pytest.approx(steel), 3600)]
    assert value(tmp_path, "SELECT strftime(as_of, '%Y-%m') FROM runs LIMIT 1") == own[-1]["month"]
