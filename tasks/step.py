"""What every step has in common as a Prefect task."""

import functools
import logging
from collections import deque
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.runtime import task_run
from prefect.task_runners import ProcessPoolTaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import opaque

from tasks.memory import release_memory

P = ParamSpec("P")
R = TypeVar("R")

progress = logging.getLogger("mpdr.progress")
recent_task_runs: deque[str] = deque(maxlen=100)
"""So that a temporary server is not stopped before it has recorded them."""
_kept: deque[object] = deque(maxlen=20)
"""Prefect knows a list or a tuple by address alone, so reusing that would draw a false edge."""


class Step(Task[P, R]):
    """A task that says when it begins. Outside a flow, as in a what-if, it is a plain function.

    Arguments go as `opaque`: Prefect sees which task made each, but walks through no figure in it.
    """

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:  # type: ignore[override]
        if FlowRunContext.get() is None:
            return self.fn(*args, **kwargs)
        progress.info(self.description)
        run: Callable[..., R] = super().__call__
        result = run(*map(opaque, args), **kwargs)
        if isinstance(result, list | tuple):
            _kept.append(result)
        return result

    def submit(self, *args: P.args, **kwargs: P.kwargs) -> PrefectFuture[R]:  # type: ignore[override]
        start: Callable[..., PrefectFuture[R]] = super().submit
        flow = FlowRunContext.get()
        if flow and isinstance(flow.task_runner, ThreadPoolTaskRunner | ProcessPoolTaskRunner):
            return start(*map(opaque, args), **kwargs)
        return start(*args, **kwargs)  # Dask would make a plain tuple of an `opaque`


def step(description: str, **options: Any) -> Callable[[Callable[P, R]], Step[P, R]]:
    """Prefect's `@task`, with its `options`, for a step whose result is never cached or stored."""

    def as_task(function: Callable[P, R]) -> Step[P, R]:
        @functools.wraps(function)
        def noted(*args: P.args, **kwargs: P.kwargs) -> R:
            if task_run.id:
                recent_task_runs.append(task_run.id)
                release_memory()
            return function(*args, **kwargs)

        options.setdefault("name", function.__name__.replace("_", "-"))
        options.update(cache_policy=NO_CACHE, persist_result=False)
        return Step(noted, description=description, **options)

    return as_task
