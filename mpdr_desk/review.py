"""Review: any closed month against its plan, and how sure a run's decision is."""

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import Response

from mpdr_core.months import first_day, parse_month
from mpdr_desk.pages import Folder, page
from mpdr_desk.previews import ONE_AT_A_TIME
from mpdr_ledger.reporting.review import latest_review, reviewed_months
from mpdr_ledger.storage.connection import exists, reading
from mpdr_report.last_month import last_month
from tasks.sensitivity import tornado_of

router = APIRouter()


@router.get("/review")
def review(request: Request, folder: Folder, month: str = "") -> Response:
    try:
        wanted = first_day(parse_month(month)) if month else None
    except ValueError as cause:
        raise HTTPException(400, f"{cause}.") from None
    months, found = [], None
    if exists(folder):
        with reading(folder) as db:
            months = sorted(reviewed_months(db), reverse=True)
            found = latest_review(db, wanted or months[0]) if wanted or months else None
    last = found and last_month(found)
    return page(request, "review.html", months=months, review=found, last=last)


@router.get("/runs/{run_id}/sensitivity")
def sensitivity(request: Request, folder: Folder, run_id: int) -> Response:
    with ONE_AT_A_TIME:
        tornado = tornado_of(folder, run_id)
    return page(request, "how_sure.html", tornado=tornado)
