"""Writing the answer to one of the reader's questions into plant.toml, with its comments kept."""

import glob
import re
import shutil
import threading
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from data_contracts.findings import InputRefused, error
from data_contracts.reading import read_table
from data_contracts.reading.advice import as_toml
from data_contracts.settings.files import FileSettings
from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import (
    InputSettings,
    input_settings_from,
    reading_settings,
    toml_lines,
)
from data_contracts.sources.inbox import inbox_files, tables_of
from data_contracts.tables import TABLES, with_crews

_ONE_WRITER = threading.Lock()


def keep_answer(folder: Path, path: Path, table: str, answer: Mapping[str, object]) -> None:
    """For the files that are read like this one, unless some of them would then read otherwise."""
    with _ONE_WRITER:
        settings = reading_settings(folder)
        before = settings.for_file(table, path.name)
        pattern = _own_pattern(folder, path, table, settings, answer)
        try:
            document = tomlkit.parse("\n".join(toml_lines(folder)))
            _write(document, table, settings, before, pattern, answer)
            text = tomlkit.dumps(document)
            now = input_settings_from(tomllib.loads(text))
        except (TOMLKitError, ValueError):
            now = None
        wanted = before.changed(**answer, pattern=pattern or before.pattern)
        if now is None or now.for_file(table, path.name) != wanted:
            detail = (
                f"{FILE} could not be changed for you. Put {' and '.join(as_toml(answer))} under "
                f"[files.{table}] there."
            )
            raise InputRefused([error("settings", "valid settings", detail)])
        _save(folder / FILE, text)


def _own_pattern(
    folder: Path, path: Path, table: str, settings: InputSettings, answer: Mapping[str, object]
) -> str | None:
    """None if the answer harms no other file. Else that of its kind of name, or its own name."""
    before, exact = settings.for_file(table, path.name), glob.escape(path.name)
    if re.match(r"\d", str(answer.get("dated"))):
        return None if before.pattern == exact else exact

    def reads_otherwise(other: Path) -> bool:
        kind = with_crews(TABLES[table], settings.crew_names)
        then, now = (read_table(other, kind, each) for each in (before, before.changed(**answer)))
        was_sound = not any(finding.refuses for finding in then.findings)
        return was_sound and (
            not then.frame.equals(now.frame) or any(f.refuses for f in now.findings)
        )

    harmed = [
        other.name
        for other in inbox_files(folder)
        if other != path
        and TABLES[table] in tables_of(other, settings)
        and settings.for_file(table, other.name) == before
        and reads_otherwise(other)
    ]
    if not harmed or "overlap" in answer:
        return None
    alike = re.sub(r"\d+", "*", exact)
    return exact if any(map(FileSettings(pattern=alike).fits, harmed)) else alike


def _write(
    document: tomlkit.TOMLDocument,
    table: str,
    settings: InputSettings,
    before: FileSettings,
    pattern: str | None,
    answer: Mapping[str, object],
) -> None:
    files: Any = document.setdefault("files", tomlkit.table(is_super_table=True))
    written = files.setdefault(table, tomlkit.table())
    sections = written if isinstance(written, list) else [written]
    if pattern is None and before in settings.layouts(table):
        sections[settings.layouts(table).index(before)].update(_values(answer))
        return
    own, layouts = tomlkit.table(), tomlkit.aot()
    own.update(_values(before.changed(**answer, pattern=pattern).given()))
    for section in own, *sections:  # the first pattern that fits is used
        layouts.append(section)
    files[table] = layouts


def _values(settings: Mapping[str, object]) -> dict[str, Any]:
    """Each on one line, as the reader's advice spells it."""
    return dict(tomlkit.parse("\n".join(as_toml(settings)) + "\n").items())


def _save(path: Path, text: str) -> None:
    """Whole or not at all, with the line ends and the permissions that it had."""
    path = path.resolve()
    aside = Path(shutil.copy(path, path.with_name(f".{path.name}.new")))
    aside.write_text(text, "utf-8", newline="\r\n" if b"\r" in path.read_bytes() else "\n")
    aside.replace(path)
