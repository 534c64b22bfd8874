"""A plant's two deployments: the monthly schedule, and the shock's form and event."""

from contextlib import suppress
from pathlib import Path
from typing import cast
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.events import DeploymentEventTrigger
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from data_contracts.settings.folder import FILE, resource_id, short_name
from data_contracts.settings.plant_toml import ScheduleSettings
from deployments.errors import ServerUnavailable
from flows import monthly_replan, shock_replan

SHOCK_EVENT = "mpdr.demand.shock"
WHOLE_EVENT = (
    "{{ ({'id': event.id | string, 'resource': event.resource.id, 'payload': event.payload}"
    " | tojson)[:200000] }}"
)
"""As one text, for the flow to judge. Prefect drops a run whose parameters are amiss."""


def add_deployments(
    runner: Runner, folder: Path, schedule: ScheduleSettings, shared: bool
) -> tuple[UUID, UUID]:
    """The runner is given the flows themselves, so it never asks the server what code to run.

    A server of the plant's own takes shock events for any resource, to refuse a misspelt one aloud.
    """
    monthly = runner.add_flow(
        monthly_replan,
        short_name(folder),
        schedule=Cron(schedule.cron, timezone=schedule.zone.key, slug="monthly"),
        paused=False,
        parameters={"folder": str(folder), "scheduled": True},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    trigger = DeploymentEventTrigger(
        expect={SHOCK_EVENT},
        match={"prefect.resource.id": resource_id(folder) if shared else "*"},
        parameters={"event": {"__prefect_kind": "jinja", "template": WHOLE_EVENT}},
    )
    shock = runner.add_flow(
        shock_replan,
        short_name(folder),
        parameters={"folder": str(folder)},
        triggers=[trigger],
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    return cast(UUID, monthly), cast(UUID, shock)


def full_names(folder: Path) -> tuple[str, ...]:
    return tuple(f"{flow.name}/{short_name(folder)}" for flow in (monthly_replan, shock_replan))


def refuse_namesake(client: SyncPrefectClient, folder: Path) -> None:
    name = full_names(folder)[0]
    with suppress(ObjectNotFound):
        other = Path(str(client.read_deployment_by_name(name).parameters.get("folder", folder)))
        if other != folder and (other / FILE).exists():
            raise ServerUnavailable(
                f"The server already runs {name} for {other}. Give one of the two plants' folders "
                "another name."
            )
