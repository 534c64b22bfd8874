"""A plant's two deployments: the monthly schedule, and the shock's form and event."""

import re
from pathlib import Path
from typing import Any

from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from data_contracts.settings import ScheduleSettings
from flows import monthly_replan, shock_replan

SHOCK_EVENT = "mpdr.demand.shock"
SHOCK_PAYLOAD = {
    "change": "default('') | string",
    "months": "default(0)",
    "reason": "default('') | string",
    "items": "default([])",
    "first_month": "default('')",
    "unfreeze": "default(false)",
}
"""The keys of a shock event's payload, each with the Jinja filter that fills it in."""


def deployment_name(folder: Path) -> str:
    return re.sub(r"\W+", "-", folder.name).strip("-").lower() or "plant"


def resource_id(folder: Path) -> str:
    return f"mpdr.plant.{deployment_name(folder)}"


def monthly_deployment(folder: Path, schedule: ScheduleSettings) -> RunnerDeployment:
    return RunnerDeployment.from_flow(
        monthly_replan,
        deployment_name(folder),
        schedule=Cron(schedule.cron, timezone=schedule.zone.key, slug="monthly"),
        paused=False,
        parameters={"folder": str(folder), "scheduled": True},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def shock_deployment(folder: Path) -> RunnerDeployment:
    trigger = DeploymentEventTrigger(
        expect={SHOCK_EVENT},
        match={"prefect.resource.id": resource_id(folder)},
        parameters={key: _from_payload(key, fill) for key, fill in SHOCK_PAYLOAD.items()},
    )
    return RunnerDeployment.from_flow(
        shock_replan,
        deployment_name(folder),
        parameters={"folder": str(folder)},
        triggers=[trigger],
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


def _from_payload(key: str, fill: str) -> dict[str, Any]:
    """Through JSON, so that a number stays a number and text stays text."""
    value = f"event.payload['{key}'] if '{key}' in event.payload"
    template = f"{{{{ ({value}) | {fill} | tojson }}}}"
    return {"__prefect_kind": "json", "value": {"__prefect_kind": "jinja", "template": template}}
