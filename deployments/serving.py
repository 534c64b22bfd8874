"""Registering a plant's deployments and running them until stopped."""

import asyncio
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import psutil
from httpx import HTTPError
from prefect import get_client
from prefect.runner import Runner

from data_contracts.settings.cron import next_time
from data_contracts.settings.folder import resource_id
from data_contracts.settings.plant_toml import ScheduleSettings
from deployments.catch_up import catch_up
from deployments.definitions import add_deployments, full_names, refuse_namesake
from deployments.interrupted import close_open_runs, see_to_crashes
from deployments.missed_events import run_missed_events
from mpdr_ledger.storage.run_lock import state_folder
from tasks.attempt import SERVED_PLANT
from tasks.step import progress

POLL_SECONDS = 3
WATCH_SECONDS = 10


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
    os.environ[SERVED_PLANT] = str(folder)
    ours = set(psutil.Process().children(recursive=True))
    # One at a time, counted in this process: a limit on the server would outlive a crash.
    runner = Runner(
        "mpdr", query_seconds=POLL_SECONDS, prefetch_seconds=0, limit=1, pause_on_shutdown=False
    )
    with get_client(sync_client=True) as client:
        if shared:
            refuse_namesake(client, folder)
        monthly, shock = add_deployments(runner, folder, schedule, shared)
        close_open_runs(client, monthly, shock)
        if not shared:
            run_missed_events(client, folder, shock)
        serving = Serving(
            full_names(folder),
            resource_id(folder),
            next_time(schedule.cron, datetime.now(schedule.zone)),
            catch_up(client, monthly, schedule),
        )

    def watch() -> None:
        with suppress(HTTPError), get_client(sync_client=True) as client:  # a server may be away
            for fault in see_to_crashes(client, folder, monthly, shock):
                progress.warning(fault)

    try:
        asyncio.run(_until_stopped(runner, lambda: announce(serving), watch, ours))
    finally:
        _end_children(ours)


async def _until_stopped(
    runner: Runner,
    ready: Callable[[], None],
    watch: Callable[[], None],
    spared: set[psutil.Process],
) -> None:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    running = asyncio.create_task(runner.start())
    running.add_done_callback(lambda _: stop.set())
    await asyncio.sleep(0)  # the runner sets its own SIGTERM handler first; ours replaces it
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    ready()
    while not stop.is_set():
        try:
            await asyncio.wait_for(stop.wait(), WATCH_SECONDS)
        except TimeoutError:
            await asyncio.to_thread(watch)
    running.cancel()
    await asyncio.to_thread(_end_children, spared)
    with suppress(asyncio.CancelledError):
        await running


def _end_children(spared: set[psutil.Process]) -> None:
    """A run that is cut short stores all or nothing, and is made up for at the next start."""
    children = set(psutil.Process().children(recursive=True)) - spared
    for child in children:
        with suppress(psutil.NoSuchProcess):
            child.kill()
