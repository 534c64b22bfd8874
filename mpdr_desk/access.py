"""Who may come in, and whether a change comes from the desk's own form."""

import secrets
from urllib.parse import quote

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse, RedirectResponse, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from data_contracts.reading import MAX_FILE_BYTES
from mpdr_desk.pages import Text, page
from mpdr_desk.unsent import SENT_AGAIN, OutOfDate, offer_again, unsent_form

OPEN_TO_ALL = ("/login", "/static/report.css", "/static/desk.css")
UPLOAD = "/files/upload"
LARGEST_FORM = 100_000
SHARED = ("/files", "/what-if", "/history", "/runs/")
"""Where a login may lead on to. A cookie keeps the address, and has little room."""
LONGEST_ADDRESS = 2000
LAPSED = "Your login had lapsed, so what you last sent was not done. Please do it again."
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; img-src data:; "
    "style-src 'self' 'unsafe-inline'; form-action 'self'; base-uri 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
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
            _renew_login(request := Request(scope, receive))
            refusal = await _refusal(request)
        await (refusal or self._app)(scope, receive, send_with_headers)


def _renew_login(request: Request) -> None:
    """Starlette signs the cookie anew only after a write. Pages fetch only static files unasked."""
    if request.session.get("token") in request.app.state.logged_out:
        request.session.clear()  # a page that was still loading has brought the cookie back
    elif "token" in request.session and not request.url.path.startswith("/static/"):
        request.session["token"] = request.session["token"]


async def _refusal(request: Request) -> Response | None:
    path, length = request.url.path, request.headers.get("content-length", "0")
    if "token" not in request.session and path not in OPEN_TO_ALL:
        return await _to_the_login(request)
    if "transfer-encoding" in request.headers:
        return PlainTextResponse("A request must say how long it is.", 411)
    if int(length) > LARGEST_FORM + MAX_FILE_BYTES * (path == UPLOAD):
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
        response = page(request, "login.html", status=401, wrong=False, lapsed=True, unsent=unsent)
        request.session["news"] = [LAPSED]
        return response
    if address.startswith(SHARED) and len(address) <= LONGEST_ADDRESS:
        request.session["wanted"] = address
    return page(request, "login.html", status=401, wrong=False, lapsed=False, unsent="")


async def from_our_own_form(request: Request) -> None:
    """Only the desk's pages know the login's token, so no other page can forge a change."""
    if request.method != "GET":
        token = (await request.form()).get("token")
        if not _matches(str(token), request.session["token"]):
            raise OutOfDate(await unsent_form(request))


@router.get("/login")
def by_address(request: Request, key: str = "") -> Response:
    return _log_in(request, key, request.app.state.key)


@router.post("/login")
def by_password(request: Request, password: Text = "", unsent: Text = "") -> Response:
    unsent = unsent if SENT_AGAIN.match(unsent) else ""
    return _log_in(request, password.strip(), request.app.state.password, unsent)


@router.post("/logout")
async def log_out(request: Request) -> Response:
    await from_our_own_form(request)
    request.app.state.logged_out.add(request.session["token"])
    request.session.clear()
    return RedirectResponse("/login", 303)


def _log_in(request: Request, given: str, right: str, unsent: str = "") -> Response:
    if _matches(given, right):
        request.session.setdefault("token", secrets.token_urlsafe(24))
    if "token" not in request.session:
        return page(
            request, "login.html", status=401, wrong=bool(given), lapsed=bool(unsent), unsent=unsent
        )
    if unsent:
        return offer_again(request, unsent)
    return RedirectResponse(request.session.pop("wanted", "/"), 303)


def _matches(given: str, right: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), right.encode())
