"""The passwords of a plant's servers. Prefect takes one with a name, as ``user:password``."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from deployments.errors import ServerUnavailable
from mpdr_ledger.storage.run_lock import state_folder


def new_password() -> str:
    return f"mpdr:{secrets.token_urlsafe(24)}"


def password_file(folder: Path) -> Path:
    return state_folder(folder) / "password"


def kept_password(path: Path) -> str:
    """A lasting password. It is made on first use, in a file that only its owner reads."""
    with suppress(FileNotFoundError):
        path.chmod(0o600)
        if password := path.read_text("utf-8").strip():
            return password
    with open(
        path, "w", encoding="utf-8", opener=lambda p, flags: os.open(p, flags, 0o600)
    ) as file:
        print(password := new_password(), file=file)
    return password


def read_password(folder: Path) -> str:
    path = password_file(folder)
    try:
        return path.read_text("utf-8").strip()
    except PermissionError:
        raise ServerUnavailable(
            f"`mpdr serve` has a login here, and only its own user can read {path}. Run this as "
            "that user, or put the password in PREFECT_API_AUTH_STRING."
        ) from None
