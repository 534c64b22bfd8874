"""An edit of the plant's files: checked first, recorded with who and why, and able to be undone."""

import hashlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from fastapi import HTTPException
from filelock import FileLock

from data_contracts.findings import Finding, InputRefused
from data_contracts.intake import read_plant
from data_contracts.settings.answers import ONE_WRITER
from data_contracts.settings.folder import EDITS
from data_contracts.sources.inbox import inbox_files
from mpdr_ledger.planning.recall import holdings
from mpdr_ledger.storage.run_lock import state_folder
from mpdr_report.files import publish

Contents = Mapping[str, bytes | None]
"""By their paths within the plant. None is no file."""


class Draft(NamedTuple):
    """`said` is what changes, in words. Its `remarks` are what the editor did not ask for.

    No new fault in one of its `tables` is let through, but for a question if it `may_ask`.
    """

    contents: Contents
    tables: tuple[str, ...]
    said: list[str]
    is_for_admins: bool = False
    may_ask: bool = False
    remarks: tuple[str, ...] = ()


class Edit(NamedTuple):
    """`files` has each one's hash before and after."""

    number: int
    at: str
    by: str
    why: str
    said: list[str]
    files: dict[str, list[str | None]]
    is_for_admins: bool
    undoes: int | None = None


def edits(folder: Path) -> list[Edit]:
    """The latest first."""
    found = (Edit(**json.loads(path.read_bytes())) for path in (folder / EDITS).glob("*.json"))
    return sorted(found, key=lambda each: -each.number)


def apply(folder: Path, drafting: Callable[[], Draft], by: str, why: str) -> list[str]:
    """It is drafted from the files as they are in its turn. Returns what still stops a plan."""
    with ONE_WRITER, FileLock(state_folder(folder) / "edit.lock"):
        if not (draft := drafting()).said:
            raise HTTPException(409, "That changes nothing.")
        faults = _faults(folder, draft.contents)
        own = [each for each in faults if each.table in draft.tables]
        if own and not (draft.may_ask and any(each.advice for each in own)):
            known = {_without_lines(each) for each in _faults(folder, {})}
            if new := [each for each in own if _without_lines(each) not in known]:
                raise InputRefused(new)
        _save(folder, draft, by, why)
    return list(dict.fromkeys(each.question for each in faults))


def undo(folder: Path, edit: Edit, by: str, why: str) -> None:
    """Only while its files are as it left them, so that no later work is lost."""
    with ONE_WRITER, FileLock(state_folder(folder) / "edit.lock"):
        for name, (_, after) in edit.files.items():
            if _hash(_content(folder / name)) != after:
                raise HTTPException(409, f"{name} has changed since. Undo the later edits first.")
        before = {
            name: (folder / EDITS / then).read_bytes() if then else _as_if_absent(folder, name)
            for name, (then, _) in edit.files.items()
        }
        draft = Draft(before, (), [f"Edit {edit.number} is undone."], edit.is_for_admins)
        _save(folder, draft, by, why, edit.number)


def _as_if_absent(folder: Path, name: str) -> bytes | None:
    """The figures of a file that leaves the inbox still count. Its header alone takes them back."""
    if not name.startswith("inbox/"):
        return None
    return (folder / name).read_bytes().splitlines(keepends=True)[0]


def undone(made: list[Edit]) -> set[int]:
    """Of these, with the latest first. An undoing can be undone in turn."""
    numbers: set[int] = set()
    for edit in made:
        if edit.undoes and edit.number not in numbers:
            numbers.add(edit.undoes)
    return numbers


def _save(folder: Path, draft: Draft, by: str, why: str, undoes: int | None = None) -> None:
    """The record first: an edit that was cut short may be on it, but none is missing from it."""
    versions = {name: (_content(folder / name), new) for name, new in draft.contents.items()}
    for version in (each for pair in versions.values() for each in pair if each is not None):
        kept = publish(folder / EDITS / str(_hash(version)), version)
        kept.chmod(0o600)  # as it may hold secrets
    number, now = max((x.number for x in edits(folder)), default=0) + 1, datetime.now(UTC)
    files = {name: list(map(_hash, pair)) for name, pair in versions.items()}
    said = [*draft.said, *draft.remarks]
    edit = Edit(number, f"{now:%Y-%m-%d %H:%M}", by, why, said, files, draft.is_for_admins)
    record = json.dumps(edit._replace(undoes=undoes)._asdict(), indent=2)
    publish(folder / EDITS / f"{number}.json", record.encode())
    for name, content in sorted(draft.contents.items(), key=lambda each: each[1] is None):
        if content is None:
            (folder / name).unlink(missing_ok=True)
            continue
        path = (folder / name).resolve()
        mode = path.stat().st_mode if path.exists() else None
        publish(path, content)
        if mode:
            path.chmod(mode)


def _faults(folder: Path, contents: Contents) -> list[Finding]:
    """Those that would refuse a run, in a copy of the plant that has these contents."""
    from data_contracts.checks.validation import validate

    with tempfile.TemporaryDirectory(dir=state_folder(folder)) as scratch:
        (Path(scratch) / "inbox").mkdir()
        for path in *folder.iterdir(), *inbox_files(folder), *folder.glob("inbox/.*"):
            name = path.relative_to(folder).as_posix()
            if path.is_file() and name not in contents and ".duckdb" not in path.suffixes:
                _link(path, Path(scratch, name))
        for name, content in contents.items():
            if content is not None:
                Path(scratch, name).write_bytes(content)
        try:
            intake = read_plant(Path(scratch), (), holdings(folder))
            validate(intake, intake.today)
        except InputRefused as refusal:
            return [each for each in refusal.findings if each.refuses]
    return []


def _link(path: Path, to: Path) -> None:
    try:
        os.link(path.resolve(), to)
    except OSError:
        shutil.copy2(path, to)


def _without_lines(finding: Finding) -> str:
    """A fault that was there before may have moved."""
    return re.sub(r"\b(lines?|rows?) [\d, ]+", "", finding.question)


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _hash(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()
