"""History: the runs and their verdicts, any two side by side, and each one's documents."""

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import HTMLResponse, Response

from data_contracts.settings.plant_toml import outbox_settings
from mpdr_core.wording import money
from mpdr_desk.differences import difference
from mpdr_desk.pages import Folder, page
from mpdr_ledger.reporting import audit
from mpdr_ledger.reporting.pending import runs_with_verdicts
from mpdr_ledger.storage.connection import exists, reading
from mpdr_report.contents import read_contents
from mpdr_report.outbox import as_file, hand_offs
from mpdr_report.run_page import run_page
from mpdr_report.workbook import run_workbook
from tasks.handing_on import to_hand_on

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

router = APIRouter()


@router.get("/history")
def history(
    request: Request, folder: Folder, before: int | None = None, after: int | None = None
) -> Response:
    runs, in_force, changes = [], None, None
    if exists(folder):
        with reading(folder) as db:
            runs, in_force = runs_with_verdicts(db), audit.plan_in_force(db)
            if before and after:
                if before == after:
                    raise HTTPException(400, "Choose two different runs.")
                changes = difference(db, before, after, (f"Run {before}", f"Run {after}"))
    plans = [run.run_id for run in runs if run.as_of]
    last_two = dict(zip(("after", "before"), plans, strict=False))
    return page(
        request,
        "history.html",
        changes.charts if changes else (),
        runs=runs,
        money=money,
        in_force=in_force and in_force.run_id,
        changes=changes,
        chosen={"before": before, "after": after} if changes else last_two,
    )


@router.get("/runs/{run_id}/report")
def report(folder: Folder, run_id: int) -> Response:
    with reading(folder) as db:
        contents = read_contents(db, run_id)
    # The page has a policy of its own, which lets it run its own scripts and nothing else.
    policy = {"Content-Security-Policy": "frame-ancestors 'none'"}
    return HTMLResponse(run_page(contents, "/"), headers=policy)


@router.get("/runs/{run_id}/workbook")
def workbook(folder: Folder, run_id: int) -> Response:
    with reading(folder) as db:
        contents = read_contents(db, run_id)
    saved_as = {"Content-Disposition": f'attachment; filename="run-{run_id}.xlsx"'}
    return Response(run_workbook(contents), headers=saved_as, media_type=WORKBOOK)


@router.get("/runs/{run_id}/outbox")
def hand_off(folder: Folder, run_id: int, file: str = "") -> Response:
    """Made anew, since an importer may have taken the outbox's own away."""
    with reading(folder) as db:
        if not (run := to_hand_on(db, folder)) or run.run_id != run_id:
            raise HTTPException(409, f"Run {run_id} is not the plan to act on. See which one is.")
        files = hand_offs(db, run, outbox_settings(folder))
    if file not in files:
        raise HTTPException(404, "There is no such file.")
    saved_as = {"Content-Disposition": f'attachment; filename="{file}"'}
    return Response(as_file(files[file]), headers=saved_as, media_type="text/csv")
