"""The time that goes on the record."""

import os
from datetime import UTC, datetime, timedelta

from mpdr_ledger.errors import MachineFault
from mpdr_ledger.storage.connection import Ledger

TRUSTED = "MPDR_CLOCK_IS_RIGHT"
DRIFT = timedelta(minutes=10)
"""Machines that share a plant, and a clock that is being set, may be so far out."""


def utc_now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def checked_time(db: Ledger | None) -> datetime:
    """Now, in UTC. A clock that has gone back would find that closed months have not ended."""
    now = utc_now()
    sql = """
        SELECT coalesce(decided_at, started_at) FROM store.format
        JOIN store.runs r ON r.run_id = last_run LEFT JOIN store.approvals ON after_run = last_run
    """
    last = db and db.execute(sql).fetchone()
    if last and now < last[0] - DRIFT and os.environ.get(TRUSTED) != "1":
        raise MachineFault(
            f"This machine's clock says {now:%Y-%m-%d %H:%M} UTC, which is before the ledger's "
            f"last entry, of {last[0]:%Y-%m-%d %H:%M} UTC. Nothing was stored. Have the clock set "
            f"right. If it is right now, and was ahead then, set {TRUSTED}=1 for one run with "
            "--force."
        )
    return now
