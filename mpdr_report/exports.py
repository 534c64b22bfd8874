"""The ledger's views as CSV, Parquet, a workbook or a DuckDB file."""

import tempfile
from pathlib import Path

from mpdr_ledger import export as ledger_export
from mpdr_ledger.connection import FILE, reading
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

    with reading(folder, sealed_off=False) as db:
        into.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".", dir=into) as scratch:
            aside = Path(scratch)
            if form == "duckdb":
                ledger_export.to_duckdb(db, aside / to.name)
            elif form == "xlsx":
                write_tables(aside / to.name, ledger_export.views(db))
            elif form == "parquet":
                ledger_export.to_parquet(db, aside)
            else:
                for name, rows in ledger_export.views(db):
                    # Excel needs the byte-order mark to read Korean names.
                    with (aside / f"{name}.csv").open(
                        "w", encoding="utf-8-sig", newline=""
                    ) as file:
                        write_csv(rows, file)
            for path in aside.iterdir():
                path.replace(into / path.name)
    return to
