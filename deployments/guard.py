"""Keeping web pages away from a server on loopback.

Any page that is open in a browser can send requests to 127.0.0.1. They carry the page's Origin, or,
if its own name was pointed at this machine, that name as their Host.
"""

import re
from collections.abc import Mapping

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

LOOPBACK = r"(?:127\.0\.0\.1|localhost|\[::1\])"


def guarded(app: ASGIApp, proxied: Mapping[str, ASGIApp] = {}) -> ASGIApp:
    """`proxied` has what answers under a reverse proxy's origin, like https://plan.example.com."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_unframeable(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["X-Frame-Options"] = "DENY"
            await send(message)

        if scope["type"] == "lifespan" or _is_local(Headers(scope=scope)):
            await app(scope, receive, send_unframeable)
        elif behind_proxy := proxied.get(_own_origin(Headers(scope=scope))):
            await behind_proxy({**scope, "scheme": "https"}, receive, send_unframeable)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            refusal = PlainTextResponse(
                "This server answers only its own pages, at its own address.", 403
            )
            await refusal(scope, receive, send)

    return guard


def _is_local(headers: Headers) -> bool:
    """Any port may be asked for, since a tunnel has its own. A page must come from that port."""
    host = re.fullmatch(rf"{LOOPBACK}(:\d+)?", ",".join(headers.getlist("host")).lower())
    return host is not None and all(
        re.fullmatch(f"http://{LOOPBACK}{host[1] or ''}", origin)
        for origin in headers.getlist("origin")
    )


def _own_origin(headers: Headers) -> str:
    """That of its Host under TLS, unless a page from elsewhere has sent it."""
    own = f"https://{','.join(headers.getlist('host')).lower().removesuffix(':443')}"
    return own if all(origin == own for origin in headers.getlist("origin")) else ""
