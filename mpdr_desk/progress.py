"""Running a flow, with a page that grows by a line as each step begins."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from fastapi import Request
from fastapi.responses import StreamingResponse

from data_contracts.findings import KNOWN_ITEMS
from deployments import prefect_server
from flows import Outcome
from mpdr_desk.pages import EXPECTED, HERE, filled, sentences
from mpdr_ledger.reporting.stored_plan import StoredPlan, stored_plan
from mpdr_ledger.storage.connection import reading
from mpdr_ledger.writing.verdicts import acting_as
from mpdr_report.notices import doubts
from mpdr_report.page import environment
from mpdr_report.summary import summarise
from tasks.step import progress

STEPS_GO_HERE = "<!-- steps -->"
_ONE_FLOW = threading.Lock()
"""A flow's server is named in the environment, which the whole process shares."""


class _Steps(logging.Handler):
    """Those of the thread that made it."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        super().__init__()
        self._tell, self._thread = tell, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self._tell(record.getMessage())


def with_progress(
    request: Request, folder: Path, name: str, flow: Callable[[], Outcome], *, adopts: bool = False
) -> StreamingResponse:
    """The flow runs to its end even if the page is closed."""
    said: SimpleQueue[str | Outcome | BaseException] = SimpleQueue()
    top, bottom = filled(request, "progress.html").rsplit(STEPS_GO_HERE, 1)
    parts = environment(HERE / "templates").get_template("steps.html")

    def run() -> None:
        progress.setLevel(logging.INFO)
        progress.addHandler(steps := _Steps(said.put))
        try:
            if _ONE_FLOW.locked():
                said.put("Waiting for another plan to finish")
            with _ONE_FLOW, acting_as(name), prefect_server(folder):
                said.put(flow())
        except BaseException as fault:
            said.put(fault)
        finally:
            progress.removeHandler(steps)

    def lines() -> Iterator[str]:
        yield top
        while isinstance(step := said.get(), str):
            yield parts.render(step=step)
        if isinstance(step, Outcome):
            yield parts.render(outcome=step, adopts=adopts, **_told(folder, step))
        else:
            has_new_codes = any(
                x.check == KNOWN_ITEMS and x.refuses for x in getattr(step, "findings", ())
            )
            yield parts.render(problems=sentences(step), has_new_codes=has_new_codes)
        yield bottom

    threading.Thread(target=run, daemon=True).start()
    return StreamingResponse(lines(), media_type="text/html")


def _told(folder: Path, outcome: Outcome) -> dict[str, object]:
    """The plan is stored by now, so a busy ledger must not hide that."""
    with suppress(*EXPECTED), reading(folder) as db:
        summary = summarise(plan := stored_plan(db, outcome.run_id))
        return {
            "state": _state(plan),
            "decision": summary.decision[:1],
            "doubts": doubts(plan),
            "warnings": [*summary.warnings, *outcome.warnings],
        }
    state = "is proposed, and waits for a verdict" if outcome.held else "is now in force"
    return {"state": state, "decision": [], "doubts": [], "warnings": [*outcome.warnings]}


def _state(plan: StoredPlan) -> str:
    if plan.standing.in_force == plan.run.run_id:
        return "is now in force"
    if plan.run.status == "proposed" and not plan.standing.overtaken_by:
        return "is proposed, and waits for a verdict"
    return "was rejected" if plan.run.status == "rejected" else "is not in force"
