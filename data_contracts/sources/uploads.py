"""Putting a file into the inbox. No file that was there is ever lost."""

import os
import re
import shutil
import tempfile
import time
import unicodedata
from pathlib import Path
from typing import BinaryIO, NamedTuple

from data_contracts.findings import InputRefused, error
from data_contracts.reading import MAX_FILE_BYTES, SUFFIXES
from data_contracts.reading.words import kind_of
from data_contracts.settings.plant_toml import InputSettings, reading_settings
from data_contracts.sources.inbox import PASSED_OVER, file_hash, inbox_files, tables_of
from data_contracts.sources.set_aside import claimed, exchange
from data_contracts.tables import SALES, SHIPMENTS, Table

LONGEST_STEM = 150
"""In bytes, which leaves room for a prefix and a number within any system's limit."""


class Upload(NamedTuple):
    """One whose name is taken by another file `waits` under its hash, and is not read."""

    path: Path
    is_new: bool = True
    waits: str = ""


def add_to_inbox(
    folder: Path, name: str, content: BinaryIO, table: Table | None, saved: float | None
) -> Upload:
    """Its name is made to say which `table` it is. When it was `saved` can date its figures."""
    inbox = folder / "inbox"
    path = _as_table(inbox / _harmless(name), table, folder)
    path = next((x for x in inbox_files(folder) if x.name.casefold() == path.name.casefold()), path)
    inbox.mkdir(exist_ok=True)
    # Hidden until it is whole, since a scheduled run may read the inbox at any time.
    with tempfile.TemporaryDirectory(prefix=".upload-", dir=inbox) as hidden:
        with (arriving := Path(hidden, "file")).open("wb") as file:
            shutil.copyfileobj(content, file)
        if arriving.stat().st_size > MAX_FILE_BYTES:
            raise _refusal(f"{path.name} is too large: at most {MAX_FILE_BYTES:,} bytes are read.")
        if saved and 0 < saved < time.time():
            os.utime(arriving, (saved, saved))
        if claimed(path):
            return Upload(arriving.replace(path))
        if (sha256 := file_hash(arriving)) == file_hash(path):
            return Upload(path, is_new=False)
        arriving.replace(waiting(path, sha256))
        return Upload(path, waits=sha256)


def settle(folder: Path, path: Path, sha256: str, *, replaces: bool) -> Path | None:
    """Discard a waiting upload, or put it in the place of the file. Returns where that went.

    It must have the same name, since the name says which figures it corrects and how it is read.
    """
    new = waiting(path, sha256)
    if not replaces:
        new.unlink(missing_ok=True)
        return None
    if not new.exists():
        raise _refusal("That upload is no longer waiting. Add the file again.")
    return exchange(folder, path, new)


def waiting(path: Path, sha256: str) -> Path:
    if not re.fullmatch("[0-9a-f]{64}", sha256):
        raise _refusal("There is no such upload. Add the file again.")
    return path.with_name(f".waiting-{sha256}")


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
    if table is None and _stands_for_sales(path, folder, settings):
        table = SALES
    for named in path, path.with_name(f"{table.name}_{path.name}") if table else path:
        if (found := tables_of(named, settings)) and table in (None, *found):
            return named
    if table is None:
        raise _refusal(f"The name {path.name} does not say what it holds. Choose that, and add it.")
    raise _refusal(
        f"{path.name} would not be read as {table.name}, because of a word in its name such as "
        f"plan or forecast, or the names that are set for such files. Rename it."
    )


def _stands_for_sales(path: Path, folder: Path, settings: InputSettings) -> bool:
    """Whether it is named as shipments, and each earlier one like it was said to hold sales."""
    kind, others = kind_of(path.stem), [each.stem for each in inbox_files(folder)]
    as_sales = [kind_of(stem)[1:] for stem in others if stem.startswith(f"{SALES.name}_")]
    is_named_so = SHIPMENTS in tables_of(path, settings)
    return is_named_so and kind in as_sales and kind not in map(kind_of, others)


def _refusal(detail: str) -> InputRefused:
    return InputRefused([error("inbox", "recognised file", detail)])
