"""Finding a Prefect server for a plant, or starting one. Prefect is imported only then."""

import importlib
import logging
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from deployments.environment import environment
from deployments.errors import ServerUnavailable
from deployments.faults import naming_the_machine
from deployments.login import kept_password, new_password, password_file, read_password
from mpdr_ledger.errors import LedgerBusy
from mpdr_ledger.storage.connection import wait_seconds
from mpdr_ledger.storage.run_lock import TURN_SECONDS, busy, state_folder

START_SECONDS = 180
ADDRESS = "serving"
"""The file in which `mpdr serve` leaves its API's address, and then LOGIN if it has one."""
LOGIN = "login"
LOCK = "prefect.lock"

progress = logging.getLogger("mpdr.progress")


@contextmanager
def prefect_server(
    folder: str | Path, *, preload: Sequence[str] = (), temporary: bool = True
) -> Iterator[str]:
    """Run flows against PREFECT_API_URL, the plant's `mpdr serve`, or else a `temporary` server.

    Args:
        folder: The plant's.
        preload: Modules to import while a server starts.
        temporary: Without it, having no server is an error.

    Yields:
        The API's address.
    """
    folder = Path(folder).resolve()
    with naming_the_machine(folder), ExitStack() as stack:
        url = os.environ.get("PREFECT_API_URL") or stack.enter_context(_claim(folder))
        if not (url or temporary):
            raise ServerUnavailable(f"`mpdr serve` is not running for {folder}.")
        password = _password_for(folder, url) if url else new_password()
        yield stack.enter_context(_session(folder, url, 0, password, True, preload))


@contextmanager
def lasting_server(folder: Path, port: int, login: bool = False) -> Iterator[str]:
    """The server of `mpdr serve`, with its UI and scheduler, which other commands then use."""
    with _claim(folder) as served:
        if served:
            raise LedgerBusy(f"`mpdr serve` is already running for {folder}, at {served}.")
        shared = os.environ.get("PREFECT_API_URL")
        password = kept_password(password_file(folder)) if login and not shared else None
        with _session(folder, shared, port, password, False, ["flows"]) as url:
            address = state_folder(folder) / ADDRESS
            address.write_text(f"{url}\n{LOGIN}" if password else url, encoding="utf-8")
            try:
                yield url
            finally:
                address.unlink(missing_ok=True)


@contextmanager
def own_prefect_home(folder: Path) -> Iterator[None]:
    """For importing Prefect before there is a server. It must keep out of the user's profile."""
    with environment(_home(folder), os.environ.get("PREFECT_API_URL", ""), None):
        yield


def is_served(folder: Path) -> bool:
    """Whether `mpdr serve` is running. One that was killed leaves its address, but no lock."""
    if not _served(folder):
        return False
    try:
        with FileLock(state_folder(folder) / LOCK, timeout=0):
            return False
    except Timeout:
        return True


def _home(folder: Path) -> Path:
    (home := state_folder(folder) / "prefect").mkdir(exist_ok=True)
    return home


def _served(folder: Path) -> list[str]:
    with suppress(FileNotFoundError):
        return (state_folder(folder) / ADDRESS).read_text("utf-8").splitlines()
    return []


def _password_for(folder: Path, url: str) -> str | None:
    """The plant's password goes to its own server alone."""
    if _served(folder) != [url.rstrip("/").replace("localhost", "127.0.0.1", 1), LOGIN]:
        return None
    if os.environ.get("PREFECT_API_AUTH_STRING") and not os.access(password_file(folder), os.R_OK):
        return None
    return read_password(folder)


@contextmanager
def _claim(folder: Path) -> Iterator[str | None]:
    """The address of the plant's `mpdr serve`; or None, and sole use of its Prefect state."""
    state, patience = state_folder(folder), wait_seconds(TURN_SECONDS)
    lock, deadline, told = FileLock(state / LOCK), time.monotonic() + patience, False
    while not lock.is_locked:
        with suppress(Timeout):
            lock.acquire(timeout=0.5)
            break
        if served := _served(folder):
            yield served[0]
            return
        if time.monotonic() > deadline:
            raise busy(folder, patience)
        if not told:
            progress.info("Waiting for another run on this plant to finish")
            told = True
    try:
        (state / ADDRESS).unlink(missing_ok=True)
        yield None
    finally:
        lock.release()


@contextmanager
def _session(
    folder: Path,
    url: str | None,
    port: int,
    password: str | None,
    temporary: bool,
    preload: Sequence[str],
) -> Iterator[str]:
    home, port = _home(folder), 0 if url else free_port(port)
    address = url or f"http://127.0.0.1:{port}/api"
    with environment(home, address, password), ExitStack() as stack:
        if not url:
            stack.enter_context(_running(home, port, password, temporary, preload))
        from deployments.client import connected

        with connected(address, password, wait_for_records=not url):
            yield address


@contextmanager
def _running(
    home: Path, port: int, password: str | None, temporary: bool, preload: Sequence[str]
) -> Iterator[None]:
    progress.info("Starting Prefect")
    log = home / "server.log"
    settings = {
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
        "PREFECT_SERVER_API_HOST": "127.0.0.1",
        "PREFECT_SERVER_API_PORT": str(port),
        "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": f"http://localhost:{port}",
        # Relative to its working folder, since a % or ? in a path means something else in a URL.
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": "sqlite+aiosqlite:///prefect.db",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
    } | ({"PREFECT_SERVER_API_AUTH_STRING": password} if password else {})
    kind = "temporary" if temporary else "lasting"
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", "deployments.server_process", str(port), kind],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            cwd=home,
            env=os.environ | settings,
            # Ctrl-C must not stop it before it has taken the last records, on any system.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    try:
        waiting, deadline = list(preload), time.monotonic() + START_SECONDS
        while not _listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise ServerUnavailable(
                    f"Prefect's server did not start; {log} says why. Deleting {home} resets it, "
                    "and loses nothing from the ledger."
                )
            if waiting:
                importlib.import_module(waiting.pop(0))
            else:
                time.sleep(0.05)
        yield
    finally:
        try:
            process.communicate(timeout=15)  # closes its input, which tells it to stop
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def free_port(wanted: int) -> int:
    """The `wanted` port, or any free one if that is taken or 0."""
    with socket.socket() as probe:
        if os.name == "posix":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", wanted))
        except OSError:
            progress.info(f"Port {wanted} is taken, so another is used")
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
