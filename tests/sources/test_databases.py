import re
import socket
import sqlite3
from contextlib import closing
from datetime import date
from uuid import uuid4

import pytest

from data_contracts import InputRefused
from data_contracts.findings import FilesLate
from mpdr_report import write_reports
from tasks.replay import replay
from tests.support.plants import (
    SALES,
    SETTINGS,
    accept,
    edit,
    months,
    replan,
    rows,
    small_plant,
    value,
    write_sales,
)
from tests.support.postgres import PASSWORD

QUERIES = """
sales = "SELECT day AS month, code AS item, qty AS quantity FROM shipped WHERE code LIKE '%'"
workforce = "SELECT hired AS hire_date, gone AS leave_date FROM staff"
items = "SELECT * FROM products ORDER BY random();"
"""
PLAN = "SELECT month, item, production FROM item_plan WHERE run_id = 1 ORDER BY ALL"
SOLD = "SELECT sum(value) FROM facts_after(99) WHERE table_name = 'sales'"
TOTAL = sum(map(sum, SALES.values()))


class Erp:
    """The small plant's records in a database, and a plant folder that reads them."""

    def __init__(self, folder, url, connect):
        self.folder, self._connect = folder, connect
        (folder / "plant.toml").write_text(f'{SETTINGS}[databases.erp]\nurl = "{url}"{QUERIES}')
        self.run(
            "CREATE TABLE shipped (day DATE, code TEXT, qty NUMERIC(12, 3))",
            "CREATE TABLE staff (hired DATE, gone DATE)",
            "CREATE TABLE products "
            "(item TEXT, hours_per_unit REAL, holding_cost INT, backorder_cost NUMERIC)",
            "INSERT INTO products VALUES ('A', 20, 15, 90), ('B', 32, 25, 140)",
            *["INSERT INTO staff VALUES ('2023-12-05', NULL)"] * 20,
        )
        for item, series in SALES.items():
            for month, quantity in zip(months("2024-01", 6), series, strict=True):
                self.ship(month, item, quantity)

    def ship(self, month, item, quantity):
        lines = (2, quantity - 10.125), (28, 5.125), (28, 5)
        self.run(
            *(f"INSERT INTO shipped VALUES ('{month}-{d:02}', '{item}', {q})" for d, q in lines)
        )

    def run(self, *statements):
        with closing(self._connect()) as db:
            return [db.cursor().execute(sql) for sql in statements]

    def count(self):
        with closing(self._connect()) as db, closing(db.cursor()) as cursor:
            cursor.execute("SELECT count(*) FROM shipped")
            return cursor.fetchone()[0]

    def ask(self, sales):
        path = self.folder / "plant.toml"
        path.write_text(re.sub("sales = .*", lambda _: f'sales = "{sales}"', path.read_text()))


@pytest.fixture
def on_postgres(tmp_path, real_postgres):
    name = f"erp_{uuid4().hex}"
    return Erp(tmp_path, real_postgres.create(name), lambda: real_postgres.connect(name))


@pytest.fixture
def on_mariadb(tmp_path, real_mariadb):
    name = f"erp_{uuid4().hex}"
    erp = Erp(tmp_path, real_mariadb.create(name), lambda: real_mariadb.connect(name))
    edit(tmp_path / "plant.toml", "random()", "rand()")
    return erp


@pytest.fixture
def on_sqlite(tmp_path):
    file = tmp_path / "my erp.db"
    return Erp(tmp_path, "sqlite:///my erp.db", lambda: sqlite3.connect(file, isolation_level=None))


@pytest.fixture(params=["on_postgres", "on_mariadb", "on_sqlite"])
def erp(request):
    return request.getfixturevalue(request.param)


def refusal(folder, *overrides, waiting=False):
    with pytest.raises(InputRefused) as refused:
        accept(folder, None, overrides)
    assert isinstance(refused.value, FilesLate) == waiting
    assert "s3cret" not in repr((refused.value, refused.value.__context__, refused.value.__cause__))
    return str(refused.value)


def test_it_plans_as_from_files_is_restated_and_replays_without_the_database(erp):
    replan(files := small_plant(erp.folder / "files"))
    replan(erp.folder)
    assert rows(erp.folder, PLAN) == rows(files, PLAN)

    erp.ship(f"{date.today():%Y-%m}", "A", 50)
    assert not accept(erp.folder).has_news
    erp.run("UPDATE shipped SET qty = qty + 7 WHERE day = '2024-03-02' AND code = 'A'")
    assert any("databases.erp.sales restates 1 " in f.detail for f in accept(erp.folder).findings)
    replan(erp.folder)
    erp.run("DROP TABLE shipped")
    assert value(erp.folder, SOLD) == TOTAL + 7
    assert [replay(erp.folder, run).differences for run in (1, 2)] == [(), ()]


