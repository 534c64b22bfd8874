"""Files: add an export, see how it is understood, answer the reader's question, and plan."""

import glob
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import Annotated, NamedTuple
from urllib.parse import urlencode

from fastapi import APIRouter, Form, HTTPException, Request, UploadFile
from fastapi.responses import Response

from data_contracts.findings import InputRefused
from data_contracts.preview import Preview, preview_in_plant
from data_contracts.reading import SUFFIXES
from data_contracts.reading.words import kind_of
from data_contracts.settings.answers import (
    answers_for,
    forget_answer,
    keep_absent_stock,
    keep_answer,
    start_afresh,
)
from data_contracts.settings.like_layouts import earlier_answers
from data_contracts.settings.plant_toml import AbsentStock, reading_settings
from data_contracts.sources.inbox import file_hash, inbox_files, name_within, not_read, tables_of
from data_contracts.sources.uploads import Upload, add_to_inbox, settle, waiting
from data_contracts.tables import STOCK, TABLES
from flows import monthly_replan
from mpdr_core.wording import as_text
from mpdr_desk import remedies
from mpdr_desk.access import UPLOAD
from mpdr_desk.answer_words import in_words
from mpdr_desk.pages import Folder, Name, Text, onward, page
from mpdr_desk.progress import with_progress
from mpdr_desk.scenarios import Month
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.pending import files_planned_on
from mpdr_ledger.storage.connection import exists, reading
from mpdr_report.files import DATA_DOCS
from mpdr_report.totals import totals_table
from tasks.arriving import Arriving, arriving, give_word
from tasks.set_aside import left_the_inbox, set_aside
from tasks.withdrawals import intent, take_out

MOST_ROWS = 200

router = APIRouter()


class Export(NamedTuple):
    name: str
    tables: list[str]
    is_new: bool


class Namesake(NamedTuple):
    """The `old` file, which had the hash `was`, and the `upload` that waits to take its place."""

    old: Export
    upload: str
    was: str
    totals: Rows


@router.get("/files")
def files(request: Request, folder: Folder) -> Response:
    exports = sorted(_exports(folder, inbox_files(folder)), key=lambda each: not each.is_new)
    settings = reading_settings(folder)
    by_pattern = any(each.pattern for table in TABLES for each in settings.layouts(table))
    return page(
        request,
        "files.html",
        exports=exports,
        gone=left_the_inbox(folder),
        aside=[(each, each.path and file_hash(each.path)) for each in set_aside(folder)],
        has_data_docs=(folder / DATA_DOCS).exists(),
        tables=TABLES,
        suffixes=sorted(SUFFIXES),
        prefixes=[""] if by_pattern else [x for table in TABLES.values() for x in table.prefixes],
    )


@router.get("/files/data-docs")
def data_docs(folder: Folder) -> Response:
    if not (folder / DATA_DOCS).exists():
        raise HTTPException(404, "No check has refused the last run.")
    return Response((folder / DATA_DOCS).read_bytes(), media_type="text/html")


@router.post(UPLOAD)
def upload(
    request: Request,
    folder: Folder,
    file: list[UploadFile],
    table: Text = "",
    saved: Annotated[str, Form(pattern=r"^(\d+(\.\d+)? ?)*$")] = "",
) -> Response:
    """`saved` has each file's time. Of several, one that is refused does not stop the others."""
    if table and table not in TABLES:
        raise HTTPException(400, "Choose what the file holds from the list.")
    uploads, problems = [], []
    for each, time in zip(file, chain(map(float, saved.split()), repeat(None)), strict=False):
        try:
            name = each.filename or ""
            uploads.append(add_to_inbox(folder, name, each.file, TABLES.get(table), time))
        except InputRefused as refusal:
            if len(file) == 1:
                raise
            problems.append(str(refusal))
    return _added(request, folder, uploads, problems)


def _added(request: Request, folder: Path, uploads: list[Upload], problems: list[str]) -> Response:
    if len(uploads) == 1 and not (problems or uploads[0].waits):
        path, is_new, _ = uploads[0]
        news = (
            f"It is in the inbox as {path.name}." if is_new else "The inbox has this file already."
        )
        return onward(request, _address(path), news)
    namesakes = [
        Namesake(
            _exports(folder, [path])[0],
            waits,
            file_hash(path),
            totals_table(arriving(folder, path, waiting(path, waits)).totals),
        )
        for path, _, waits in uploads
        if waits
    ]
    added = [each.path.name for each in uploads if not each.waits]
    return page(request, "added.html", added=added, namesakes=namesakes, problems=problems)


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
    if file_hash(path) == upload:
        waiting(path, upload).unlink(missing_ok=True)
        return onward(request, _address(path), "It has taken that one's place.")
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
    coming = Arriving([]) if is_refused else arriving(folder, path, path)
    return page(
        request,
        "file.html",
        export=export,
        totals=totals_table(coming.totals),
        succession=coming.question,
        sha256=file_hash(path),
        answered={table: answers_for(folder, path, table) for table in seen if not is_refused},
        unread="" if seen else not_read(path, export.name).detail,
        readings=[
            (table, each, remedies.questions(each), _figures(each)) for table, each in seen.items()
        ],
        is_refused=is_refused,
        kinds_to_tick=partial(remedies.kinds_to_tick, folder, path),
        months_to_ask=partial(remedies.months_to_ask, folder, path),
        is_another_layout=partial(remedies.is_another_layout, folder, path),
        by_month=_by_month,
        in_words=in_words,
    )


