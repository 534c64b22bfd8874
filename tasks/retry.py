"""Trying a deployment's run again, when its files are late or the ledger is held."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import State, get_client
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.runtime import deployment, flow_run
from prefect.states import Failed, Scheduled

from data_contracts.findings import FilesLate, InputRefused
from data_contracts.settings.plant_toml import ScheduleSettings, read_toml
from tasks.attempt import plant_of

RETRY = "retry"


def try_again_later(folder: Path, cause: Exception, *, is_shock: bool = False) -> State[Any]:
    """This run's failed state. The next try is a run of its own, so it outlives a restart.

    One monthly run stands in for all that wait, but each shock has its own.
    """
    name = "WaitingForFiles" if isinstance(cause, FilesLate) else "LedgerBusy"
    if not deployment.id:
        return Failed(name=name, message=str(cause), data=cause)
    minutes = ScheduleSettings().retry_minutes
    with suppress(InputRefused, ValueError):  # a slip in plant.toml must not cost the retry
        written = read_toml(plant_of(folder)).get("schedule", {})
        minutes = ScheduleSettings.model_validate(written).retry_minutes
    pending = {"tags": {"all_": [RETRY]}, "state": {"type": {"any_": ["SCHEDULED"]}}}
    with get_client(sync_client=True) as client:
        if is_shock or not client.read_flow_runs(
            deployment_filter=DeploymentFilter.model_validate({"id": {"any_": [deployment.id]}}),
            flow_run_filter=FlowRunFilter.model_validate(pending),
        ):
            client.create_flow_run_from_deployment(
                UUID(deployment.id),
                parameters=flow_run.parameters,
                state=Scheduled(scheduled_time=datetime.now(UTC) + timedelta(minutes=minutes)),
                tags=[RETRY],
            )
    return Failed(
        name=name, message=f"{cause} Trying again within {minutes:g} minutes.", data=cause
    )
