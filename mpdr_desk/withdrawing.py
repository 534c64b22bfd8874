"""Files: withdraw one, having seen what that changes, or put one back."""

from pathlib import Path
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Form, HTTPException, Request
from fastapi.responses import Response

from data_contracts.sources.inbox import every_file, file_hash
from mpdr_desk.pages import Folder, Name, Reason, Text, onward, page
from mpdr_ledger.writing.verdicts import acting_as
from mpdr_report.totals import totals_table
from tasks import withdrawals
from tasks.set_aside import set_aside

router = APIRouter()


@router.get("/files/withdraw")
def look(request: Request, folder: Folder, file: str, last_version: bool = False) -> Response:
    going = withdrawals.intent(folder, file, last_version=last_version)
    return page(request, "withdraw.html", going=going, totals=totals_table(going.follows.totals))


@router.post("/files/withdraw")
def withdraw(
    request: Request,
    folder: Folder,
    file: Text,
    shown: Text,
    name: Name,
    reason: Reason,
    last_version: Annotated[bool, Form()] = False,
) -> Response:
    with acting_as(name):
        said = withdrawals.withdraw(folder, file, shown, reason, last_version=last_version)
    return onward(request, "/files", *said, "Plan now, to plan without it.")


@router.post("/files/put-back")
def put_back(
    request: Request, folder: Folder, file: Text, name: Name, sha256: Text = ""
) -> Response:
    kept = {each.name: each for each in set_aside(folder)}.get(file)
    if kept and sha256 == (file_hash(kept.path) if kept.path else ""):
        with acting_as(name):
            said = withdrawals.put_back(folder, file, "")
        view = f"/files/view?{urlencode({'file': Path(kept.file).name})}" if kept.path else "/files"
        return onward(request, view, *said, "Plan now, to plan with it.")
    if sha256 and sha256 not in {each.sha256 for each in every_file(folder)}:
        raise HTTPException(409, "What is set aside has changed meanwhile. Look at it again.")
    return onward(request, "/files", "That is back already.")
