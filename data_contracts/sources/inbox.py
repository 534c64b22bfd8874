"""The inbox as a source: which file is which table, and what each one holds."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path

from data_contracts.findings import READABLE, Finding, error, warning
from data_contracts.reading import SUFFIXES, Reading, read_item_list, read_routings, read_table
from data_contracts.reading.supply_lists import read_supply_list
from data_contracts.settings.folder import FILE, OWN_FORECAST
from data_contracts.settings.like_layouts import earlier_answers
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.succession import is_correction
from data_contracts.sources.versions import Delivery, Input, version_of
from data_contracts.tables import (
    BUDGET,
    FORECAST,
    LISTS,
    OPEN_ORDERS,
    SALES,
    TABLES,
    Table,
    with_crews,
)
from mpdr_core.wording import IN_THE_SETTINGS, as_text

PASSED_OVER = (".", "~$", "thumbs.db", "desktop.ini")
OF_ORDERS = re.compile("open.?order|orders?.?open|backlog|수주잔|미납")
NOT_ACTUALS = re.compile(
    r"forecast|budget|(?<![a-z])(plan(ned)?|targets?)(?![a-z])|예측|예산|계획|목표"
)
"""Words by which a name like sales_forecast.csv says that it holds no actual figures."""


def read_inbox(folder: Path, settings: InputSettings) -> Delivery:
    delivery = Delivery((), (), ())
    for path in inbox_files(folder):
        delivery += read_file(path, path, settings)
    return delivery


def read_file(path: Path, content: Path, settings: InputSettings) -> Delivery:
    """What the file at `content` would be, if it lay in the inbox at `path`."""
    files, findings, versions = [], [], []
    shown_as, tables = name_within(path.parents[1], path), tables_of(path, settings)
    if not tables:
        findings.append(not_read(path, shown_as))
    for table in tables:
        try:
            sha256 = file_hash(content)
        except OSError as cause:
            detail = f"{shown_as} cannot be read: {cause.strerror}. Is it still being saved?"
            findings.append(error(table.name, READABLE, detail))
            continue
        files.append(source := Input(table.name, shown_as, sha256))
        layout = settings.for_file(table.name, path.name, content)
        kind = with_crews(table, settings.crew_names)
        reading = read_table(content, kind, layout, shown_as=shown_as)
        if asked := earlier_answers(settings, table.name, path.name, content):
            reading = replace(reading, findings=(asked,))
        version = version_of(reading, table, source, content.stat().st_mtime_ns)
        versions.append(replace(version, is_correction=is_correction(path.parent, sha256)))
    return Delivery(tuple(files), tuple(versions), tuple(findings))


def list_files(folder: Path, settings: InputSettings) -> Iterator[tuple[str, Path]]:
    """The item list and the others, which lie beside plant.toml, each with its table."""
    for table, path in product(LISTS, sorted(folder.iterdir())):
        patterns = [(each.pattern or f"{table}.*").casefold() for each in settings.layouts(table)]
        fits = any(fnmatchcase(path.name.casefold(), pattern) for pattern in patterns)
        if fits and path.suffix.lower() in SUFFIXES:
            yield table, path


def lists(folder: Path, settings: InputSettings) -> list[tuple[Input, Reading]]:
    found = []
    for table, path in list_files(folder, settings):
        name, layout = as_text(path.name), settings.for_file(table, path.name, path)
        if table == "items":
            needs_hours = not settings.has_default_hours
            reading = read_item_list(
                path,
                layout,
                shown_as=name,
                needs_hours=needs_hours,
                setups=settings.plans_setups,
            )
        elif table == "routings":
            reading = read_routings(path, layout, shown_as=name, setups=settings.plans_setups)
        else:
            reading = read_supply_list(table, path, layout, name)
        found.append((Input(table, name, file_hash(path)), reading))
    return found


def every_file(folder: Path) -> list[Input]:
    """The plant's input files that can be read, whatever the settings make of them."""
    paths = [
        folder / FILE,
        *sorted(p for name in LISTS for p in folder.glob(f"{name}.*")),
        *inbox_files(folder),
    ]
    files = []
    for path in paths:
        with suppress(OSError):
            if path.suffix.lower() in (*SUFFIXES, ".toml"):
                files.append(Input("", name_within(folder, path), file_hash(path)))
    return files


def changed_since(folder: Path, hashes: Iterable[str]) -> list[str]:
    """The input files whose content is none of those."""
    seen = set(hashes)
    return [file.name for file in every_file(folder) if file.sha256 not in seen]


def name_within(folder: Path, path: Path) -> str:
    return as_text(path.relative_to(folder).as_posix())


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def inbox_files(folder: Path) -> list[Path]:
    """Shortest name first, so that "sales - Copy.csv" is the one taken for the copy."""
    inbox = folder / "inbox"
    paths = inbox.iterdir() if inbox.is_dir() else ()
    visible = (path for path in paths if not path.name.casefold().startswith(PASSED_OVER))
    return sorted(visible, key=lambda path: (len(path.name), path.name))


def tables_of(path: Path, settings: InputSettings) -> list[Table]:
    if path.is_dir() or path.suffix.lower() not in SUFFIXES:
        return []
    if path.name == OWN_FORECAST:
        return [FORECAST]
    name = unicodedata.normalize("NFC", path.name).casefold()
    by_pattern, by_name = [], []
    for table in TABLES.values():
        layouts = settings.layouts(table.name)
        if any(layout.fits(name) for layout in layouts):
            by_pattern.append(table)
        elif not all(layout.pattern for layout in layouts) and name.startswith(table.prefixes):
            by_name.append(table)
    if by_name == [SALES] and OF_ORDERS.search(name):
        by_name = [OPEN_ORDERS]
    if by_name and not by_name[0].looks_ahead and NOT_ACTUALS.search(name):
        meant = [x for x in (FORECAST, BUDGET) if any(word in name for word in x.prefixes)]
        by_name = meant[:1] if by_name == [SALES] else []
    return by_pattern or by_name


def not_read(path: Path, shown_as: str) -> Finding:
    if path.is_dir():
        why = "it is a folder"
    elif path.suffix.lower() not in SUFFIXES:
        why = f"it is not one of {', '.join(sorted(SUFFIXES))}"
    elif path.name.casefold().startswith(LISTS):
        why = f"it belongs beside {FILE}, and not in the inbox"
    elif NOT_ACTUALS.search(path.name.casefold()):
        why = "its name says that it holds no actual figures. If it does, rename it"
    else:
        prefixes = (prefix for table in TABLES.values() for prefix in table.prefixes)
        why = (
            f"its name does not say which table it is. Start the name with one of "
            f"{', '.join(filter(str.isascii, prefixes))}."
            f"{IN_THE_SETTINGS}`pattern` under [files.TABLE] gives other names"
        )
    return warning("inbox", "recognised file", f"{shown_as} was not read: {why}.")