def test_a_short_answer_is_refused_and_withdraws_nothing(on_sqlite):
    replan(folder := on_sqlite.folder)
    for since, problem in ("06", "it ends in 2024-05"), ("03", "had 24 last time"), ("01", "empty"):
        on_sqlite.run(f"DELETE FROM shipped WHERE day >= '2024-{since}-01'")
        assert problem in refusal(folder)
    assert value(folder, SOLD) == TOTAL


def test_a_window_that_was_narrowed_on_purpose_keeps_the_earlier_months(on_sqlite):
    replan(folder := on_sqlite.folder)
    on_sqlite.run("DELETE FROM shipped WHERE day < '2024-05-01'")
    replan(folder, None, [re.search(r"--set (\S+)\.$", refusal(folder))[1]])
    assert value(folder, SOLD) == TOTAL
    assert not accept(folder).has_news


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM shipped",
        "DELETE FROM shipped RETURNING day AS month, code AS item, qty AS quantity",
        "WITH gone AS (DELETE FROM shipped RETURNING *) SELECT * FROM gone",
        "SELECT 1; COMMIT; DELETE FROM shipped; COMMIT",
        "SELECT nothing FROM shipped",
    ],
)
def test_a_query_that_writes_or_is_faulty_is_refused_by_name(erp, query):
    erp.ask(query)
    assert refusal(erp.folder).startswith("databases.erp.sales: the database says")
    assert erp.count() == 36


def test_a_function_cannot_write_either(on_postgres):
    on_postgres.run(
        "CREATE FUNCTION tidy() RETURNS int AS 'DELETE FROM shipped RETURNING 1' LANGUAGE sql"
    )
    on_postgres.ask("SELECT tidy()")
    assert "read-only" in refusal(on_postgres.folder)


def test_an_endless_query_meets_the_time_limit_or_the_limit_on_rows(erp, monkeypatch):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT {} FROM n"
    if "mysql:" in (erp.folder / "plant.toml").read_text():  # which ends a recursion by itself
        endless = "SELECT {} FROM (SELECT seq AS i FROM seq_1_to_1000000000000) n"
    erp.ask(endless.format("sum(i % 2)"))
    assert "no whole answer after 1 seconds" in refusal(
        erp.folder, "databases.erp.timeout_seconds=1"
    )
    monkeypatch.setattr("data_contracts.sources.queries.MAX_ROWS", 30_000)
    erp.ask(endless.format("i"))
    assert "at most 30,000 rows" in refusal(erp.folder, "databases.erp.timeout_seconds=20")


def test_a_bad_value_is_named_by_its_row(on_sqlite):
    on_sqlite.run("UPDATE shipped SET qty = 'n/a' WHERE rowid = 4")
    assert 'databases.erp.sales, row 4: "quantity" is "n/a"' in refusal(on_sqlite.folder)


def test_times_count_on_the_connections_day_and_intervals_as_hours(on_postgres):
    edit(on_postgres.folder / "plant.toml", '"\nsales', '?options=-ctimezone%3DAsia/Seoul"\nsales')
    with (on_postgres.folder / "plant.toml").open("a") as file:
        file.write(
            "production = \"SELECT timestamptz '2024-01-31 16:00Z' AS month,"
            " 'A' AS item, 5 AS quantity, interval '100:30' AS hours FROM shipped LIMIT 1\""
        )
    facts = accept(on_postgres.folder).facts.query("table_name == 'production'")
    assert set(zip(facts["month"], facts["value"], strict=True)) == {(649, 5), (649, 100.5)}


def test_an_unreachable_database_is_waited_for(on_postgres, real_postgres):
    real_postgres.stop()
    try:
        assert 'Waiting for the database "erp"' in refusal(on_postgres.folder, waiting=True)
    finally:
        real_postgres.start()
    assert replan(on_postgres.folder) == 1


def test_a_server_that_never_answers_is_waited_for_too(on_postgres, real_postgres):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        port = silent.getsockname()[1]
        edit(on_postgres.folder / "plant.toml", f":{real_postgres.port}/", f":{port}/")
        refusal(on_postgres.folder, "databases.erp.timeout_seconds=0.5", waiting=True)


