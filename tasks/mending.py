"""Bringing the plant's folder up to its ledger, after a change or after a command was cut short.

A saved report says whether its plan is in force, so it is written again whenever that changes. A
note beside the reports has what each says. Once a later plan is in force, that is final.
"""

import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from data_contracts.settings.folder import FILE as SETTINGS
from mpdr_core.wording import listed
from mpdr_ledger.errors import LedgerError
from mpdr_ledger.reporting.audit import (
    LATEST,
    any_run,
    latest_plan,
    plan_in_force,
    plans_with_hashes,
)
from mpdr_ledger.reporting.standing import standing
from mpdr_ledger.storage.chain import last_hash
from mpdr_ledger.storage.connection import FILE, Ledger, exists, fold_log, reading
from mpdr_ledger.storage.run_lock import free_turn
from mpdr_report.files import REPORTS, publish, write_reports
from tasks.handing_on import hand_on, is_handed_on

NOTE = ".written.json"
ONLY_IN_THE_LOG = (
    f"The latest entries are only in {FILE}.wal, so a backup of {FILE} alone would lack them. Keep "
    "the two together. The next command folds them in, once the disk has room."
)

progress = logging.getLogger("mpdr.progress")


class _Written(NamedTuple):
    """`ledger` is its last hash when all was last in order. `says` is by the run's id."""

    ledger: str
    latest: int | None
    says: dict[str, str]


def mend(folder: Path) -> list[str]:
    """Returns what could not be mended, as warnings. The caller has the plant's turn."""
    if not exists(folder):
        return []
    warnings = [] if fold_log(folder) else [ONLY_IN_THE_LOG]
    try:
        return warnings + hand_on(folder) + _mend_reports(folder)
    except LedgerError as cause:
        return [*warnings, _unwritten("a report", cause)]


def mend_in_passing(folder: Path) -> list[str]:
    """For a command that only reads. It waits for no run, and leaves a bare ledger alone."""
    if exists(folder) and (folder / SETTINGS).exists():
        with suppress(LedgerError, OSError):
            is_folded = not (folder / f"{FILE}.wal").exists()
            if not (is_folded and _is_in_order(folder, _noted(folder)) and is_handed_on(folder)):
                with free_turn(folder) as is_ours:
                    return mend(folder) if is_ours else []
    return []


def _mend_reports(folder: Path) -> list[str]:
    if _is_in_order(folder, noted := _noted(folder)):
        return []
    with reading(folder) as db:
        now = _Written(last_hash(db), latest_plan(db), _to_say(db, folder, noted))
    stale = [
        int(run)
        for run, says in now.says.items()
        if says != noted.says.get(run)
        or (int(run) == now.latest and not (now.latest == noted.latest and _has_files(folder, run)))
    ]
    warnings, done = [], {run: says for run, says in now.says.items() if int(run) not in stale}
    if len(stale) > 3:
        progress.info(f"Bringing {len(stale)} reports up to date")
    for run_id in sorted(stale, reverse=True):
        try:
            write_reports(folder, run_id)
            done[str(run_id)] = now.says[str(run_id)]
        except Exception as cause:
            warnings.append(_unwritten(f"the report of run {run_id}", cause))
    with suppress(OSError):
        written = _Written("" if warnings else now.ledger, now.latest, done)
        publish(folder / REPORTS / NOTE, json.dumps(written).encode())
    if orphans := [f"run-{x}" for x in noted.says if x not in now.says and _has_files(folder, x)]:
        warnings.append(
            f"The ledger lacks the plans behind {listed(orphans)} in {REPORTS}, as it does after a "
            "backup is restored. Do not act on those files."
        )
    return warnings


def _unwritten(what: str, cause: Exception) -> str:
    return (
        f"All is stored, but {what} could not be written ({cause}). The next command tries again."
    )


def _to_say(db: Ledger, folder: Path, noted: _Written) -> dict[str, str]:
    """For the latest plan, the one in force, and each other that has a saved file."""
    in_force, says = (run := plan_in_force(db)) and run.run_id, {}
    wanted, saved = (latest_plan(db), in_force), {x.stem for x in (folder / REPORTS).glob("run-*")}
    for run_id, link in plans_with_hashes(db):
        # With the hash, since a ledger that was restored from a backup gives its ids out again.
        final = f"{link} final"
        if noted.says.get(str(run_id)) == final and run_id < (in_force or 0):
            says[str(run_id)] = final
        elif run_id in wanted or f"run-{run_id}" in saved:
            stands = standing(db, any_run(db, run_id)).lasting(run_id)
            says[str(run_id)] = final if stands.in_force == LATEST else f"{link} {stands}"
    return says


def _is_in_order(folder: Path, noted: _Written) -> bool:
    with reading(folder) as db:
        is_current = noted.ledger == last_hash(db)
    return is_current and (noted.latest is None or _has_files(folder, str(noted.latest)))


def _has_files(folder: Path, run: str) -> bool:
    names = f"run-{run}.html", f"run-{run}.xlsx", "latest.html"
    return all((folder / REPORTS / name).exists() for name in names)


def _noted(folder: Path) -> _Written:
    with suppress(OSError, ValueError, TypeError):
        return _Written(*json.loads((folder / REPORTS / NOTE).read_bytes()))
    return _Written("", None, {})
