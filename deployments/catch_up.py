"""Setting the schedule straight after downtime."""

from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Cancelled

from data_contracts.settings.cron import last_time
from data_contracts.settings.plant_toml import ScheduleSettings


def catch_up(client: SyncPrefectClient, deployment_id: UUID, schedule: ScheduleSettings) -> bool:
    """Put one run in place of all that were missed, and say whether any was."""
    # Registering wiped the coming runs, and one may be due before the scheduler next looks.
    client.request("POST", "/deployments/{id}/schedule", path_params={"id": deployment_id}, json={})
    now = datetime.now(UTC)
    due = {
        "state": {"type": {"any_": ["SCHEDULED"]}},
        "next_scheduled_start_time": {"before_": now},
    }
    overdue = [
        run for run in flow_runs(client, deployment_id, **due) if not run.parameters.get("as_of")
    ]
    for run in overdue:
        why = "Missed while `mpdr serve` was down; one run stands in for all."
        client.set_flow_run_state(run.id, Cancelled(message=why), force=True)

    # Prefect schedules only so far ahead, and a run may have died, so the clock decides too.
    last_tick = last_time(schedule.cron, now.astimezone(schedule.zone))
    ended = {"type": {"any_": ["COMPLETED", "FAILED"]}}
    since_tick = flow_runs(client, deployment_id, state=ended, start_time={"after_": last_tick})
    registered = client.read_deployment(deployment_id).created
    if missed := bool(overdue) or (not since_tick and bool(registered and registered < last_tick)):
        client.create_flow_run_from_deployment(deployment_id, tags=["catch-up"])
    return missed


def flow_runs(client: SyncPrefectClient, deployment_id: UUID, **where: object) -> list[FlowRun]:
    """The deployment's runs, the latest first. `where` are fields of a `FlowRunFilter`."""
    wanted = FlowRunFilter.model_validate({"deployment_id": {"any_": [deployment_id]}, **where})
    runs: list[FlowRun] = []
    while page := client.read_flow_runs(
        flow_run_filter=wanted, sort=FlowRunSort.EXPECTED_START_TIME_DESC, offset=len(runs)
    ):
        runs += page
    return runs