def test_a_missing_sqlite_file_is_waited_for_and_not_made(on_sqlite):
    (on_sqlite.folder / "my erp.db").unlink()
    refusal(on_sqlite.folder, waiting=True)
    assert not list(on_sqlite.folder.glob("*.db"))


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("word@", "wrong@", "password authentication failed"),
        ("%40", "@", "written %40"),
        ("postgresql://", "postgresql:", "should look like"),
        ("postgresql://", "nosuch://", "no driver"),
        ('"\nsales', "\nsales", "cannot be read"),
        ("url =", "url_env =", "url_env is wrong"),
        ("url =", "uri =", "neither a table nor a setting"),
    ],
)
def test_a_faulty_address_is_refused_without_its_password(on_postgres, old, new, problem):
    edit(on_postgres.folder / "plant.toml", old, new)
    assert problem in refusal(on_postgres.folder)


def test_the_address_is_kept_nowhere(on_postgres):
    replan(folder := on_postgres.folder)
    write_reports(folder, 1)
    assert "FROM shipped" in value(folder, "SELECT settings::TEXT FROM store.runs")
    kept = [path for path in folder.rglob("*") if path.is_file() and path.name != "plant.toml"]
    assert len(kept) > 2
    assert not [path for path in kept if PASSWORD[:6].encode() in path.read_bytes()]


def test_an_answer_has_no_totals_to_guess(on_sqlite):
    on_sqlite.run("INSERT INTO shipped SELECT day, NULL, sum(qty) FROM shipped GROUP BY day")
    on_sqlite.ask("SELECT day AS month, code AS item, qty AS quantity FROM shipped")
    assert '"item" is blank' in refusal(on_sqlite.folder)


def test_a_uuid_names_an_item(on_postgres):
    on_postgres.ask("SELECT day AS month, md5(code)::uuid AS item, qty AS quantity FROM shipped")
    assert '"7fc56270-e7a7-0fa8-1a59-35b72eacbe29" is not in' in refusal(on_postgres.folder)


def test_the_same_records_under_another_name_never_add_up(on_sqlite):
    folder, add = on_sqlite.folder, ["files.sales.overlap=add"]
    (folder / "inbox").mkdir()
    write_sales(file := folder / "inbox/sales.csv", SALES)
    edit(folder / "plant.toml", "\nsales =", "\n#sales =")
    replan(folder, None, add)
    edit(folder / "plant.toml", "\n#sales =", "\nsales =")
    assert "would count twice" in refusal(folder, *add)
    file.unlink()
    replan(folder, None, add)
    edit(folder / "plant.toml", "databases.erp", "databases.renamed")
    on_sqlite.run("UPDATE shipped SET qty = qty + 7 WHERE day = '2024-03-02' AND code = 'A'")
    assert accept(folder, None, add).actuals.sales[:, -6:].sum() == TOTAL + 7


def test_a_second_database_does_not_replace_the_first_unasked(on_sqlite):
    replan(folder := on_sqlite.folder)
    with (folder / "plant.toml").open("a") as file:
        file.write('[databases.south]\nurl = "sqlite:///my erp.db"\n')
        file.write(
            'sales = "SELECT day AS month, code AS item, qty / 4.0 AS quantity FROM shipped"'
        )
    assert "disagree" in refusal(folder)
    added = accept(folder, None, ["files.sales.overlap=add"]).actuals.sales[:, -6:].sum()
    assert added == pytest.approx(1.25 * TOTAL)


def test_open_orders_come_from_a_query_and_each_answer_replaces_the_last(erp):
    erp.run(
        "CREATE TABLE orders (due DATE, code TEXT, qty INT, placed DATE)",
        "INSERT INTO orders VALUES ('2024-07-15', 'A', 150, '2024-05-02'), "
        "('2024-08-15', 'B', 90, '2024-06-20')",
    )
    query = "SELECT due AS month, code AS item, qty AS quantity, placed AS ordered_on FROM orders"
    with (erp.folder / "plant.toml").open("a") as settings:
        settings.write(f'open_orders = "{query}"')
    replan(erp.folder)
    erp.run("UPDATE orders SET due = '2024-09-15' WHERE code = 'A'")
    replan(erp.folder)
    booked = "SELECT run_id, month(month), demand FROM forecasts WHERE booked > 0 ORDER BY ALL"
    assert rows(erp.folder, booked) == [(1, 7, 150), (1, 8, 90), (2, 8, 90), (2, 9, 150)]
