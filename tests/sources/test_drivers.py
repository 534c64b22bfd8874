"""What real servers and their drivers do, and what is made of it."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pymssql
import pytest
from sqlalchemy import make_url
from sqlalchemy.exc import DBAPIError

from data_contracts import InputRefused
from data_contracts.findings import FilesLate
from data_contracts.reading.cells import TYPED
from data_contracts.settings.databases import DatabaseSettings
from data_contracts.sources.outages import is_outage
from data_contracts.sources.queries import answers
from tests.support.certificates import self_signed
from tests.support.processes import free_port


def ask(url, query="SELECT 1"):
    settings = DatabaseSettings(url=url, workforce=query)
    cells = answers("erp", settings, Path())["workforce"].cells
    return [cell.removeprefix(TYPED) for cell in cells[0].to_pylist()[1:]]


def stop(url, query="SELECT 1"):
    with pytest.raises(InputRefused) as stopped:
        ask(url, query)
    assert "s3cret" not in str(stopped.value)
    return stopped.value


def is_waited_for(url, query="SELECT 1"):
    return isinstance(stop(url, query), FilesLate)


@pytest.mark.parametrize("kind", ["postgresql", "mysql", "mariadb", "mssql"])
def test_a_server_that_is_down_is_waited_for(kind):
    assert is_waited_for(f"{kind}://planner:s3cret@127.0.0.1:{free_port()}/erp")


@pytest.mark.parametrize(
    ("code", "waits"),
    [
        ("40001", True),
        ("40P01", True),
        ("55P03", True),
        ("42501", False),
        ("53400", False),
        ("08001", False),
    ],
)
def test_postgresql_is_judged_by_its_code_in_any_words(real_postgres, code, waits):
    words = "password does not exist" if waits else "table is locked"
    with real_postgres.connect() as db:
        db.execute(
            "CREATE OR REPLACE FUNCTION fail() RETURNS int LANGUAGE plpgsql "
            f"AS $$ BEGIN RAISE '{words}' USING ERRCODE = '{code}'; END $$"
        )
    assert is_waited_for(real_postgres.url(), "SELECT fail()") == waits


@pytest.mark.parametrize(
    "option",
    [
        "sslmode=require",
        "sslmode=sure",
        "ssl=true",
        "client_encoding=runes",
        "options=-cno%3D1",
        "target_session_attrs=standby",
    ],
)
def test_an_option_that_postgresql_cannot_use_is_refused(real_postgres, option):
    assert not is_waited_for(f"{real_postgres.url()}?{option}")


def test_a_database_that_is_closed_for_maintenance_is_waited_for(real_postgres):
    with real_postgres.connect() as db:
        db.execute("CREATE DATABASE resting ALLOW_CONNECTIONS false")
    assert is_waited_for(f"{real_postgres.url().rpartition('/')[0]}/resting")


def test_a_full_postgresql_is_waited_for_and_a_barred_account_is_refused(real_postgres):
    with real_postgres.connect() as db:
        db.execute("CREATE ROLE crowded LOGIN PASSWORD 's3cret' CONNECTION LIMIT 0")
        db.execute("CREATE ROLE barred NOLOGIN PASSWORD 's3cret'")
    url = real_postgres.url(password="s3cret")
    assert is_waited_for(url.replace("planner", "crowded"))
    assert not is_waited_for(url.replace("planner", "barred"))


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("charset=runes", "Check the options"),
        ("sslmode=require", "Check the options"),
        ("ssl_ca={folder}/missing.pem", "Check the options"),
        ("ssl_ca={folder}/another.pem", "certificate verify failed"),
        ("bind_address=127.0.0.2", "1130"),
        ("password=s3cret-guess", "1045"),
        ("database=nowhere", "1049"),
    ],
)
def test_an_option_or_login_that_mariadb_cannot_use_is_refused(
    real_mariadb, tmp_path, option, said
):
    self_signed(tmp_path / "another.pem")
    stopped = stop(f"{real_mariadb.url()}?{option.format(folder=tmp_path)}")
    assert not isinstance(stopped, FilesLate)
    assert said in str(stopped)


def test_a_locked_table_is_waited_for_in_mariadb(real_mariadb):
    url = real_mariadb.create("locked") + "?init_command=SET+lock_wait_timeout%3D0"
    with real_mariadb.connect("locked") as other:
        other.query("CREATE TABLE staff (hired DATE)")
        other.query("LOCK TABLES staff WRITE")
        assert is_waited_for(url, "SELECT * FROM staff")


def test_a_locked_sqlite_file_is_waited_for_and_a_damaged_one_refused(tmp_path):
    url, query = f"sqlite:///{tmp_path}/erp.db", "SELECT * FROM sqlite_master"
    with closing(sqlite3.connect(tmp_path / "erp.db")) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert is_waited_for(url, query)
    assert not is_waited_for(url, 'SELECT * FROM "it is locked"')
    (tmp_path / "erp.db").write_text("month,item,quantity\n" * 50)
    assert not is_waited_for(url, query)


@pytest.mark.parametrize(
    ("arguments", "waits"),
    [
        ([(18456, b"Login failed for user 'planner'.")], False),
        ([(40613, b"Database 'erp' on server 'x' is not currently available.")], True),
        ([208, b"Invalid object name 'staff'."], False),
        ([1205, b"Transaction was deadlocked on lock resources with another process."], True),
    ],
)
def test_sql_server_is_judged_by_its_number(arguments, waits):
    """No SQL Server is at hand, so these are made as pymssql makes them."""
    problem = DBAPIError(None, None, pymssql.OperationalError(*arguments))
    assert is_outage(problem, make_url("mssql+pymssql://"), connecting=False) == waits


def test_a_charset_that_pymssql_cannot_use_is_refused():
    assert not is_waited_for(f"mssql://planner:s3cret@127.0.0.1:{free_port()}/erp?charset=runes")


@pytest.mark.parametrize(
    ("user", "password", "set_in"),
    [
        ("kim", "s3cret-비밀번호", "utf8mb4"),
        ("anna", "s3cret-größe", "utf8mb4"),
        ("otto", "s3cret-größe", "latin1"),
    ],
)
def test_a_mysql_password_may_have_any_letters(real_mariadb, user, password, set_in):
    real_mariadb.add_user(user, password, charset=set_in)
    assert ask(real_mariadb.url("", user, password), "SELECT user()") == [f"{user}@127.0.0.1"]
    assert "Access denied" in str(stop(real_mariadb.url("", user, password + "é")))


@pytest.mark.parametrize("kind", ["date", "timestamp", "timestamptz"])
def test_endless_and_empty_dates_reach_the_reader_beside_real_ones(real_postgres, kind):
    url = f"{real_postgres.url()}?options=-ctimezone%3DAsia/Seoul"
    given = "infinity", "2024-02-01 01:00", "-infinity", "1753-01-01", "9999-12-31"
    cells = ask(url, f"SELECT unnest('{{{','.join(given)},NULL}}'::{kind}[])")
    assert [cell[:10] for cell in cells] == [*(text[:10] for text in given), ""]
