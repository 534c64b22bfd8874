"""Shock events that the server took, and was stopped before it acted on. Its queue is in memory."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from uuid import UUID

import psutil
from prefect.client.orchestration import SyncPrefectClient
from prefect.events.filters import EventFilter
from prefect.events.schemas.events import ReceivedEvent

from deployments.catch_up import flow_runs
from deployments.definitions import SHOCK_EVENT
from mpdr_ledger.storage.run_lock import state_folder

LAST_START = "last_start"
CLOCK_ERROR = timedelta(days=365)
"""The server files an event under the time that its sender gave."""


def run_missed_events(client: SyncPrefectClient, folder: Path, shock: UUID) -> None:
    """At start, run the `shock` deployment for each event since the last start that has no run."""
    record = state_folder(folder) / LAST_START
    start = datetime.fromtimestamp(psutil.Process().create_time(), UTC)
    if record.exists():
        last = datetime.fromtimestamp(float(record.read_text("utf-8") or 0), UTC)
        runs = flow_runs(client, shock, expected_start_time={"after_": last})
        taken = "".join(str(run.parameters.get("event")) for run in runs)
        for event in sorted(_shock_events(client, start), key=lambda event: event.received):
            if last <= event.received < start and str(event.id) not in taken:
                whole = {
                    "id": str(event.id),
                    "resource": event.resource.id,
                    "payload": event.payload,
                }
                client.create_flow_run_from_deployment(
                    shock, parameters={"event": json.dumps(whole)}
                )
    record.write_text(str(start.timestamp()), "utf-8")


def _shock_events(client: SyncPrefectClient, now: datetime) -> Iterator[ReceivedEvent]:
    when = {"since": now - CLOCK_ERROR, "until": now + CLOCK_ERROR}
    wanted = EventFilter.model_validate({"event": {"name": [SHOCK_EVENT]}, "occurred": when})
    page = client.read_events(wanted, limit=50)
    yield from page.events
    while page.next_page:
        page = client.read_events_page(str(page.next_page))
        yield from page.events
