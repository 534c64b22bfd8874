"""Registering a plant's deployments and running them until stopped."""

import asyncio
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from uuid import UUID

import psutil
from cronsim import CronSim
from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.runner import Runner

from data_contracts.folder import FILE
from data_contracts.settings import ScheduleSettings
from deployments.catch_up import catch_up, mark_crashed
from deployments.definitions import monthly_deployment, resource_id, shock_deployment
from deployments.errors import ServerUnavailable
from mpdr_ledger.turn import state_folder

POLL_SECONDS = 3


@dataclass(frozen=True)
class Serving:
    deployments: tuple[str, ...]
    resource_id: str
    next_run: datetime
    catching_up: bool


def serve(
    folder: Path, schedule: ScheduleSettings, announce: Callable[[Serving], None], shared: bool
) -> None:
    """Returns on Ctrl-C or SIGTERM, with every process that it started ended.

    `shared` says that other plants may have deployments on the server.
    """
    work = state_folder(folder) / "work"
    work.mkdir(exist_ok=True)
    os.chdir(work)  # Prefect looks for flows in the working folder first, so it gets an empty one
    ours = set(psutil.Process().children(recursive=True))
    # One at a time, counted in this process: a limit on the server would outlive a crash.
    runner = Runner(
        "mpdr", query_seconds=POLL_SECONDS, prefetch_seconds=0, limit=1, pause_on_shutdown=False
    )
    deployments = monthly_deployment(folder, schedule), shock_deployment(folder)
    with get_client(sync_client=True) as client:
        if shared:
            _refuse_namesake(client, deployments[0], folder)
        ids: list[UUID] = [runner.add_deployment(each) for each in deployments]  # type: ignore[misc]
        for deployment_id in ids:
            mark_crashed(client, deployment_id)
        serving = Serving(
            tuple(deployment.full_name for deployment in deployments),
            resource_id(folder),
            next(CronSim(schedule.cron, datetime.now(schedule.zone))),
            catch_up(client, ids[0], schedule),
        )
    try:
        asyncio.run(_until_stopped(runner, lambda: announce(serving), ours))
    finally:
        _end_children(ours)


async def _until_stopped(
    runner: Runner, ready: Callable[[], None], spared: set[psutil.Process]
) -> None:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    running = asyncio.create_task(runner.start())
    running.add_done_callback(lambda _: stop.set())
    await asyncio.sleep(0)  # the runner sets its own SIGTERM handler first; ours replaces it
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    ready()
    await stop.wait()
    running.cancel()
    await asyncio.to_thread(_end_children, spared)
    with suppress(asyncio.CancelledError):
        await running


def _end_children(spared: set[psutil.Process]) -> None:
    """A run that is cut short stores nothing, and is made up for at the next start."""
    children = set(psutil.Process().children(recursive=True)) - spared
    for child in children:
        with suppress(psutil.NoSuchProcess):
            child.kill()


def _refuse_namesake(client: SyncPrefectClient, deployment: RunnerDeployment, folder: Path) -> None:
    with suppress(ObjectNotFound):
        other = Path(client.read_deployment_by_name(deployment.full_name).parameters["folder"])
        if other != folder and (other / FILE).exists():
            raise ServerUnavailable(
                f"The server already runs {deployment.full_name} for {other}. Give one of the two "
                "plants' folders another name."
            )
