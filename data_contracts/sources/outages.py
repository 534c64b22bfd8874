"""Whether a database's error is an outage, which waiting can end, or a fault to be mended.

Codes decide, since wording differs by version and language. A code that is not listed is a fault.
"""

import re
import socket
import sqlite3
import ssl
from typing import Any

from sqlalchemy import URL
from sqlalchemy.exc import DBAPIError

SQLSTATES = (
    *("08S01", "HYT"),  # a broken connection
    "40",  # rolled back: a deadlock, or a conflict with a standby's recovery
    *("53300", "55P03"),  # too many connections; locked
    *("57P01", "57P02", "57P03", "57P05"),  # stopping, crashed, starting; an idle session ended
)
"""By how they begin."""
NO_CONNECTION = "080"
"""From a query, it is about a foreign server, whose wrong password has the same code."""
MYSQL = {
    *(2002, 2003, 2006, 2013, 2055, 1158, 1159, 1160, 1161),  # no connection, or a broken one
    *(1047, 1053, 1927, 4031),  # a cluster's node is not ready; stopping; the session was ended
    *(1040, 1135, 1203, 1226),  # too many connections
    *(1205, 1213, 1412),  # locked; a deadlock; a table was altered meanwhile
}
SQL_SERVER = {
    *(20002, 20003, 20004, 20006, 20009, 20017, 20047),  # no connection, or a broken one
    *(921, 922, 927, 976, 983, 6005, 18401),  # starting, restoring, failing over or stopping
    *(1205, 1222, 3961),  # a deadlock; locked; a table was altered meanwhile
    *(4221, 10928, 10929, 40197, 40501, 40613, 49918, 49919, 49920),  # Azure is busy or moving it
}
SQLITE = {sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_IOERR}
_POSTGRESQL_IS_BUSY = re.compile(
    "too many c|slots are reserved|database system is|closed the connection"
    "|is in hot standby mode|session is read-only|not currently accepting"
    "|no more connections|server down|login has been failing"  # PgBouncer
)
_LOGIN_FAILED = re.compile("password|authentication|denied|login failed", re.IGNORECASE)


def is_outage(problem: Exception, url: URL, *, connecting: bool) -> bool:
    """`connecting` says that no query has been sent yet."""
    if not isinstance(problem, DBAPIError):  # as a driver raises for an option that it cannot use
        return isinstance(problem, ConnectionError | TimeoutError)
    if problem.connection_invalidated:
        return True
    cause: Any = problem.orig
    code, backend = _code(cause), url.get_backend_name()
    if backend == "sqlite":
        return getattr(cause, "sqlite_errorcode", 0) % 256 in SQLITE  # the rest is a subcode
    if backend in ("mysql", "mariadb"):
        # PyMySQL gives a certificate or cipher that will not do the code of an absent server.
        behind = type(getattr(cause, "original_exception", None))
        return code in MYSQL and behind not in (ssl.SSLError, ssl.SSLCertVerificationError)
    if url.get_driver_name() == "pymssql":
        # It can give no code for an unknown host, as for an unknown charset.
        return code in SQL_SERVER if code else not _is_known(url.host or "localhost")
    if isinstance(code, str):
        return code.startswith(SQLSTATES) or (connecting and code.startswith(NO_CONNECTION))
    if url.get_driver_name() == "psycopg":
        return _postgresql_is_away(cause, url)
    return connecting and not _LOGIN_FAILED.search(str(cause))


def _code(cause: Any) -> int | str | None:
    """The database's own number, or else the SQLSTATE, wherever the driver keeps it."""
    first = cause.args[0] if cause.args else None
    if isinstance(first, tuple):  # pymssql, while connecting
        first = first[0]
    if isinstance(first, int) or re.fullmatch("[0-9A-Z]{5}", str(first)):
        return first
    return getattr(cause, "sqlstate", None) or getattr(cause, "pgcode", None)


def _is_known(server: str) -> bool:
    try:
        return bool(socket.getaddrinfo(server.partition("\\")[0], None))  # host\instance
    except (OSError, UnicodeError):
        return False


def _postgresql_is_away(cause: Exception, url: URL) -> bool:
    """psycopg gives no code while connecting, so the server is asked as `pg_isready` asks it.

    One that takes connections has turned down our login or options, unless it says that it is busy.
    """
    from psycopg import OperationalError, pq
    from psycopg.conninfo import make_conninfo

    if not isinstance(cause, OperationalError):
        return False
    was_not_reached = cause.pgconn is None  # its name was not found, or the time ran out
    if was_not_reached or _POSTGRESQL_IS_BUSY.search(str(cause)):
        return True
    _, given = url.get_dialect()().create_connect_args(url)
    where = {key: given.get(key) for key in ("host", "hostaddr", "port", "service", "user")}
    question = make_conninfo("", **where, sslmode="prefer", connect_timeout=2)
    return pq.PGconn.ping(question.encode()) in (pq.Ping.NO_RESPONSE, pq.Ping.REJECT)
