"""The people who may log in to a plant's desk, and what each may do."""

import re
import unicodedata
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

from data_contracts.findings import InputRefused, error
from data_contracts.settings.folder import USERS
from mpdr_core.wording import did_you_mean
from mpdr_desk import private_files

SHORTEST_PASSWORD = 10
_NAME = re.compile(r"\w[\w .@'-]{0,79}")


class Role(StrEnum):
    """Each may do all that those before it may."""

    VIEWER = "viewer"
    PLANNER = "planner"
    APPROVER = "approver"
    ADMIN = "admin"


class Account(NamedTuple):
    """`password` is a hash, and is empty in an account that a backup has restored."""

    name: str
    role: Role
    password: str

    def may(self, role: str) -> bool:
        return list(Role).index(self.role) >= list(Role).index(Role(role))


def accounts(folder: Path) -> dict[str, Account]:
    """By `key_of` their names."""
    entries = private_files.read(folder / USERS).items()
    return {key_of(name): Account(name, Role(x["role"]), x["password"]) for name, x in entries}


def key_of(name: str) -> str:
    return _tidy(name).casefold()


def add(folder: Path, name: str, role: Role, password: str) -> None:
    if not _NAME.fullmatch(name := _tidy(name)):
        raise _refusal("A name has up to 80 letters, digits, spaces and . @ ' - _.")
    entry = {"role": role, "password": _hashed(password)}
    with private_files.changing(folder, folder / USERS) as entries:
        if key_of(name) in map(key_of, entries):
            raise _refusal(f'There is an account "{name}" already.')
        entries[name] = entry


def change(folder: Path, name: str, role: Role | None = None, password: str | None = None) -> None:
    given: dict[str, str] = {} if password is None else {"password": _hashed(password)}
    with private_files.changing(folder, folder / USERS) as entries:
        entries[_as_stored(name, entries)] |= given | ({"role": role} if role else {})


def remove(folder: Path, name: str) -> None:
    with private_files.changing(folder, folder / USERS) as entries:
        del entries[_as_stored(name, entries)]


def is_password(account: Account | None, given: str) -> bool:
    """It takes as long for a name that has no account."""
    from argon2 import PasswordHasher
    from argon2.exceptions import InvalidHashError, VerificationError

    if not (account and account.password):
        PasswordHasher().hash(_encoded(given))
        return False
    try:
        return PasswordHasher().verify(account.password, _encoded(given))
    except (VerificationError, InvalidHashError):
        return False


def _hashed(password: str) -> str:
    from argon2 import PasswordHasher

    if len(password) < SHORTEST_PASSWORD:
        raise _refusal(f"A password needs at least {SHORTEST_PASSWORD} characters.")
    return PasswordHasher().hash(_encoded(password))


def _encoded(password: str) -> bytes:
    """Keyboards differ in how they send an accent."""
    return unicodedata.normalize("NFC", password).encode(errors="replace")


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).split())


def _as_stored(name: str, entries: dict[str, Any]) -> str:
    for stored in entries:
        if key_of(stored) == key_of(name):
            return stored
    raise _refusal(f'There is no account "{name}".{did_you_mean(name, list(entries))}')


def _refusal(detail: str) -> InputRefused:
    return InputRefused([error("request", "valid account", detail)])
