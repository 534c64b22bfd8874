"""Asks a database, through SQLAlchemy: read-only, within a time limit, and as a stream."""

import os
import re
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pyarrow as pa
from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, make_url
from sqlalchemy.exc import DBAPIError, NoSuchModuleError, SQLAlchemyError

from data_contracts.findings import REACHABLE, FilesLate, InputRefused, error
from data_contracts.reading import MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES
from data_contracts.reading.cells import TYPED, Grid
from data_contracts.reading.formats.records import as_text, grid_of_records
from data_contracts.settings.databases import DatabaseSettings, query_name
from data_contracts.sources.drivers import keep_infinite_dates, log_in_with_utf8
from data_contracts.sources.outages import is_outage
from mpdr_core.wording import figure

DRIVERS = {"postgresql": "psycopg", "mysql": "pymysql", "mariadb": "pymysql", "mssql": "pymssql"}
ROWS_AT_A_TIME = 4_000
CONNECT_SECONDS = 30


def answers(name: str, settings: DatabaseSettings, folder: Path) -> dict[str, Grid]:
    """The answer to each table's query. Raises FilesLate if the database cannot be reached.

    The work is in a thread of its own, since a driver can wait for ever on a silent network.
    """
    session = _Session(name, settings, folder)
    done: Future[dict[str, Grid]] = Future()

    def work() -> None:
        try:
            done.set_result(session.ask_all())
        except BaseException as problem:
            done.set_exception(problem)

    threading.Thread(target=work, daemon=True).start()
    try:
        return done.result(settings.timeout_seconds + 1)
    except TimeoutError:
        pass
    raise session.too_slow() if session.table else session.unreachable("it does not answer")