@router.post("/files/answer")
def answer(request: Request, folder: Folder, file: Text, table: Text, answer: Text) -> Response:
    """Only an answer that the reader offers for this very file can become a setting."""
    path = _in_inbox(folder, file)
    questions = remedies.questions(preview_in_plant(folder, path, table)) if table in TABLES else []
    for question in questions:
        if advice := question.answers.get(answer):
            _keep(folder, path, table, advice.settings)
            return onward(request, _address(path), "Your answer is kept, for later exports too.")
    raise HTTPException(409, "That question is no longer open. Look at the file again.")


@router.post("/files/kinds")
def kinds(
    request: Request,
    folder: Folder,
    file: Text,
    table: Text,
    column: Text,
    kind: Annotated[list[int], Form()],
) -> Response:
    """Each `kind` that counts is given by its place in the list that was shown."""
    path = _in_inbox(folder, file)
    findings = preview_in_plant(folder, path, table).findings if table in TABLES else ()
    for name, counts in (
        x for f in findings for x in remedies.kinds_to_tick(folder, path, table, f)
    ):
        if name == column and (ticked := [x for at, x in enumerate(counts) if at in kind]):
            kept = reading_settings(folder).for_file(table, path.name, path).keep
            _keep(folder, path, table, {"keep": kept | {name: ticked}})
            return onward(request, _address(path), "Your answer is kept, for later exports too.")
    raise HTTPException(409, "That question is no longer open. Look at the file again.")


@router.post("/files/month")
def month(
    request: Request, folder: Folder, file: Text, month: Annotated[Month, Form(min_length=1)]
) -> Response:
    """The month goes into its name, so that the next export under the old name is asked anew."""
    path = _in_inbox(folder, file)
    seen = preview_in_plant(folder, path, "stock")
    if "stock" not in _exports(folder, [path])[0].tables or not remedies.months_to_ask(
        folder, path, "stock", seen
    ):
        raise HTTPException(409, "That question is no longer open. Look at the file again.")
    name = f"stock {month} {' '.join(x for x in kind_of(path.stem) if x != 'stock')}".strip()
    with path.open("rb") as content:
        upload = add_to_inbox(folder, name + path.suffix, content, STOCK, path.stat().st_mtime)
    if not upload.waits:
        path.unlink()
    return _added(request, folder, [upload], [])


@router.post("/files/another-layout")
def another_layout(request: Request, folder: Folder, file: Text, table: Text) -> Response:
    path = _in_inbox(folder, file)
    if table not in TABLES or not remedies.is_another_layout(
        folder, path, table, preview_in_plant(folder, path, table)
    ):
        raise HTTPException(409, "That question is no longer open. Look at the file again.")
    start_afresh(folder, path, table)
    return onward(request, _address(path), "Files with these columns now have their own answers.")


@router.post("/files/ask-again")
def ask_again(request: Request, folder: Folder, file: Text, table: Text, key: Text) -> Response:
    path = _in_inbox(folder, file)
    if table not in TABLES or key not in answers_for(folder, path, table):
        raise HTTPException(409, "That is no answer about this file. Look at the file again.")
    forget_answer(folder, path, table, key)
    return onward(request, _address(path), "That answer is taken back.")


@router.post("/files/succession")
def succession(
    request: Request, folder: Folder, file: Text, sha256: Text, corrects: Annotated[bool, Form()]
) -> Response:
    if file_hash(path := _in_inbox(folder, file)) != sha256:
        raise HTTPException(409, f"Someone has changed {file} meanwhile. Look at it first.")
    give_word(folder, file, corrects=corrects)
    return onward(request, _address(path), "Your answer is kept for the next plan.")


@router.post("/files/absent-stock")
def absent_stock(
    request: Request, folder: Folder, answer: Annotated[AbsentStock, Form()]
) -> Response:
    keep_absent_stock(folder, answer)
    return onward(request, "/files", "Your answer is kept, for later counts too. Now plan again.")


@router.post("/files/set-aside")
def take_back(request: Request, folder: Folder, file: Text) -> Response:
    """Only for a file that no plan has taken in, so it needs no reason and leaves no record."""
    (export,) = _exports(folder, [_in_inbox(folder, file)])
    going = intent(folder, file, last_version=True)
    if going.sources or not export.is_new:
        raise HTTPException(409, "A plan rests on this file. To take it back, withdraw it.")
    kept, answers = take_out(folder, going)
    back = ["The version before it is back in the inbox."] * bool(going.earlier)
    back += ["The answers that were given for it are taken back."] * bool(answers)
    news = f"It is now {name_within(folder, kept or folder)}, and is not read."
    return onward(request, "/files", news, *back)


@router.post("/plan")
def plan(request: Request, folder: Folder, name: Name) -> Response:
    return with_progress(request, folder, name, lambda: monthly_replan(folder))


def _keep(folder: Path, path: Path, table: str, answer: Mapping[str, object]) -> None:
    """Files that were planned on stay as they were read, and raise no question about it."""
    keep_answer(folder, path, table, answer)
    exports = _exports(folder, [each for each in inbox_files(folder) if each != path])
    for old in (path.with_name(x.name) for x in exports if table in x.tables and not x.is_new):
        if asked := earlier_answers(reading_settings(folder), table, old.name, old):
            as_before = {**asked.advice[-1].settings, "pattern": glob.escape(old.name)}
            keep_answer(folder, old, table, as_before)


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


def _by_month(seen: Preview) -> Rows:
    """The file's own totals, the latest first."""
    figures = seen.frame.drop(columns=["item", "crew"], errors="ignore").set_index("month")
    totals = figures.astype(float).groupby("month").sum(min_count=1).round(3).reset_index()
    return _figures(replace(seen, frame=totals.astype(object).where(totals.notna(), None)))


def _figures(seen: Preview) -> Rows:
    """The latest ones."""
    rows = seen.frame.tail(MOST_ROWS)[::-1].itertuples(index=False, name=None)
    return Rows(tuple(name.replace("_", " ").capitalize() for name in seen.frame), list(rows))
