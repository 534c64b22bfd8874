"""Putting a file into the inbox, and taking one back. Neither ever overwrites another."""

import filecmp
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from itertools import count, product
from pathlib import Path
from string import ascii_lowercase
from typing import BinaryIO

from data_contracts.findings import InputRefused, error
from data_contracts.reading import MAX_FILE_BYTES, SUFFIXES
from data_contracts.settings.plant_toml import reading_settings
from data_contracts.sources.inbox import PASSED_OVER, tables_of
from data_contracts.tables import Table

SET_ASIDE = "set-aside"
LONGEST_STEM = 150
"""In bytes, which leaves room for a prefix and a letter within any system's limit."""


def add_to_inbox(
    folder: Path, name: str, content: BinaryIO, table: Table | None = None
) -> tuple[Path, bool]:
    """Where it lies, and whether it is new. Its name is made to say which `table` it is."""
    inbox = folder / "inbox"
    path = _as_table(inbox / _harmless(name), table, folder)
    inbox.mkdir(exist_ok=True)
    # Hidden until it is whole, since a scheduled run may read the inbox at any time.
    with tempfile.TemporaryDirectory(prefix=".upload-", dir=inbox) as hidden:
        with (arriving := Path(hidden, "file")).open("wb") as file:
            shutil.copyfileobj(content, file)
        if arriving.stat().st_size > MAX_FILE_BYTES:
            raise _refusal(f"{path.name} is too large: at most {MAX_FILE_BYTES:,} bytes are read.")
        for taken in _names_for(path):
            if not taken.exists():
                break
            if filecmp.cmp(taken, arriving, shallow=False):
                return taken, False
        return _moved(arriving, path), True


def set_aside(folder: Path, path: Path) -> Path:
    (folder / SET_ASIDE).mkdir(exist_ok=True)
    return _moved(path, folder / SET_ASIDE / path.name)


def _harmless(name: str) -> Path:
    """Without folders, and without what some system forbids or hides."""
    name = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    name = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in name)
    path = Path(name.strip(". ~$") or "_")
    if path.suffix.lower() not in SUFFIXES or path.name.casefold().startswith(PASSED_OVER):
        raise _refusal(f"{path.name} cannot be read. Save it as {', '.join(sorted(SUFFIXES))}.")
    return path.with_stem(path.stem.encode()[:LONGEST_STEM].decode(errors="ignore"))


def _as_table(path: Path, table: Table | None, folder: Path) -> Path:
    settings = reading_settings(folder)
    for named in path, path.with_name(f"{table.name}_{path.name}") if table else path:
        if (found := tables_of(named, settings)) and table in (None, *found):
            return named
    if table is None:
        raise _refusal(f"The name {path.name} does not say what it holds. Choose that, and add it.")
    raise _refusal(
        f"{path.name} would not be read as {table.name}, because of a word in its name such as "
        f"plan or forecast, or the pattern under [files.{table.name}]. Rename it."
    )


def _moved(file: Path, wanted: Path) -> Path:
    """Making the file claims its name, even against someone who wants it at the same moment."""
    names = _names_for(wanted)
    while True:
        try:
            (path := next(names)).touch(exist_ok=False)
        except FileExistsError:
            continue
        return file.replace(path)


def _names_for(path: Path) -> Iterator[Path]:
    """With letters, since a number could pass for a part of the date in the name."""
    yield path
    for length in count(1):
        for letters in product(ascii_lowercase[1:], repeat=length):
            yield path.with_stem(f"{path.stem} ({''.join(letters)})")


def _refusal(detail: str) -> InputRefused:
    return InputRefused([error("inbox", "recognised file", detail)])
