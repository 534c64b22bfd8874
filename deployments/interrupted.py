"""Served runs whose process died: a shock is run again, and any other is announced."""

from pathlib import Path
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.objects import FlowRun
from prefect.states import Cancelled, Crashed, Scheduled

from deployments.catch_up import flow_runs
from mpdr_report.messages import died
from mpdr_report.notify import send

STOPPED = "`mpdr serve` stopped."
ANNOUNCED = "Its process died, and that was announced."
MOST_TRIES = 3


def close_open_runs(client: SyncPrefectClient, monthly: UUID, shock: UUID) -> None:
    """At start, for the two deployments' ids. The catch-up makes up for a monthly run."""
    for deployment in monthly, shock:
        for run in _in_state(client, deployment, "CANCELLING"):
            client.set_flow_run_state(run.id, Cancelled(message=STOPPED), force=True)
    for run in _in_state(client, monthly, "PENDING", "RUNNING") + _unseen_crashes(client, monthly):
        client.set_flow_run_state(run.id, Crashed(message=STOPPED), force=True)
    for run in _in_state(client, shock, "PENDING", "RUNNING"):
        _again(client, run)


def see_to_crashes(
    client: SyncPrefectClient, folder: Path, monthly: UUID, shock: UUID
) -> list[str]:
    """`monthly` and `shock` are deployments' ids. Returns what went wrong in announcing."""
    faults = []
    for run in _unseen_crashes(client, monthly) + _unseen_crashes(client, shock):
        is_shock = run.deployment_id == shock
        if is_shock and _tries(client, run) < MOST_TRIES:
            _again(client, run)
        else:
            faults += send(folder, died(folder, run.name, is_shock=is_shock))
            client.set_flow_run_state(run.id, Crashed(message=ANNOUNCED), force=True)
    return faults


def _again(client: SyncPrefectClient, run: FlowRun) -> None:
    """As the same flow run, whose id tells the flow whether the ledger has the shock already."""
    client.set_flow_run_state(run.id, Scheduled(message="It was cut short."), force=True)


def _tries(client: SyncPrefectClient, run: FlowRun) -> int:
    return sum(state.is_crashed() for state in client.read_flow_run_states(run.id))


def _unseen_crashes(client: SyncPrefectClient, deployment: UUID) -> list[FlowRun]:
    crashed = _in_state(client, deployment, "CRASHED")
    return [run for run in crashed if run.state and run.state.message not in (STOPPED, ANNOUNCED)]


def _in_state(client: SyncPrefectClient, deployment: UUID, *types: str) -> list[FlowRun]:
    return flow_runs(client, deployment, state={"type": {"any_": list(types)}})