class _Session:
    """`table` is the one being asked for. What is raised has no password in it, or behind it."""

    def __init__(self, name: str, settings: DatabaseSettings, folder: Path) -> None:
        self._name, self._settings, self.table = name, settings, ""
        self._deadline = time.monotonic() + settings.timeout_seconds
        self._url = self._address(folder)

    def ask_all(self) -> dict[str, Grid]:
        try:
            with self._engine().connect() as connection:
                self._restrict(connection)
                queries = self._settings.queries.items()
                return {table: self._ask(connection, table, sql) for table, sql in queries}
        except InputRefused:
            raise
        except Exception as problem:  # drivers raise much that SQLAlchemy does not wrap
            stop = self._explained(problem)
        raise stop

    def unreachable(self, why: str) -> FilesLate:
        detail = f'Waiting for the database "{self._name}", which cannot be reached: {why}.'
        return FilesLate([error("databases", REACHABLE, detail)])

    def too_slow(self) -> InputRefused:
        return self._refusal(
            f"there is no whole answer after {figure(self._settings.timeout_seconds)} seconds. "
            "Narrow the query, or raise timeout_seconds."
        )

    def _address(self, folder: Path) -> URL:
        url, variable = self._settings.url, self._settings.url_env
        if bool(url) == bool(variable):
            raise self._refusal("give either url, or url_env with the variable that holds it.")
        if not (text := url.get_secret_value() if url else os.environ.get(variable or "")):
            raise self._refusal(f"the variable {variable} is not set for this program.")
        address = None
        with suppress(SQLAlchemyError, ValueError):
            address = make_url(re.sub("^postgres:", "postgresql:", text.strip()))
        # An @ or a / in a password would put the rest of it where messages show it.
        if address is None or (address.host and "@" in f"{address.host}{address.database}"):
            raise self._refusal(
                "the address should look like postgresql://user:password@host/database, "
                "with any @ in the password written %40."
            )
        if driver := DRIVERS.get(address.drivername):
            return address.set(drivername=f"{address.drivername}+{driver}")
        if address.get_backend_name() == "sqlite":
            file = (folder / (address.database or "")).absolute().as_uri()
            return address.set(database=file, query={"mode": "ro", "uri": "true"})
        return address

    def _engine(self) -> Engine:
        patience = max(2, int(min(CONNECT_SECONDS, self._settings.timeout_seconds)))
        driver = self._url.get_driver_name()
        options = {
            "psycopg": {"connect_timeout": patience},
            "pymysql": {"connect_timeout": patience},
            "pymssql": {
                "login_timeout": patience,
                "timeout": int(self._settings.timeout_seconds) + 1,
            },
        }.get(driver, {})
        engine = create_engine(self._url, poolclass=NullPool, connect_args=options)
        if driver == "psycopg":
            event.listen(engine, "connect", keep_infinite_dates)
        elif driver == "pymysql":
            event.listen(engine, "do_connect", log_in_with_utf8)
        return engine

    def _restrict(self, connection: Connection) -> None:
        """All the tables are read in one transaction, which is never committed."""
        seconds, dialect = self._settings.timeout_seconds, connection.dialect
        if dialect.name == "postgresql":
            connection.execution_options(
                isolation_level="REPEATABLE READ", postgresql_readonly=True
            )
            connection.exec_driver_sql(f"SET LOCAL statement_timeout = {seconds * 1000 + 1:.0f}")
        elif dialect.name in ("mysql", "mariadb"):
            limit = (
                f"max_statement_time = {seconds}"
                if getattr(dialect, "is_mariadb", False)
                else f"max_execution_time = {seconds * 1000 + 1:.0f}"
            )
            # PyMySQL reads an answer to its end before it lets go, so the server must end it.
            connection.exec_driver_sql(f"SET SESSION {limit}, sql_select_limit = {MAX_ROWS + 1}")
            connection.exec_driver_sql("SET SESSION TRANSACTION READ ONLY")
            connection.exec_driver_sql("START TRANSACTION READ ONLY")
        elif dialect.name == "sqlite":
            connection.exec_driver_sql("PRAGMA query_only = ON")
            connection.exec_driver_sql("BEGIN")
            driver: Any = connection.connection.driver_connection
            driver.set_progress_handler(lambda: self._is_late, 100_000)

    def _ask(self, connection: Connection, table: str, sql: str) -> Grid:
        self.table = table
        result = connection.exec_driver_sql(
            sql.strip().rstrip(";"),
            execution_options={"stream_results": True, "no_parameters": True},
        )
        if not result.returns_rows:
            raise self._refusal("it gives no rows. It must be one SELECT.")
        names, rows, size = list(result.keys()), 0, 0
        columns: list[list[pa.Array]] = [[] for _ in names]
        for part in result.partitions(ROWS_AT_A_TIME):
            for at, pieces in enumerate(columns):
                pieces.append(_cells([row[at] for row in part]))
                size += pieces[-1].nbytes
            rows += len(part)
            if rows > MAX_ROWS or size > MAX_UNPACKED_BYTES or len(names) > MAX_COLUMNS:
                result.close()
                raise self._refusal(
                    f"at most {MAX_ROWS:,} rows and {MAX_UNPACKED_BYTES:,} bytes can be read. "
                    "Add them up by day in the query, or select fewer columns."
                )
            if self._is_late:
                raise self.too_slow()
        return grid_of_records(names, columns)

    @property
    def _is_late(self) -> bool:
        return time.monotonic() > self._deadline

    def _explained(self, problem: Exception) -> InputRefused:
        backend = self._url.get_backend_name()
        if isinstance(problem, ImportError | NoSuchModuleError):
            extra = "mysql" if backend == "mariadb" else backend
            how = f'pip install ".[{extra}]" in mpdr\'s folder' if backend in DRIVERS else "pip"
            return self._refusal(
                f"there is no driver for {self._url.drivername}. Install it with {how}."
            )
        said = self._without_secrets(str(getattr(problem, "orig", problem))).strip()
        said = said.partition("\n")[0].rstrip(".")
        if self.table and self._is_late:
            return self.too_slow()
        if is_outage(problem, self._url, connecting=not self.table):
            return self.unreachable(said)
        if not (self.table or isinstance(problem, DBAPIError)):
            return self._refusal(f"the driver says: {said}. Check the options in the address.")
        return self._refusal(f"the database says: {said}.")

    def _without_secrets(self, text: str) -> str:
        given = (value for key, value in self._url.query.items() if re.search("pass|pwd|odbc", key))
        for secret in map(str, filter(None, (self._url.password, *given))):
            text = text.replace(secret, "...").replace(quote(secret, safe=""), "...")
        return text

    def _refusal(self, problem: str) -> InputRefused:
        place = query_name(self._name, self.table).rstrip(".")
        return InputRefused([error(self.table or "databases", "answers", f"{place}: {problem}")])


def _cells(values: Sequence[object]) -> pa.Array:
    column = _as_arrow(values)
    if (
        column is None
        or isinstance(column.type, pa.BaseExtensionType)
        or pa.types.is_nested(column.type)
    ):
        texts = (
            TYPED * isinstance(v, float | Decimal | date) + ("" if v is None else str(v))
            for v in values
        )
        return pa.array(texts, pa.string())
    if pa.types.is_duration(column.type):
        column = pa.array(column.to_pandas().dt.total_seconds() / 3600)
    return as_text(pa.chunked_array([column])).combine_chunks()


def _as_arrow(values: Sequence[object]) -> pa.Array | None:
    """None if they are of mixed types, as SQLite allows, or dates beside "infinity".

    Finding the type of dates or decimals takes far longer than converting them, so the first
    value's is tried first.
    """
    faults = pa.ArrowException, TypeError, ValueError, OverflowError
    if isinstance(values[0], date | Decimal):
        with suppress(*faults):
            kind = pa.array(values[:1]).type
            return pa.array(
                values, pa.decimal128(38, kind.scale) if pa.types.is_decimal(kind) else kind
            )
    with suppress(*faults):
        return pa.array(values)
    return None
