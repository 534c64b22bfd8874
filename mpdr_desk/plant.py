"""Plant: its settings as forms, the codes that it does not know yet, and the record of edits."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, Form, HTTPException, Request
from fastapi.responses import Response

from data_contracts.findings import InputRefused
from data_contracts.settings.plant_toml import read_toml
from data_contracts.tables import TABLES
from mpdr_core.typed_numbers import refuse_ambiguous
from mpdr_desk.access import require
from mpdr_desk.accounts import Role
from mpdr_desk.editing import dated_changes, edits, forms, new_codes
from mpdr_desk.editing.parts_of_a_whole import added_up
from mpdr_desk.editing.tables import KINDS
from mpdr_desk.pages import Folder, Name, Reason, Text, lines_of, onward, page, sentences
from mpdr_desk.scenarios import Amount, Month

MOST_EDITS, MOST_CODES, MOST_FAULTS = 50, 100, 3

router = APIRouter()


async def _typed(request: Request) -> dict[str, str]:
    return {name: str(value) for name, value in (await request.form()).items()}


Typed = Annotated[dict[str, str], Depends(_typed)]


@router.get("/plant")
def plant(request: Request, folder: Folder) -> Response:
    return _page(request, folder)


def _page(
    request: Request,
    folder: Path,
    status: int = 200,
    problems: Sequence[str] = (),
    typed: Mapping[str, str] = {},
) -> Response:
    made = edits.edits(folder)
    return page(
        request,
        "plant.html",
        status=status,
        forms=forms.forms(read_toml(folder)),
        kept_value=_kept_value,
        tables=KINDS,
        dated=dated_changes.DatedChanges.of(folder),
        edits=made[:MOST_EDITS],
        undone=edits.undone(made),
        problems=problems,
        typed=typed,
    )


def _kept_value(entry: forms.Entry, typed: dict[str, str]) -> str:
    """What a refused form had changed. Its other fields show what others may have made them."""
    text = typed.get(f"is.{entry.key}")
    is_changed = text is not None and text != json.loads(typed["shown"]).get(entry.key)
    return str(text) if is_changed else entry.value


def saved(
    request: Request, folder: Path, drafting: Callable[[], edits.Draft], name: str, reason: str
) -> list[str]:
    """Makes the edit, and returns the news. Refusals are put in the forms' words."""
    remarks: list[str] = []

    def allowed() -> edits.Draft:
        if (draft := drafting()).is_for_admins:
            require(request, Role.ADMIN)
        remarks.extend(draft.remarks)
        return draft

    try:
        faults = edits.apply(folder, allowed, name, reason)
    except InputRefused as refusal:
        raise HTTPException(409, "\n".join(["Nothing was saved.", *sentences(refusal)])) from None
    if not faults:
        return ["It is saved. The next plan will have it.", *remarks]
    return [
        "It is saved. Before a plan can be made:",
        *lines_of("\n".join(faults[:MOST_FAULTS])),
        *remarks,
    ]


@router.post("/plant/settings")
def settings(
    request: Request,
    folder: Folder,
    form: Text,
    shown: Text,
    typed: Typed,
    name: Name,
    reason: Reason,
) -> Response:
    def drafting() -> edits.Draft:
        if "remove" in typed:
            return forms.removed(folder, form, shown)
        return forms.filled(folder, form, shown, typed)

    try:
        return onward(request, "/plant", *saved(request, folder, drafting, name, reason))
    except HTTPException as fault:  # the form comes back with what was typed
        problems = fault.detail.splitlines()
        return _page(request, folder, fault.status_code, problems=problems, typed=typed)


@router.post("/plant/changes")
def add_change(
    request: Request,
    folder: Folder,
    setting: Text,
    value: Annotated[Amount, Form()],
    first: Annotated[Month, Form(min_length=1)],
    typed: Typed,
    name: Name,
    reason: Reason,
    last: Annotated[Month, Form()] = "",
) -> Response:
    def drafting() -> edits.Draft:
        return dated_changes.added(folder, setting, value or 0.0, first, last)

    try:
        refuse_ambiguous(typed["value"])
    except ValueError as cause:
        raise HTTPException(400, f"{cause}.") from None
    return onward(request, "/plant#changes", *saved(request, folder, drafting, name, reason))


@router.post("/plant/changes/remove")
def remove_change(
    request: Request, folder: Folder, which: Text, name: Name, reason: Reason
) -> Response:
    news = saved(request, folder, lambda: dated_changes.removed(folder, which), name, reason)
    return onward(request, "/plant", *news)


@router.post("/plant/parts")
def add_up(request: Request, folder: Folder, table: Text, name: Name, reason: Reason) -> Response:
    if table not in TABLES:
        raise HTTPException(404, "There is no such table.")
    news = saved(request, folder, lambda: added_up(folder, table), name, reason)
    return onward(request, "/files", *news)


@router.post("/plant/undo")
def undo(
    request: Request, folder: Folder, edit: Annotated[int, Form()], name: Name, reason: Reason
) -> Response:
    if not (found := [each for each in edits.edits(folder) if each.number == edit]):
        raise HTTPException(404, "There is no such edit.")
    if found[0].is_for_admins:
        require(request, Role.ADMIN)
    edits.undo(folder, found[0], name, reason)
    return onward(request, "/plant", f"Edit {edit} is undone. Plan again, if a plan had it.")


@router.get("/plant/new-items")
def unknown(request: Request, folder: Folder) -> Response:
    codes, items = new_codes.new_codes(folder)
    return page(request, "new_items.html", codes=codes, items=items, most=MOST_CODES)


@router.post("/plant/new-items")
def account_for(
    request: Request, folder: Folder, typed: Typed, name: Name, reason: Reason
) -> Response:
    def given(field: str) -> dict[str, str]:
        numbers = (key.removeprefix("code.") for key in typed if key.startswith("code."))
        return {typed[f"code.{at}"]: typed.get(f"{field}.{at}", "") for at in numbers}

    def drafting() -> edits.Draft:
        rest = new_codes.new_codes(folder)[0] if "add_the_rest" in typed else []
        answers = {each.code: "add" for each in rest} | given("answer")
        same = {code: item for code, item in given("same").items() if item}
        if contrary := [code for code in same if answers[code] != "same"]:
            raise HTTPException(400, f'You named an item for "{contrary[0]}", but chose otherwise.')
        return new_codes.accounted_for(folder, answers, same)

    return onward(request, "/plant/table/items", *saved(request, folder, drafting, name, reason))
