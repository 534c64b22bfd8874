"""The inbox as a source: which file is which table, and what each one holds."""

import hashlib
import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from data_contracts.findings import Finding, error, warning
from data_contracts.reading import SUFFIXES, Reading, read_table
from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import Delivery, Input, Version, as_rows, first_date
from data_contracts.tables import FORECAST, SALES, TABLES, Table
from mpdr_core.months import month_of
from mpdr_core.wording import as_text, joined

PASSED_OVER = (".", "~$", "thumbs.db", "desktop.ini")
FORECASTS = re.compile("forecast|예측")
NOT_ACTUALS = re.compile(
    r"forecast|budget|(?<![a-z])(plan(ned)?|targets?)(?![a-z])|예측|예산|계획|목표"
)
"""Words by which a name like sales_forecast.csv says that it holds no actual figures."""


def read_inbox(folder: Path, settings: InputSettings) -> Delivery:
    files, findings, versions = [], [], []
    for path in _candidates(folder):
        shown_as = name_within(folder, path)
        tables = _tables_of(path, settings)
        if not tables:
            findings.append(_not_read(path, shown_as))
        for table in tables:
            try:
                sha256 = file_hash(path)
            except OSError as cause:
                detail = f"{shown_as} cannot be read: {cause.strerror}. Is it still being saved?"
                findings.append(error(table.name, "readable", detail))
                continue
            files.append(Input(table.name, shown_as, sha256))
            reading = read_table(path, table, settings.for_table(table.name), shown_as=shown_as)
            versions.append(_version(path, table, shown_as, sha256, reading))

    return Delivery(tuple(files), tuple(versions), tuple(findings))


def item_list_path(folder: Path, settings: InputSettings) -> Path | Finding:
    pattern = (settings.for_table("items").pattern or "items.*").casefold()
    paths = [
        path
        for path in sorted(folder.iterdir())
        if fnmatchcase(path.name.casefold(), pattern) and path.suffix.lower() in SUFFIXES
    ]
    if len(paths) == 1:
        return paths[0]
    if paths:
        detail = (
            f"{joined([as_text(path.name) for path in paths])} are each an item list. Keep one."
        )
    else:
        detail = f"There is no items.csv or items.xlsx in {folder}. Make one with `mpdr init`."
    return error("items", "one item list", detail)


def every_file(folder: Path) -> list[Input]:
    """The plant's input files that can be read, whatever the settings make of them."""
    paths = [folder / FILE, *sorted(folder.glob("items.*")), *_candidates(folder)]
    files = []
    for path in paths:
        with suppress(OSError):
            if path.suffix.lower() in (*SUFFIXES, ".toml"):
                files.append(Input("", name_within(folder, path), file_hash(path)))
    return files


def name_within(folder: Path, path: Path) -> str:
    return as_text(path.relative_to(folder).as_posix())


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _candidates(folder: Path) -> list[Path]:
    """Shortest name first, so that "sales - Copy.csv" is the one taken for the copy."""
    inbox = folder / "inbox"
    paths = inbox.iterdir() if inbox.is_dir() else ()
    visible = (path for path in paths if not path.name.casefold().startswith(PASSED_OVER))
    return sorted(visible, key=lambda path: (len(path.name), path.name))


def _tables_of(path: Path, settings: InputSettings) -> list[Table]:
    if path.is_dir() or path.suffix.lower() not in SUFFIXES:
        return []
    name = unicodedata.normalize("NFC", path.name).casefold()
    by_pattern, by_name = [], []
    for table in TABLES.values():
        pattern = settings.for_table(table.name).pattern
        if pattern and fnmatchcase(name, pattern.casefold()):
            by_pattern.append(table)
        elif not pattern and name.startswith(table.prefixes):
            by_name.append(table)
    if by_name and not by_name[0].looks_ahead and NOT_ACTUALS.search(name):
        by_name = [FORECAST] if by_name == [SALES] and FORECASTS.search(name) else []
    return by_pattern or by_name


def _not_read(path: Path, shown_as: str) -> Finding:
    if path.is_dir():
        why = "it is a folder"
    elif path.suffix.lower() not in SUFFIXES:
        why = f"it is not one of {', '.join(sorted(SUFFIXES))}"
    elif NOT_ACTUALS.search(path.name.casefold()):
        why = "its name says that it holds no actual figures. If it does, rename it"
    else:
        prefixes = (prefix for table in TABLES.values() for prefix in table.prefixes)
        why = (
            f"its name does not say which table it is. Start the name with one of "
            f"{', '.join(filter(str.isascii, prefixes))}, or set `pattern` under [files.TABLE]"
        )
    return warning("inbox", "recognised file", f"{shown_as} was not read: {why}.")


def _version(path: Path, table: Table, shown_as: str, sha256: str, reading: Reading) -> Version:
    rows = as_rows(reading.frame, table)
    # A roster shows no line for a month in which nobody came or left. Such months count as
    # complete up to the day the file was saved.
    saved = path.stat().st_mtime_ns
    through = (
        month_of(date.fromtimestamp(saved / 1e9) + timedelta(days=1)) - 1
        if reading.roster
        else None
    )
    understood = pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes()
    digest = hashlib.sha256(f"{sha256} {through}".encode() + understood).hexdigest()
    replaces_from = 0 if table.looks_ahead else first_date(rows)
    return Version(
        table.name,
        shown_as,
        digest,
        reading.by_day,
        through,
        replaces_from,
        rows,
        saved,
        reading.findings,
    )
