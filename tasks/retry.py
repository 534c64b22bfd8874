"""Trying a deployment's run again, when its files are late or the ledger is held."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import cast
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.runtime import deployment, flow_run
from prefect.states import Failed, Scheduled

from data_contracts.findings import FilesLate, InputRefused
from data_contracts.settings.plant_toml import ScheduleSettings, read_toml
from tasks.attempt import Request, plant_of
from tasks.outputs import Outcome

RETRY = "retry"


def try_again_later(request: Request, cause: Exception) -> Outcome:
    """This run's failed state, which Prefect makes the run's own, and raises `cause` to a caller.

    The next try is a run of its own, so it outlives a restart. One monthly run stands in for all
    that wait, but each shock has its own.
    """
    name = "WaitingForFiles" if isinstance(cause, FilesLate) else "LedgerBusy"
    if request.trigger == "manual" or (request.trigger == "shock" and not deployment.id):
        raise cause
    if not deployment.id:
        return cast(Outcome, Failed(name=name, message=str(cause), data=cause))
    minutes = ScheduleSettings().retry_minutes
    with suppress(InputRefused, ValueError):  # a slip in plant.toml must not cost the retry
        written = read_toml(plant_of(request.folder)).get("schedule", {})
        minutes = ScheduleSettings.model_validate(written).retry_minutes
    pending = {"tags": {"all_": [RETRY]}, "state": {"type": {"any_": ["SCHEDULED"]}}}
    waiting = FlowRunFilter.model_validate({"deployment_id": {"any_": [deployment.id]}, **pending})
    with get_client(sync_client=True) as client:
        if request.trigger == "shock" or not client.read_flow_runs(flow_run_filter=waiting):
            later = datetime.now(UTC) + timedelta(minutes=minutes)
            client.create_flow_run_from_deployment(
                UUID(deployment.id),
                parameters=flow_run.parameters,
                state=Scheduled(scheduled_time=later),
                tags=[RETRY],
            )
    message = f"{cause} Trying again within {minutes:g} minutes."
    return cast(Outcome, Failed(name=name, message=message, data=cause))
