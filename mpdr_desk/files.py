"""Files: add an export, see how it is understood, answer the reader's question, and plan."""

from pathlib import Path
from typing import Annotated, NamedTuple
from urllib.parse import urlencode

from fastapi import APIRouter, Form, HTTPException, Request, UploadFile
from fastapi.responses import Response

from data_contracts.findings import Advice, Finding
from data_contracts.preview import Preview, preview_in_plant
from data_contracts.reading import SUFFIXES
from data_contracts.reading.advice import as_toml
from data_contracts.settings.answers import answers_for, forget_answer, keep_answer
from data_contracts.settings.plant_toml import reading_settings
from data_contracts.sources.inbox import file_hash, inbox_files, name_within, not_read, tables_of
from data_contracts.sources.uploads import add_to_inbox, set_aside, settle
from data_contracts.tables import TABLES
from flows import monthly_replan
from mpdr_core.wording import as_text
from mpdr_desk.access import UPLOAD
from mpdr_desk.pages import Folder, Name, onward, page
from mpdr_desk.progress import with_progress
from mpdr_ledger.audit import Rows
from mpdr_ledger.connection import exists, reading
from mpdr_ledger.pending import files_planned_on

MOST_ROWS = 200
TO_CORRECT = (
    "To correct its figures, add a file of the same name. If its months were wrong, first withdraw "
    "it: add one of that name with only the header line, and plan."
)

Text = Annotated[str, Form()]
router = APIRouter()


class Export(NamedTuple):
    name: str
    tables: list[str]
    is_new: bool


class Question(NamedTuple):
    """What the reader found, and the answers that it has tried, each by its lines of settings."""

    finding: Finding
    answers: dict[str, Advice]


@router.get("/files")
def files(request: Request, folder: Folder) -> Response:
    exports = sorted(_exports(folder, inbox_files(folder)), key=lambda each: not each.is_new)
    settings = reading_settings(folder)
    by_pattern = any(each.pattern for table in TABLES for each in settings.layouts(table))
    return page(
        request,
        "files.html",
        exports=exports,
        tables=TABLES,
        suffixes=sorted(SUFFIXES),
        prefixes=[""] if by_pattern else [x for table in TABLES.values() for x in table.prefixes],
    )


@router.post(UPLOAD)
def upload(
    request: Request,
    folder: Folder,
    file: UploadFile,
    table: Text = "",
    saved: Annotated[float | None, Form()] = None,
) -> Response:
    name = file.filename or ""
    path, is_new, waits = add_to_inbox(folder, name, file.file, TABLES.get(table), saved)
    if waits:
        (old,) = _exports(folder, [path])
        return page(request, "same_name.html", old=old, upload=waits, was=file_hash(path))
    news = f"It is in the inbox as {path.name}." if is_new else "The inbox has this file already."
    return onward(request, _address(path), news)


@router.post("/files/same-name")
def same_name(
    request: Request,
    folder: Folder,
    file: Text,
    upload: Text,
    was: Text,
    replaces: Annotated[bool, Form()],
) -> Response:
    path = _in_inbox(folder, file)
    if replaces and file_hash(path) != was:
        raise HTTPException(409, f"Someone has changed {file} meanwhile. Look at it first.")
    if kept := settle(folder, path, upload, replaces=replaces):
        return onward(request, _address(path), f"The old one is now {name_within(folder, kept)}.")
    return onward(request, "/files", "The new file was not added.")


@router.get("/files/view")
def view(request: Request, folder: Folder, file: str) -> Response:
    (export,) = _exports(folder, [path := _in_inbox(folder, file)])
    seen = {table: preview_in_plant(folder, path, table) for table in export.tables}
    is_refused = any(f.refuses for each in seen.values() for f in each.findings)
    return page(
        request,
        "file.html",
        export=export,
        to_correct=TO_CORRECT,
        answered={table: answers_for(folder, path, table) for table in seen if not is_refused},
        unread="" if seen else not_read(path, export.name).detail,
        readings=[(table, each, _questions(each), _figures(each)) for table, each in seen.items()],
        is_refused=is_refused,
    )


@router.post("/files/answer")
def answer(request: Request, folder: Folder, file: Text, table: Text, answer: Text) -> Response:
    """Only an answer that the reader offers for this very file can become a setting."""
    path = _in_inbox(folder, file)
    questions = _questions(preview_in_plant(folder, path, table)) if table in TABLES else []
    for question in questions:
        if advice := question.answers.get(answer):
            keep_answer(folder, path, table, advice.settings)
            return onward(request, _address(path), "Your answer is kept in plant.toml.")
    raise HTTPException(409, "That question is no longer open. Look at the file again.")


@router.post("/files/ask-again")
def ask_again(request: Request, folder: Folder, file: Text, table: Text, key: Text) -> Response:
    path = _in_inbox(folder, file)
    if table not in TABLES or key not in answers_for(folder, path, table):
        raise HTTPException(409, "That is no answer about this file. Look at the file again.")
    forget_answer(folder, path, table, key)
    return onward(request, _address(path), "That answer is taken out of plant.toml.")


@router.post("/files/set-aside")
def take_back(request: Request, folder: Folder, file: Text) -> Response:
    (export,) = _exports(folder, [path := _in_inbox(folder, file)])
    if not export.is_new:
        raise HTTPException(409, f"A plan rests on this file. {TO_CORRECT}")
    moved = set_aside(folder, path)
    return onward(request, "/files", f"It is now {name_within(folder, moved)}, and is not read.")


@router.post("/plan")
def plan(request: Request, folder: Folder, name: Name) -> Response:
    return with_progress(request, folder, name, lambda: monthly_replan(folder))


def _exports(folder: Path, paths: list[Path]) -> list[Export]:
    settings, planned_on = reading_settings(folder), set[tuple[str, str]]()
    if exists(folder):
        with reading(folder) as db:
            planned_on = files_planned_on(db)
    return [
        Export(
            path.name,
            [table.name for table in tables_of(path, settings)],
            (name_within(folder, path), file_hash(path)) not in planned_on,
        )
        for path in paths
        if path.is_file() and as_text(path.name) == path.name
    ]


def _in_inbox(folder: Path, name: str) -> Path:
    for path in inbox_files(folder):
        if path.name == name == as_text(name) and path.is_file():
            return path
    raise HTTPException(404, "The inbox has no such file.")


def _address(path: Path) -> str:
    return f"/files/view?{urlencode({'file': path.name})}"


def _questions(seen: Preview) -> list[Question]:
    return [
        Question(
            finding,
            {", ".join(as_toml(way.settings)): way for way in finding.advice},
        )
        for finding in sorted(seen.findings, key=lambda finding: not finding.refuses)
    ]


def _figures(seen: Preview) -> Rows:
    """The latest ones."""
    rows = seen.frame.tail(MOST_ROWS)[::-1].itertuples(index=False, name=None)
    return Rows(tuple(name.replace("_", " ").capitalize() for name in seen.frame), list(rows))
