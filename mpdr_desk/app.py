"""The desk's pages, behind its guards."""

import hashlib
from functools import partial
from pathlib import Path

from fastapi import Depends, FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, Response
from starlette.exceptions import HTTPException as Refused
from starlette.middleware.sessions import SessionMiddleware
from starlette.types import ASGIApp

from deployments.guard import guarded
from mpdr_desk import (
    access,
    files,
    grids,
    history,
    items,
    now,
    plant,
    review,
    team,
    what_if,
    withdrawing,
)
from mpdr_desk.logins import Logins
from mpdr_desk.pages import EXPECTED, HERE, page, sentences
from mpdr_desk.unsent import OutOfDate, offer_again
from mpdr_report.page import assets

LOGIN_SECONDS = 12 * 3600
PARTS = now, review, items, files, withdrawing, what_if, plant, grids, history


def create_app(folder: Path, password: str, key: str, url: str = "") -> ASGIApp:
    """Until there are accounts, the lasting `password` or this start's `key` logs a person in.

    `url` is that of a reverse proxy, through which the cookie travels only under TLS.
    """
    app = FastAPI(openapi_url=None)
    app.state.folder, app.state.password, app.state.key = folder, password, key
    app.state.logins = Logins(folder)
    app.include_router(access.router)
    own_form = Depends(access.from_our_own_form)
    app.include_router(team.router, dependencies=[own_form])
    for part in PARTS:
        guards = own_form, Depends(access.changes_are_for_planners)
        app.include_router(part.router, dependencies=guards)
    app.add_api_route("/static/{name}", _static)
    for kind in *EXPECTED, Refused, RequestValidationError:
        app.add_exception_handler(kind, _problem)
    app.add_middleware(access.Gate)
    with_logins = partial(
        SessionMiddleware,
        app,
        secret_key=password,
        # Ports share their cookies, and each plant has a desk of its own.
        session_cookie=f"mpdr-{hashlib.sha256(bytes(folder)).hexdigest()[:8]}",
        max_age=LOGIN_SECONDS,
    )
    return guarded(with_logins(), {url: with_logins(https_only=True)} if url else {})


def _static(name: str) -> FileResponse:
    known = {path.name: path for path in (*assets(), *(HERE / "static").rglob("*.*"))}
    if name not in known:
        raise HTTPException(404)
    return FileResponse(known[name], headers={"Cache-Control": "private, max-age=600"})


def _problem(request: Request, fault: Exception) -> Response:
    if isinstance(fault, OutOfDate) and fault.unsent:
        return offer_again(request, fault.unsent, fault.status_code)
    if isinstance(fault, Refused):
        status, lines = fault.status_code, fault.detail.splitlines()
    elif isinstance(fault, RequestValidationError):
        status, lines = 400, [f'"{each["loc"][-1]}": {each["msg"]}.' for each in fault.errors()]
    else:
        status, lines = 409, sentences(fault)
    return page(request, "problem.html", status=status, lines=lines)
