"""Taking a file back, with all that it said, and putting it back again."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from data_contracts.findings import InputRefused
from data_contracts.reconcile.totals import Consequences, consequences
from data_contracts.settings.answers import keep_absent_stock, keep_answer, take_back_answers
from data_contracts.settings.plant_toml import InputSettings, input_settings_from, reading_settings
from data_contracts.sources.inbox import every_file, file_hash, inbox_files, name_within, tables_of
from data_contracts.sources.set_aside import exchange, files_set_aside
from data_contracts.sources.succession import forget_word
from data_contracts.tables import STOCK
from mpdr_core.wording import did_you_mean, listed
from mpdr_ledger.errors import NotInLedger
from mpdr_ledger.planning import recall
from mpdr_ledger.planning.stored_versions import stored_versions
from mpdr_ledger.reporting.audit import LATEST
from mpdr_ledger.storage.connection import exists, reading, writing
from mpdr_ledger.storage.run_lock import run_lock
from mpdr_ledger.writing.record import Occasion, record_withdrawal
from mpdr_ledger.writing.withdrawals import Source, Withdrawal, settings_before, sources
from tasks.mending import mend
from tasks.set_aside import set_aside_named

CHECKS = "checks"


@dataclass(frozen=True)
class Intent:
    """What withdrawing a file would do. Nothing has been done yet.

    `path` is its place in the inbox, and `earlier` the file that would take that place again.
    `copies` stay in the inbox, and would be read in its stead.
    """

    name: str
    last_version: bool
    sources: tuple[Source, ...]
    path: Path | None
    earlier: Path | None
    copies: tuple[str, ...]
    follows: Consequences

    @property
    def token(self) -> str:
        """Equal for as long as the same versions and the same file would go."""
        ids = (str(each.source_id) for each in self.sources)
        return " ".join([file_hash(self.path) if self.path else "", *ids])


def intent(folder: Path, file: str, *, last_version: bool) -> Intent:
    """What withdrawing the `file` of that name would undo: all of it, or its `last_version`."""
    stored = _sources(folder)
    here = {name_within(folder, path): path for path in inbox_files(folder) if path.is_file()}
    name = _named(file, [*here, *(each.file for each in stored)])
    hashes = {each: file_hash(path) for each, path in here.items()}
    # A file that was renamed is stored under the name that it came with.
    names = {name} | {x.file for x in stored if x.sha256 == hashes.get(name, "")} - here.keys()
    own = [each for each in stored if each.file in names]
    going, earlier = own, None
    if last_version:
        is_unread = name in here and not (own and own[-1].sha256 == hashes[name])
        going = [] if is_unread else [each for each in own if each.run_id == own[-1].run_id]
        before = [each.sha256 for each in own if each not in going][-1:]
        earlier = next((x for x in files_set_aside(folder) if file_hash(x) in before), None)
    gone = {each.sha256 for each in going} | {hashes.get(name)}
    copies = tuple(other for other in here if other != name and hashes[other] in gone)
    follows = _consequences(folder, going)
    return Intent(name, last_version, tuple(going), here.get(name), earlier, copies, follows)


def withdraw(folder: Path, file: str, token: str, reason: str, *, last_version: bool) -> list[str]:
    """Do what the intent with that `token` showed, on the record. Returns what to tell."""
    with run_lock(folder):
        occasion = Occasion.now(folder, "withdrawal", reason)
        if _is_done(folder, token):
            return [f"That was withdrawn already: {file}."]
        if (now := intent(folder, file, last_version=last_version)).token != token:
            raise NotInLedger(f"{now.name} has changed meanwhile, so it was not withdrawn.")
        # The file goes first. Cut short after that, this can simply be done again.
        kept, answers = take_out(folder, now)
        what = f"The last version of {now.name}" if now.last_version else now.name
        ids, kept_as = [each.source_id for each in now.sources], kept.name if kept else None
        withdrawal = Withdrawal(now.name, ids, kept_as, json.dumps(answers))
        said = [f"{what} is withdrawn."]
        with writing(folder) as db:
            record_withdrawal(db, occasion, withdrawal, said[0], now.follows.changes)
        said += [f"It is kept as {name_within(folder, kept)}."] if kept else []
        said += ["The version before it is back in the inbox."] if now.earlier else []
        said += ["The answers that were given for it are taken back."] if answers else []
        if now.copies:
            said.append(
                f"Withdraw its copy too, or that is read in its stead: {listed(now.copies)}."
            )
        return said + mend(folder)


def _is_done(folder: Path, token: str) -> bool:
    sha256, *ids = token.split(" ")
    counted = {str(each.source_id) for each in _sources(folder)}
    here = {each.sha256 for each in every_file(folder)}
    is_kept = not sha256 or sha256 in map(file_hash, files_set_aside(folder))
    return is_kept and counted.isdisjoint(ids) and (bool(ids) or sha256 not in here)


def _sources(folder: Path) -> list[Source]:
    if not exists(folder):
        return []
    with reading(folder) as db:
        return sources(db)


def take_out(folder: Path, going: Intent) -> tuple[Path | None, dict[str, dict[str, object]]]:
    """Where the file is kept, and by section of the settings the answers that went with it."""
    path, answers = going.path or folder / going.name, {}
    if going.path:
        earlier = _settings_before(folder, going)
        for table in tables_of(path, reading_settings(folder)):
            if taken := take_back_answers(folder, path, table.name, earlier):
                answers[table.name] = taken
        if _has_answered_for_stock(folder, going, earlier):
            answers[CHECKS] = {"absent_stock": reading_settings(folder).checks.absent_stock}
            keep_absent_stock(folder, None)
        forget_word(path.parent, file_hash(path))
    return exchange(folder, path, going.earlier), answers


def _has_answered_for_stock(folder: Path, going: Intent, earlier: InputSettings) -> bool:
    """Whether what an absent item means was said for this count, and no later one rests on it."""
    settings = reading_settings(folder)
    counts = [x for x in inbox_files(folder) if STOCK in tables_of(x, settings)]
    is_new = earlier.checks.absent_stock is None and settings.checks.absent_stock is not None
    return is_new and max(counts, key=lambda x: x.stat().st_mtime_ns, default=None) == going.path


def put_back(folder: Path, file: str, reason: str) -> list[str]:
    """Return a file to the inbox. If it was withdrawn, all that it said counts again."""
    with run_lock(folder):
        occasion = Occasion.now(folder, "withdrawal", reason or "put back")
        aside = set_aside_named(folder, file)
        path, said = folder / aside.file, [f"{aside.file} is put back."]
        follows = _consequences(
            folder, returning=aside.withdrawal.sources if aside.withdrawal else []
        )
        if aside.path and (kept := exchange(folder, path, aside.path)):
            said.append(f"The file that had its name is kept as {name_within(folder, kept)}.")
        if undone := aside.withdrawal:
            for table, answer in json.loads(undone.answers).items():
                with suppress(InputRefused):  # then it is asked again
                    if table == CHECKS:
                        keep_absent_stock(folder, answer["absent_stock"])
                    else:
                        keep_answer(folder, path, table, answer)
            restored = Withdrawal(undone.file, undone.sources, None, "{}", undone.run_id)
            with writing(folder) as db:
                record_withdrawal(db, occasion, restored, said[0], follows.changes)
        return said + mend(folder)


def _consequences(
    folder: Path, going: Sequence[Source] = (), returning: Sequence[int] = ()
) -> Consequences:
    holdings = recall.holdings(folder)
    versions, earlier = holdings.versions, None
    if going or returning:
        with reading(folder) as db:
            ids = [each.source_id for each in going]
            versions = stored_versions(db, withdrawn=ids, put_back=returning)
            earlier = recall.facts_after(db, going[0].run_id - 1) if going else None
    return consequences(holdings, reading_settings(folder), versions, earlier=earlier)


def _settings_before(folder: Path, going: Intent) -> InputSettings:
    if not exists(folder):
        return InputSettings()
    with reading(folder) as db:
        stored = settings_before(db, going.sources[0].run_id if going.sources else LATEST)
    return input_settings_from(stored) or InputSettings()


def _named(file: str, known: list[str]) -> str:
    """With or without its folder, and in any case."""
    bare = {name.removeprefix("inbox/"): name for name in known}
    wanted = file if file in bare else Path(file).name
    alike = [name for name in bare if name.casefold() == wanted.casefold()]
    if wanted in bare or len(alike) == 1:
        return bare.get(wanted) or bare[alike[0]]
    raise NotInLedger(
        f"{wanted} is not in the inbox, and nothing of it counts.{did_you_mean(wanted, bare)}"
    )
