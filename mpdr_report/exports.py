"""The ledger's views as CSV, Parquet, a workbook or a DuckDB file."""

from pathlib import Path

from mpdr_ledger.reporting import export as ledger_export
from mpdr_ledger.storage.connection import FILE, Ledger, reading
from mpdr_report.files import all_or_none, write_tables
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

    with reading(folder, sealed_off=False) as db, all_or_none(into) as aside:
        _write(db, form, aside, to.name)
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
