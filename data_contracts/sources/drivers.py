"""Where a driver's own way will not do. Each function listens to an event of SQLAlchemy's."""

from typing import Any

ACCESS_DENIED = 1045


def log_in_with_utf8(dialect: Any, _record: object, _args: object, options: dict[str, Any]) -> Any:
    """PyMySQL sends a password in Latin-1, which suits only one that was set in Latin-1.

    None leaves such a one to PyMySQL.
    """
    password = options.get("password", "")
    try:
        return dialect.connect(**options | {"password": password.encode()})
    except dialect.loaded_dbapi.OperationalError as refusal:
        may_be_latin_1 = not password.isascii() and max(map(ord, password)) < 256
        if refusal.args[0] == ACCESS_DENIED and may_be_latin_1:
            return None
        raise


def keep_infinite_dates(connection: Any, _record: object) -> None:
    """psycopg raises for them, since Python has no such dates. They stay text."""
    from psycopg import adapters
    from psycopg.abc import AdaptContext, Buffer
    from psycopg.adapt import Loader

    class DateOrInfinity(Loader):
        def __init__(self, oid: int, context: AdaptContext | None = None) -> None:
            usual: Any = adapters.get_loader(oid, self.format)
            self._load_date = usual(oid, context).load

        def load(self, data: Buffer) -> Any:
            if data == b"infinity" or data == b"-infinity":
                return str(data, "ascii")
            return self._load_date(data)

    for kind in "date", "timestamp", "timestamptz":
        connection.adapters.register_loader(kind, DateOrInfinity)
