"""Team: one's own password, and for an admin the accounts."""

from typing import Annotated

from fastapi import APIRouter, Form, HTTPException, Request
from fastapi.responses import Response

from mpdr_desk import accounts
from mpdr_desk.access import log_in, only
from mpdr_desk.accounts import SHORTEST_PASSWORD, Role, key_of
from mpdr_desk.pages import Folder, Text, onward, page

MAY = {
    Role.VIEWER: "sees everything, and tries what-ifs",
    Role.PLANNER: "also adds files, edits the plant, plans and adopts",
    Role.APPROVER: "also approves and rejects",
    Role.ADMIN: "also keeps the accounts and the approval rules",
}
Chosen = Annotated[Role, Form()]

router = APIRouter()
for_admins = [only(Role.ADMIN)]


@router.get("/team")
def team(request: Request, folder: Folder) -> Response:
    listed = sorted(accounts.accounts(folder).items())
    everyone = [each for _, each in listed]
    return page(request, "team.html", everyone=everyone, roles=MAY, shortest=SHORTEST_PASSWORD)


@router.post("/team/password")
def own_password(request: Request, folder: Folder, old: Text, password: Text) -> Response:
    name = request.state.account.name
    if not request.app.state.logins.proven(name, old):
        raise HTTPException(400, "That is not your present password. Nothing was changed.")
    accounts.change(folder, name, password=password)
    log_in(request, accounts.accounts(folder)[key_of(name)])
    return onward(request, "/team", "Your password is changed, and your other logins have ended.")


@router.post("/team/add", dependencies=for_admins)
def add(request: Request, folder: Folder, who: Text, role: Chosen, password: Text) -> Response:
    """The first account ends the shared login, so it is an admin's, and takes that one's place."""
    is_first = not request.state.account.name
    if is_first and role != Role.ADMIN:
        raise HTTPException(400, "The first account must be an admin's, who can add the others.")
    accounts.add(folder, who, role, password)
    if is_first:
        log_in(request, accounts.accounts(folder)[key_of(who)])
    return onward(request, "/team", f"{who} can now log in.")


@router.post("/team/change", dependencies=for_admins)
def change(
    request: Request, folder: Folder, who: Text, role: Chosen, password: Text = ""
) -> Response:
    _refuse_oneself(request, who)
    accounts.change(folder, who, role, password or None)
    return onward(request, "/team", f"The account of {who} is changed.")


@router.post("/team/remove", dependencies=for_admins)
def remove(request: Request, folder: Folder, who: Text) -> Response:
    _refuse_oneself(request, who)
    accounts.remove(folder, who)
    return onward(request, "/team", f"{who} is removed, and logged out.")


def _refuse_oneself(request: Request, who: str) -> None:
    """So there is always an admin."""
    if key_of(who) == key_of(request.state.account.name):
        raise HTTPException(409, "Only another admin can change or remove your account.")
