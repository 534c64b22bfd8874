"""A Prefect server on loopback that ends when its parent does, even a killed one.

The parent holds the other end of standard input, which the system closes when it dies.
"""

import os
import sys
import threading
import time
from pathlib import Path

GRACE_SECONDS = 10


def main(port: int, temporary: bool) -> None:
    serving = threading.Event()

    def watch_parent() -> None:
        while os.read(0, 1):
            pass
        if serving.is_set():
            server.should_exit = True
            time.sleep(GRACE_SECONDS)
        os._exit(0)

    threading.Thread(target=watch_parent, daemon=True).start()

    import uvicorn
    from prefect.server.api.server import create_app

    from deployments.guard import guarded
    from deployments.server_database import prepare

    prepare(Path.cwd())
    app = guarded(create_app(ephemeral=temporary, final=True))
    server = uvicorn.Server(
        uvicorn.Config(app, "127.0.0.1", port, log_level="warning", timeout_graceful_shutdown=2)
    )
    serving.set()
    server.run()
    os._exit(0)  # its work is flushed, and unloading so many modules takes a second


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2] == "temporary")
