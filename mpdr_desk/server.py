"""The desk's server, on loopback, in a thread of the command that starts it."""

import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn

from data_contracts.settings.plant_toml import desk_url
from deployments.login import kept_password
from deployments.server import free_port, own_prefect_home
from mpdr_desk.accounts import accounts
from mpdr_ledger.storage.run_lock import state_folder

PASSWORD = "desk-password"
"""Not Prefect's, since a system that may send shocks must not be able to approve them."""


@contextmanager
def open_desk(folder: Path, port: int) -> Iterator[str]:
    """Yields an address that logs its opener in while this desk is open, unless it has accounts."""
    with own_prefect_home(folder):
        from mpdr_desk.app import create_app
        from mpdr_desk.previews import warm_up

    key, url = secrets.token_urlsafe(24), desk_url(folder)
    app = create_app(folder, kept_password(state_folder(folder) / PASSWORD), key, url)
    login = "/login" if accounts(folder) else f"/login?key={key}"
    config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=2)
    server = uvicorn.Server(config)
    with socket.create_server(("127.0.0.1", free_port(port))) as listener:
        serving = threading.Thread(target=server.run, args=([listener],), daemon=True)
        serving.start()
        threading.Thread(target=warm_up, args=(folder,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}{login}"
        finally:
            server.should_exit = True
            serving.join(5)
