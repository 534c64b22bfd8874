"""Plant: its tables and its own forecast in a grid, which sends back only the rows that changed."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Request, UploadFile
from fastapi.responses import JSONResponse, Response
from pydantic import TypeAdapter, ValidationError

from data_contracts.settings.plant_toml import reading_settings
from data_contracts.sources.inbox import inbox_files, tables_of
from data_contracts.tables import LISTS
from mpdr_core.wording import listed
from mpdr_desk.editing import lists, own_forecast, tables
from mpdr_desk.editing.tables import KINDS, RowChange
from mpdr_desk.pages import Folder, Name, Reason, Text, onward, page
from mpdr_desk.plant import saved
from mpdr_ledger.reporting import audit
from mpdr_ledger.reporting.items import usual_demand
from mpdr_ledger.storage.connection import exists, reading
from mpdr_report.page import embedded

FORECAST_NOTE = (
    "Grey figures are those of the last plan. Type over one to overrule it, or empty it to take "
    "that back. A family's figure is shared among its items."
)

router = APIRouter()


def _known(table: str) -> str:
    if table not in KINDS:
        raise HTTPException(404, "There is no such table.")
    return table


def _a_list(table: str) -> str:
    if table not in LISTS:
        raise HTTPException(404, "That is added under Files.")
    return table


def _changes(changes: UploadFile) -> list[RowChange]:
    try:
        return TypeAdapter(list[RowChange]).validate_json(changes.file.read())
    except ValidationError:
        raise HTTPException(400, "The changes could not be read.") from None


Table = Annotated[str, Depends(_known)]
AList = Annotated[str, Depends(_a_list)]
Changes = Annotated[list[RowChange], Depends(_changes)]


@router.get("/plant/table/{table}")
def show(request: Request, folder: Folder, table: Table) -> Response:
    kind, name, settings = KINDS[table], tables.file_of(folder, table), reading_settings(folder)
    is_queried = any(table in each.queries for each in settings.databases.values())
    is_list = table in LISTS and not is_queried
    others = [
        path.name
        for path in inbox_files(folder)
        if path != folder / name and table in (each.name for each in tables_of(path, settings))
    ]
    elsewhere = f" The figures of {listed(others)} are corrected under Files." if others else ""
    cells = None if is_queried else tables.cells_of(folder, name, table, kind.columns)
    grid = cells and {"headers": cells.headers, "rows": cells.rows}
    questions, unread = lists.as_read(folder, table) if is_list else ((), ())
    return page(
        request,
        "grid.html",
        title=kind.title,
        note=kind.note + elsewhere,
        grid=grid and embedded(grid),
        further=tables.further_columns(table, cells) if cells else (),
        is_list=is_list,
        questions=questions,
        unread=unread,
        source="the database" if is_queried else name,
    )


@router.post("/plant/table/{table}")
def edit(
    request: Request, folder: Folder, table: Table, changes: Changes, name: Name, reason: Reason
) -> Response:
    return _answer(request, folder, lambda: tables.edited(folder, table, changes), name, reason)


@router.post("/plant/table/{table}/replace")
def replace(
    request: Request, folder: Folder, table: AList, file: UploadFile, name: Name, reason: Reason
) -> Response:
    given = Path(file.filename or "").name, file.file.read()
    news = saved(request, folder, lambda: lists.replaced(folder, table, *given), name, reason)
    return onward(request, f"/plant/table/{table}", *news)


@router.post("/plant/table/{table}/answer")
def answer(
    request: Request, folder: Folder, table: AList, answer: Text, name: Name, reason: Reason
) -> Response:
    news = saved(request, folder, lambda: lists.answered(folder, table, answer), name, reason)
    return onward(request, f"/plant/table/{table}", *news)


@router.post("/plant/table/{table}/plain")
def make_plain(
    request: Request, folder: Folder, table: AList, name: Name, reason: Reason
) -> Response:
    news = saved(request, folder, lambda: lists.made_plain(folder, table), name, reason)
    return onward(request, f"/plant/table/{table}", *news)


@router.get("/plant/forecast")
def forecast(request: Request, folder: Folder) -> Response:
    if not exists(folder):
        raise HTTPException(409, "Make a first plan, whose forecast you can then overrule.")
    with reading(folder) as db:
        months, usual = usual_demand(db, audit.plan_to_shock(db).run_id)
    typed, rows = own_forecast.typed_figures(folder), []
    for item, description, family, _ in usual:
        own = {month: typed.get((month, "" if item else family, item), "") for month in months}
        rows.append({"item": item, "description": description, "family": family} | own)
    headers = ["item", "description", "family", *months]
    hints = [[None] * 3 + [round(x, 1) for x in figures] for *_, figures in usual]
    grid = embedded({"headers": headers, "rows": rows, "hints": hints, "fixed": 3})
    shown = {"title": "Your own forecast", "note": FORECAST_NOTE, "further": (), "is_list": False}
    return page(request, "grid.html", (), 200, grid=grid, questions=(), unread=(), **shown)


@router.post("/plant/forecast")
def overrule(
    request: Request, folder: Folder, changes: Changes, name: Name, reason: Reason
) -> Response:
    return _answer(
        request, folder, lambda: own_forecast.edited(folder, changes, name, reason), name, reason
    )


def _answer(request: Request, folder: Path, drafting: Any, name: str, reason: str) -> Response:
    """For the grid's script, which keeps what was typed if it is refused."""
    try:
        onward(request, "", *saved(request, folder, drafting, name, reason))
    except HTTPException as fault:
        return JSONResponse({"problems": fault.detail.splitlines()}, fault.status_code)
    return JSONResponse({"problems": []})
