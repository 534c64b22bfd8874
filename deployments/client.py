"""Pointing Prefect at a server, and seeing every record delivered before leaving it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from httpx import HTTPStatusError
from prefect import get_client
from prefect.client.schemas.filters import TaskRunFilter
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

from deployments.errors import ServerUnavailable
from tasks.step import recent_task_runs

DRAIN_SECONDS = 15


@contextmanager
def connected(api_url: str, password: str | None, wait_for_records: bool) -> Iterator[None]:
    """`password` is user:password. A server that stops with us needs `wait_for_records`."""
    login = password or PREFECT_API_AUTH_STRING.value()
    with temporary_settings({PREFECT_API_URL: api_url, PREFECT_API_AUTH_STRING: login}):
        _greet(api_url)
        recent_task_runs.clear()
        try:
            yield
        finally:
            with suppress(Exception):  # a server that has gone takes no more records
                EventsWorker.drain_all(timeout=DRAIN_SECONDS)
                APILogWorker.drain_all(timeout=DRAIN_SECONDS)
                if wait_for_records and recent_task_runs:
                    _wait_for_task_records()


def _greet(api_url: str) -> None:
    """Unlike the health check, this needs the login."""
    try:
        with get_client(sync_client=True) as client:
            client.hello()
    except Exception as fault:
        if isinstance(fault, HTTPStatusError) and fault.response.status_code in (401, 403):
            raise ServerUnavailable(
                f"The Prefect server at {api_url} refuses the login. Put its user:password in "
                "PREFECT_API_AUTH_STRING, or its key in PREFECT_API_KEY."
            ) from None
        raise ServerUnavailable(
            f"The Prefect server at {api_url} does not answer ({fault}). Start it, or unset "
            "PREFECT_API_URL to use a temporary one."
        ) from None


def _wait_for_task_records() -> None:
    """Task runs reach the server as events, which it stores a moment after it has taken them."""
    ours = TaskRunFilter.model_validate({"id": {"any_": list(recent_task_runs)}})
    deadline = time.monotonic() + DRAIN_SECONDS
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            runs = client.read_task_runs(task_run_filter=ours)
            if set(recent_task_runs) <= {str(r.id) for r in runs if r.state and r.state.is_final()}:
                return
            time.sleep(0.05)
