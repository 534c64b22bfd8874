"""Who is logged in. A cookie's token counts only while the plant's own list has it."""

import hashlib
import secrets
import threading
import time
from pathlib import Path

from fastapi import HTTPException

from mpdr_desk import private_files
from mpdr_desk.accounts import Account, Role, accounts, is_password, key_of
from mpdr_ledger.storage.run_lock import STATE

SHARED = Account("", Role.ADMIN, "")
"""Whoever has the desk's own password, until there is an account."""
LONGEST_LOGIN = 30 * 24 * 3600
MOST_GUESSES, GUESS_MINUTES = 5, 15


class Logins:
    def __init__(self, folder: Path) -> None:
        self._folder, self._file = folder, folder / STATE / "logins.json"
        self._wrong: list[tuple[str, float]] = []
        self._one_guess = threading.Lock()

    def open(self, account: Account) -> str:
        token, now = secrets.token_urlsafe(24), time.time()
        with private_files.changing(self._folder, self._file) as entries:
            for lapsed in [digest for digest, each in entries.items() if each["until"] < now]:
                del entries[lapsed]
            entry = {"name": account.name, "password": _digest(account.password)}
            entries[_digest(token)] = entry | {"until": now + LONGEST_LOGIN}
        return token

    def close(self, token: str) -> None:
        with private_files.changing(self._folder, self._file) as entries:
            entries.pop(_digest(token), None)

    def holder(self, token: str) -> Account | None:
        """With the role that it has now. A new password, or removal, ends its logins."""
        if not (entry := private_files.read(self._file).get(_digest(token))):
            return None
        account = (accounts(self._folder) or {"": SHARED}).get(key_of(entry["name"]))
        holds = account and _digest(account.password) == entry["password"]
        return account if holds and time.time() < entry["until"] else None

    def proven(self, name: str, password: str) -> Account | None:
        """Guesses are counted by name, whether or not that has an account."""
        account = accounts(self._folder).get(key := key_of(name))
        tried = _digest(key + (account.password if account else ""))  # a new password frees it
        with self._one_guess:
            since = time.monotonic() - 60 * GUESS_MINUTES
            self._wrong = [each for each in self._wrong if each[1] > since]
            if sum(each[0] == tried for each in self._wrong) >= MOST_GUESSES:
                raise HTTPException(
                    429,
                    f"There were {MOST_GUESSES} wrong passwords for that name. Wait "
                    f"{GUESS_MINUTES} minutes, or ask an admin for a new password.",
                )
            if is_password(account, password):
                self._wrong = [each for each in self._wrong if each[0] != tried]
                return account
            self._wrong.append((tried, time.monotonic()))
            return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
