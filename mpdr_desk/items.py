"""Items: a list to search, and a page for each with its history, plan and materials."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.responses import Response

from mpdr_core.months import first_day, month_of
from mpdr_desk.pages import Folder, page
from mpdr_ledger.reporting import audit, items
from mpdr_ledger.reporting.audit import Rows, Run
from mpdr_ledger.reporting.meeting import descriptions, exceptions
from mpdr_ledger.storage.connection import Ledger, exists, reading
from mpdr_report.charts import Chart, Series
from mpdr_report.phrases import described, named

ON_A_PAGE, HISTORY_MONTHS = 100, 36
RECORDED = {"sales": "Sold", "production": "Built", "stock": "Closing stock"}
PLANNED = {
    "demand": "Demand",
    "used": "Goes into others",
    "production": "Build",
    "subcontracted": "Buy in",
    "lost": "Lost",
    "closing_stock": "Closing stock",
    "target_stock": "Target stock",
}
ALWAYS_SHOWN = ("sales", "demand", "closing_stock")

router = APIRouter()


@router.get("/items")
def every_item(
    request: Request,
    folder: Folder,
    search: str = "",
    run: int | None = None,
    skip: Annotated[int, Query(ge=0)] = 0,
) -> Response:
    if not exists(folder):
        return page(request, "items.html", run=None)
    with reading(folder) as db:
        found = items.listed_items(db, shown := _run(db, run), search)
    return page(
        request,
        "items.html",
        run=shown,
        month=first_day(month_of(shown.as_of) + 1),
        items=found[skip : skip + ON_A_PAGE],
        count=len(found),
        search=search,
        skip=skip,
        step=ON_A_PAGE,
    )


@router.get("/items/view")
def one_item(request: Request, folder: Folder, item: str, run: int | None = None) -> Response:
    with reading(folder) as db:
        shown = _run(db, run)
        if not (plan := items.planned(db, shown.run_id, item)):
            raise HTTPException(404, f'Run {shown.run_id} has no item "{item}".')
        past, words = (
            items.recorded(db, shown, item)[-HISTORY_MONTHS:],
            descriptions(db, shown.run_id),
        )
        bill, concerns = (
            items.bill_lines(db, shown.run_id, item),
            exceptions(db, shown.run_id) or [],
        )
    then, ahead = [x.month for x in past], [x.month for x in plan]
    series = [
        Series("Sold", "line", "ink", then, [x.sales for x in past]),
        Series("Demand", "dashed", "ink", ahead, [x.demand for x in plan]),
        Series("Built", "bars", "grey", then, [x.production for x in past], opacity=0.5),
        Series("Build", "bars", "blue", ahead, [x.production for x in plan], opacity=0.5),
    ]
    series = [each for each in series if any(each.y)]
    return page(
        request,
        "item.html",
        [Chart("item", "Sales and production", "", series, unit="units")],
        run=shown,
        item=item,
        title=named(item, words),
        plan=_table(plan, PLANNED),
        history=_table(past[::-1], RECORDED),
        bill=bill,
        concerns=[described(x.detail, words) for x in concerns if x.subject == item],
    )


def _run(db: Ledger, run_id: int | None) -> Run:
    """By default the plan in force, or else the latest."""
    return (not run_id and audit.plan_in_force(db)) or audit.planned_run(db, run_id)


def _table(months: Sequence[Any], labels: Mapping[str, str]) -> Rows:
    names = [x for x in labels if x in ALWAYS_SHOWN or any(getattr(each, x) for each in months)]
    figures = ([getattr(each, name) for name in names] for each in months)
    rows = [
        (f"{month.month:%b %Y}", *(x and round(x, 1) for x in own))
        for month, own in zip(months, figures, strict=True)
    ]
    return Rows(("Month", *(labels[name] for name in names)), rows)
