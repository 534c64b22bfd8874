"""What was set aside: the files that are kept, and what the ledger knows of each."""

from pathlib import Path
from typing import NamedTuple

from data_contracts.sources.inbox import every_file, file_hash
from data_contracts.sources.set_aside import files_set_aside, likely_name
from mpdr_core.wording import did_you_mean
from mpdr_ledger.errors import NotInLedger
from mpdr_ledger.storage.connection import exists, reading
from mpdr_ledger.writing.withdrawals import (
    Withdrawn,
    files_with_facts,
    names_by_hash,
    sources,
    withdrawn,
)


class SetAside(NamedTuple):
    """`name` is that of the kept file at `path`, and `file` the one that it had in the inbox.

    One with no `withdrawal` was only replaced. One with no `path` is left in the ledger alone.
    """

    name: str
    file: str
    path: Path | None
    withdrawal: Withdrawn | None

    @property
    def why(self) -> str:
        if not (done := self.withdrawal):
            return "Replaced, or set aside before any plan took it in"
        return f"Withdrawn by {done.actor} on {done.started_at:%Y-%m-%d}: {done.reason}"


def set_aside(folder: Path) -> list[SetAside]:
    """Withdrawals first, the newest on top."""
    withdrawals, names = list[Withdrawn](), dict[str, str]()
    if exists(folder):
        with reading(folder) as db:
            withdrawals, names = withdrawn(db), names_by_hash(db)
    kept, found = {path.name: path for path in files_set_aside(folder)}, []
    for each in withdrawals:
        if path := kept.pop(each.set_aside_as or "", None):
            found.append(SetAside(path.name, each.file, path, each))
        elif each.sources:
            found.append(SetAside(each.file, each.file, None, each))
    for name, path in kept.items():
        was = names.get(file_hash(path), "")
        is_its_name = was and name.startswith(Path(was).stem)
        found.append(
            SetAside(name, was if is_its_name else f"inbox/{likely_name(path)}", path, None)
        )
    return found


def left_the_inbox(folder: Path) -> list[str]:
    """The files that are no longer there, under any name, but whose figures still count."""
    if not exists(folder):
        return []
    with reading(folder) as db:
        stored, giving = sources(db), files_with_facts(db)
    here = {each.name: each.sha256 for each in every_file(folder)}
    present = here.keys() | {each.file for each in stored if each.sha256 in here.values()}
    return [file for file in giving if file not in present]


def set_aside_named(folder: Path, name: str) -> SetAside:
    found = set_aside(folder)
    for each in found:
        if name in (each.name, each.name.removeprefix("inbox/")) or Path(name).name == each.name:
            return each
    raise NotInLedger(
        f"Nothing is set aside as {name}.{did_you_mean(name, (x.name for x in found))}"
    )
