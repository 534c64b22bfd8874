"""Where submitted tasks run: in processes here, or on a Dask cluster."""

import os
from typing import Any

from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner, ThreadPoolTaskRunner

from deployments.errors import ServerUnavailable

CONNECT_SECONDS = 10
MOST_PROCESSES = 8


def task_runner(dask_address: str | None, processes: int) -> TaskRunner[Any]:
    """`processes` is how many the work would repay: each takes seconds to load the libraries."""
    if dask_address is None:
        processes = min(processes, os.cpu_count() or 1, MOST_PROCESSES)
        return ProcessPoolTaskRunner(processes) if processes > 1 else ThreadPoolTaskRunner(1)
    try:
        from distributed import Client
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise ServerUnavailable(
            "--dask needs the dask extra: from the project's folder, `pip install '.[dask]'`."
        ) from None
    try:
        with Client(dask_address, timeout=CONNECT_SECONDS) as client:  # type: ignore[no-untyped-call]
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except (OSError, ValueError, RuntimeError) as cause:
        raise ServerUnavailable(f"No Dask worker answers at {dask_address}: {cause}") from None
    return DaskTaskRunner(address=dask_address)
