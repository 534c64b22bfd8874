"""The ledger's views as CSV, Parquet, a workbook or a DuckDB file."""

import os
import shutil
from pathlib import Path

from mpdr_ledger.reporting import export as ledger_export
from mpdr_ledger.storage.connection import FILE, Ledger, reading
from mpdr_report.files import write_tables
from mpdr_report.text_formats import write_csv


def export(folder: Path, form: str, to: Path | None) -> Path:
    """Written aside and then moved, so that a reader never finds half an export."""
    one_file = form in ("xlsx", "duckdb")
    to = (to or folder / "export").resolve()
    if one_file and to.suffix.lower() != f".{form}":
        to /= f"mpdr.{form}"
    into = to.parent if one_file else to
    own = [folder.resolve() / name for name in (FILE, "items.xlsx")]
    if to in own or into.is_relative_to((folder / "inbox").resolve()):
        raise FileExistsError(f"{to} is the plant's own data; export to somewhere else")

    # Not a temporary folder: on Windows, files moved out of one stay private to this user.
    aside = into / f".{os.urandom(4).hex()}"
    try:
        with reading(folder, sealed_off=False) as db:
            aside.mkdir(parents=True)
            _write(db, form, aside, to.name)
        _move_all_or_none(aside, into)
    finally:
        shutil.rmtree(aside, ignore_errors=True)
    return to


def _write(db: Ledger, form: str, folder: Path, file: str) -> None:
    if form == "duckdb":
        ledger_export.to_duckdb(db, folder / file)
    elif form == "xlsx":
        write_tables(folder / file, ledger_export.views(db))
    elif form == "parquet":
        ledger_export.to_parquet(db, folder)
    else:
        for name, rows in ledger_export.views(db):
            # Excel needs the byte-order mark to read Korean names.
            with (folder / f"{name}.csv").open("w", encoding="utf-8-sig", newline="") as opened:
                write_csv(rows, opened)


def _move_all_or_none(aside: Path, into: Path) -> None:
    """A file that is open in Excel cannot be replaced. The others are then put back."""
    moved: list[tuple[Path, Path]] = []
    for new in sorted(set(aside.iterdir()) - set(aside.glob("*.lock"))):
        target, old = into / new.name, new.with_name(f"{new.name}.old")
        try:
            if target.is_file():
                shutil.copy2(target, old)
            new.replace(target)
        except OSError as cause:
            for done, before in moved:
                if before.exists():
                    before.replace(done)
                else:
                    done.unlink()
            raise OSError(
                f"{target} cannot be replaced ({cause.strerror}), so nothing was exported. If it "
                "is open in another program, close it there and try again."
            ) from cause
        moved.append((target, old))
