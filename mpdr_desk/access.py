"""Who may come in, and whether a change comes from the desk's own form."""

import secrets
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import PlainTextResponse, RedirectResponse, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from data_contracts.reading import MAX_FILE_BYTES
from mpdr_desk.accounts import Account, Role, accounts
from mpdr_desk.logins import SHARED
from mpdr_desk.pages import Folder, Text, page
from mpdr_desk.unsent import SENT_AGAIN, OutOfDate, offer_again, unsent_form

OPEN_TO_ALL = ("/login", "/static/report.css", "/static/desk.css")
UPLOAD = "/files/upload"
WITH_FILES = (UPLOAD, "/plant/table/", "/plant/forecast")
LARGEST_FORM = 100_000
LINKED = ("/files", "/what-if", "/history", "/review", "/runs/", "/items", "/plant")
"""Where a login may lead on to. A cookie keeps the address, and has little room."""
LONGEST_ADDRESS = 2000
LAPSED = "Your login had lapsed, so what you last sent was not done. Please do it again."
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; img-src data:; "
    "style-src 'self' 'unsafe-inline'; form-action 'self'; connect-src 'self'; base-uri 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Accel-Buffering": "no",  # or nginx would hold back a plan's progress
}

router = APIRouter()


class Gate:
    """Turns away strangers and oversized requests, before more than a small form is read."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        refusal = None
        if scope["type"] == "http":
            try:
                _renew_login(request := Request(scope, receive))
                refusal = await _refusal(request)
            except OSError as fault:
                refusal = PlainTextResponse(f"Nobody can be let in: {fault}", 503)
        await (refusal or self._app)(scope, receive, send_with_headers)


def _renew_login(request: Request) -> None:
    """Starlette signs the cookie anew only after a write. Pages fetch only static files unasked."""
    token = request.session.get("token")
    request.state.account = token and request.app.state.logins.holder(token)
    if token and not request.state.account:
        request.session.clear()
    elif token and not request.url.path.startswith("/static/"):
        request.session["token"] = token


async def _refusal(request: Request) -> Response | None:
    path, length = request.url.path, request.headers.get("content-length", "0")
    if "token" not in request.session and path not in OPEN_TO_ALL:
        return await _to_the_login(request)
    if "transfer-encoding" in request.headers:
        return PlainTextResponse("A request must say how long it is.", 411)
    if int(length) > LARGEST_FORM + MAX_FILE_BYTES * path.startswith(WITH_FILES):
        line = f"That is too large. A file may have {MAX_FILE_BYTES / 1e6:,.0f} MB."
        return page(request, "problem.html", status=413, lines=[line])
    return None


async def _to_the_login(request: Request) -> Response:
    """It leads on to the address that was asked for, or offers the form that was sent again."""
    address = f"{quote(request.url.path)}?{request.url.query}".removesuffix("?")
    length = request.headers.get("content-length", "")
    if request.method != "GET":
        is_small = length.isdecimal() and int(length) <= LARGEST_FORM
        unsent = await unsent_form(request) if is_small else ""
        response = _login_page(request, lapsed=True, unsent=unsent)
        request.session["news"] = [LAPSED]
        return response
    if address.startswith(LINKED) and len(address) <= LONGEST_ADDRESS:
        request.session["wanted"] = address
    return _login_page(request)


def _login_page(
    request: Request, *, wrong: bool = False, lapsed: bool = False, unsent: str = ""
) -> Response:
    shown = {"wrong": wrong, "lapsed": lapsed, "unsent": unsent}
    return page(request, "login.html", (), 401, by_name=accounts(request.app.state.folder), **shown)


def only(role: Role) -> Any:
    """The dependency of a route that is for that role, and those above it."""

    def check(request: Request) -> None:
        require(request, role)

    return Depends(check)


def require(request: Request, role: Role) -> None:
    if not (account := request.state.account).may(role):
        raise HTTPException(403, f"That takes the role of {role}, and yours is {account.role}.")


def changes_are_for_planners(request: Request) -> None:
    if request.method != "GET":
        require(request, Role.PLANNER)


async def from_our_own_form(request: Request) -> None:
    """Only the desk's pages know the login's token, so no other page can forge a change."""
    if request.method != "GET":
        token = (await request.form()).get("token")
        if not _matches(str(token), request.session["token"]):
            raise OutOfDate(await unsent_form(request))


@router.get("/login")
def by_address(request: Request, folder: Folder, key: str = "") -> Response:
    is_right = _matches(key, request.app.state.key) and not accounts(folder)
    return _let_in(request, SHARED if is_right else request.state.account, tried=bool(key))


@router.post("/login")
def by_password(
    request: Request, folder: Folder, name: Text = "", password: Text = "", unsent: Text = ""
) -> Response:
    if accounts(folder):
        account = request.app.state.logins.proven(name, password)
    else:
        is_right = _matches(password.strip(), request.app.state.password)
        account = SHARED if is_right else request.state.account
    return _let_in(request, account, bool(password), unsent if SENT_AGAIN.match(unsent) else "")


@router.post("/logout")
async def log_out(request: Request) -> Response:
    await from_our_own_form(request)
    request.app.state.logins.close(request.session["token"])
    request.session.clear()
    return RedirectResponse("/login", 303)


def log_in(request: Request, account: Account) -> None:
    """A login that it has already goes on, so that its open forms stay good."""
    if account != request.state.account:
        request.app.state.logins.close(request.session.get("token", ""))
        request.session["token"] = request.app.state.logins.open(account)
        request.state.account = account


def _let_in(request: Request, account: Account | None, tried: bool, unsent: str = "") -> Response:
    if not account:
        return _login_page(request, wrong=tried, lapsed=bool(unsent), unsent=unsent)
    log_in(request, account)
    if unsent:
        return offer_again(request, unsent)
    return RedirectResponse(request.session.pop("wanted", "/"), 303)


def _matches(given: str, right: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), right.encode())
