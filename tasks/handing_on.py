"""Writing the outbox: once for each plan that comes into force, and whole or not at all.

A note beside its files says which plan they are of. So an importer may take them away.
"""

from contextlib import suppress
from pathlib import Path

from data_contracts.findings import InputRefused
from data_contracts.settings.folder import FILE
from mpdr_ledger.reporting.audit import Run, plan_in_force
from mpdr_ledger.storage.connection import Ledger, reading
from mpdr_report.files import OUTBOX, all_or_none

NOTE = ".written"


def is_handed_on(folder: Path) -> bool:
    with reading(folder) as db:
        if _is_left_over(db, folder):
            return False
        run = to_hand_on(db, folder)
    return run is None or _noted(folder).startswith(run.chain_hash)


def hand_on(folder: Path) -> list[str]:
    """Returns what went wrong, as warnings. A change to [outbox] writes the same plan again."""
    from data_contracts.settings.plant_toml import outbox_settings
    from mpdr_report.outbox import as_file, hand_offs

    try:
        with reading(folder) as db:
            if _is_left_over(db, folder):
                return [f"No plan is in force, so do not hand on what the {OUTBOX} holds."]
            if (run := to_hand_on(db, folder)) is None:
                return []
            settings = outbox_settings(folder)
            if (note := f"{run.chain_hash} {settings.model_dump_json()}") == _noted(folder):
                return []
            files = hand_offs(db, run, settings)
        with all_or_none(folder / OUTBOX) as aside:
            for name, rows in files.items():
                (aside / name).write_bytes(as_file(rows))
            (aside / NOTE).write_text(note, "utf-8")
    except (OSError, InputRefused) as cause:
        return [
            f"The {OUTBOX} could not be written, so do not hand on what it holds. {cause} The next "
            "command tries again."
        ]
    return []


def to_hand_on(db: Ledger, folder: Path) -> Run | None:
    """A look back is about months that are over."""
    run = plan_in_force(db)
    return run if run and not run.looked_back and (folder / FILE).exists() else None


def _is_left_over(db: Ledger, folder: Path) -> bool:
    """As after a backup from before the first approval is put back."""
    has_files = _noted(folder) and any((folder / OUTBOX).glob("*.csv"))
    return bool(has_files) and (folder / FILE).exists() and not to_hand_on(db, folder)


def _noted(folder: Path) -> str:
    with suppress(OSError, ValueError):
        return (folder / OUTBOX / NOTE).read_text("utf-8")
    return ""
