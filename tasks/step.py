"""What every step has in common as a Prefect task."""

import functools
import logging
from collections import deque
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import task_run
from prefect.utilities.annotations import quote

P = ParamSpec("P")
R = TypeVar("R")

progress = logging.getLogger("mpdr.progress")
recent_task_runs: deque[str] = deque(maxlen=100)
"""So that a temporary server is not stopped before it has recorded them."""


def step(doing: str, retries: int = 0) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Run the function as a task that announces `doing`, and retries only a passing fault."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @task(
            name=function.__name__.replace("_", "-"),
            description=function.__doc__ or doing,
            cache_policy=NO_CACHE,
            persist_result=False,
            retries=retries,
            retry_delay_seconds=3,
            retry_condition_fn=_is_passing_fault,
        )
        def run(call: Any) -> Any:
            recent_task_runs.append(task_run.id)
            progress.info(doing)
            get_run_logger().info(doing)
            return quote(call())

        @functools.wraps(function)
        def as_task(*args: P.args, **kwargs: P.kwargs) -> R:
            # Wrapped going in and out, or Prefect would walk through every item and figure.
            return cast(R, run(functools.partial(function, *args, **kwargs)).unquote())

        return as_task

    return decorate


def _is_passing_fault(_task: Any, _run: Any, state: Any) -> bool:
    """A network share that dropped out may come back. Refused input will not mend itself."""
    return isinstance(state.data, OSError)
