"""One archive of a plant's whole folder, without its passwords; and a folder from that again."""

import hashlib
import io
import json
import os
import re
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from data_contracts.findings import InputRefused, error
from data_contracts.settings.folder import EDITS, FILE, USERS
from mpdr_core.wording import listed
from mpdr_ledger.storage import chain
from mpdr_ledger.storage.connection import exists, reading
from mpdr_ledger.storage.run_lock import STATE, run_lock

CONTENTS = "mpdr-backup.json"
"""The archive's last member, with the hash of each of the others."""


class Kept(NamedTuple):
    files: int
    runs: int
    remarks: list[str]


def back_up(folder: Path, archive: Path) -> Kept:
    """It waits for a run that is under way, and the next waits for it."""
    if archive.exists():
        raise _refusal(f"{archive} exists already. Name a new file.")
    hashes, aside = {}, archive.with_name(f".{archive.name}.new")
    has_secrets = False
    try:
        with (
            run_lock(folder),
            open(aside, "wb", opener=partial(os.open, mode=0o600)) as file,
            tarfile.open(fileobj=file, mode="w:gz", compresslevel=6) as tar,
        ):
            runs = _verified_runs(folder, folder)
            for path in _files(folder, {folder / STATE, aside.resolve()}):
                name = path.relative_to(folder).as_posix()
                content = _without_passwords(path) if name == USERS else path.read_bytes()
                hashes[name] = hashlib.sha256(content).hexdigest()
                _add(tar, name, content, path.stat())
                has_secrets |= name.startswith((FILE, f"{EDITS}/", ".env")) and _has_addresses(
                    content
                )
            _add(tar, CONTENTS, json.dumps(hashes, indent=2).encode(), aside.stat())
        aside.replace(archive)
    finally:
        aside.unlink(missing_ok=True)
    remarks = ["It has the accounts, but not their passwords."] * (USERS in hashes)
    if has_secrets:
        remarks.append(
            "It has addresses from the settings, with any passwords in them. Keep it safe."
        )
    return Kept(len(hashes), runs, remarks)


def restore(archive: Path, folder: Path) -> Kept:
    """Into a new or empty folder, which appears only once all has been verified."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise _refusal(f"{folder} is in use, and nothing is overwritten. Name a new folder.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".restoring-", dir=folder.parent) as hidden:
        count = _unpack(archive, plant := Path(hidden, folder.name))
        runs = _verified_runs(plant, archive)
        if folder.exists():
            for path in list(plant.iterdir()):
                path.rename(folder / path.name)
        else:
            plant.rename(folder)
    asks = "Its accounts have no passwords. Give an admin one with `mpdr user password NAME`."
    return Kept(count, runs, [asks] * (folder / USERS).exists())


def _files(folder: Path, passed_over: set[Path]) -> Iterator[Path]:
    """Links are followed, as an inbox may be one. Earlier backups are left out."""
    passed_over = passed_over | {folder.resolve()}
    for path in sorted(folder.iterdir()):
        if path.resolve() in passed_over or path.name.startswith(f".{USERS}"):
            continue
        if path.is_symlink() and not path.exists():
            raise _refusal(f"{path} leads to {path.resolve()}, which is not there.")
        if path.is_dir():
            yield from _files(path, passed_over)
        elif path.is_file() and not path.name.endswith((".tar.gz", ".tgz", ".lock")):
            yield path


def _has_addresses(settings: bytes) -> bool:
    """Even in a comment. The examples' and a web site's hold no secret."""
    found = re.findall(rb"\w{0,20}://[^\s\"']+", settings.replace(b"\0", b""))
    return any(not re.search(rb"example\.com|^https?://[\w.:-]+/?$", each) for each in found)


def _without_passwords(path: Path) -> bytes:
    entries = {
        name: each | {"password": ""} for name, each in json.loads(path.read_bytes()).items()
    }
    return json.dumps(entries, indent=2).encode()


def _add(tar: tarfile.TarFile, name: str, content: bytes, like: os.stat_result) -> None:
    """With the time when it was saved, which can date an export."""
    member = tarfile.TarInfo(name)
    member.size, member.mtime, member.mode = len(content), like.st_mtime, like.st_mode & 0o777
    tar.addfile(member, io.BytesIO(content))


def _unpack(archive: Path, into: Path) -> int:
    try:
        with tarfile.open(archive, "r:gz") as tar:
            tar.extractall(into, filter="data")
        hashes = json.loads((into / CONTENTS).read_bytes())
    except (tarfile.TarError, EOFError, zlib.error, OSError, ValueError) as cause:
        raise _refusal(f"{archive} cannot be read as a whole backup of mpdr: {cause}.") from None
    (into / CONTENTS).unlink()
    found = {
        path.relative_to(into).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in into.rglob("*")
        if path.is_file()
    }
    if differing := sorted({name for name, _ in found.items() ^ hashes.items()}):
        raise _refusal(f"{archive} is damaged: {listed(differing)} is not as it was backed up.")
    return len(found)


def _verified_runs(folder: Path, place: Path) -> int:
    if not exists(folder):
        return 0
    with reading(folder) as db:
        verdict = chain.verify(db)
    if verdict.faults:
        raise _refusal(f"The ledger of {place} was altered: {verdict.faults[0]}")
    return verdict.runs


def _refusal(detail: str) -> InputRefused:
    return InputRefused([error("request", "sound backup", detail)])
