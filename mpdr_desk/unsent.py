"""A form that came with no login, or from an earlier one. It is not done, and it is not lost."""

import re
from urllib.parse import parse_qsl, urlencode

from fastapi import HTTPException, Request
from fastapi.responses import Response

from mpdr_desk.pages import page

SENT_AGAIN = re.compile(r"(/runs/\d+/verdict|/what-if/adopt|/files/withdraw|/plan)(\?|$)")
"""The forms that a person signs."""


class OutOfDate(HTTPException):
    def __init__(self, unsent: str) -> None:
        super().__init__(403, "This form is out of date. Load its page again.")
        self.unsent = unsent


async def unsent_form(request: Request) -> str:
    """Its address, with its fields as the query. Empty unless it can be offered again."""
    is_plain = request.headers.get("content-type", "").endswith("x-www-form-urlencoded")
    if not (is_plain and SENT_AGAIN.match(request.url.path)):
        return ""
    fields = {name: typed for name, typed in (await request.form()).items() if name != "token"}
    return f"{request.url.path}?{urlencode(fields)}"


def offer_again(request: Request, unsent: str, status: int = 200) -> Response:
    """Nothing is done until the person has seen what it is, and pressed the button."""
    action, _, query = unsent.partition("?")
    request.session.pop("news", None)
    return page(request, "again.html", status=status, action=action, fields=dict(parse_qsl(query)))
