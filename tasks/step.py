"""What every step has in common as a Prefect task."""

import functools
import logging
from collections import deque
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.runtime import task_run

P = ParamSpec("P")
R = TypeVar("R")

progress = logging.getLogger("mpdr.progress")
recent_task_runs: deque[str] = deque(maxlen=100)
"""So that a temporary server is not stopped before it has recorded them."""


def step(doing: str, retries: int = 0) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """In a flow, the function is a task that announces `doing` and retries a passing fault."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        named = _call.with_options(
            name=function.__name__.replace("_", "-"),
            description=doing,
            retries=retries,
            retry_delay_seconds=3,
            retry_condition_fn=_is_passing_fault,
        )

        @functools.wraps(function)
        def as_task(*args: P.args, **kwargs: P.kwargs) -> R:
            if FlowRunContext.get() is None:
                return function(*args, **kwargs)
            progress.info(doing)
            return cast(R, named(functools.partial(function, *args, **kwargs)))

        return as_task

    return decorate


def submit(
    name: str, function: Callable[P, R], *args: P.args, **kwargs: P.kwargs
) -> PrefectFuture[R]:
    """Start the function as a task on the flow's task runner, beside others."""
    return _call.with_options(name=name).submit(functools.partial(function, *args, **kwargs))


@task(cache_policy=NO_CACHE, persist_result=False)
def _call(call: Callable[[], Any]) -> Any:
    """The arguments travel inside `call`, or Prefect would walk through every item and figure."""
    recent_task_runs.append(task_run.id)
    return call()


def _is_passing_fault(_task: Any, _run: Any, state: Any) -> bool:
    """A network share that dropped out may come back. Refused input will not mend itself."""
    return isinstance(state.data, OSError)
