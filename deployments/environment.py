"""The settings that Prefect and its neighbours must find when they are first imported."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PRIVATE = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
}
QUIET = {
    # Logs still go to the server; the terminal is for the planner.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL",
    "PYTHONWARNINGS": "ignore",
}


@contextmanager
def environment(home: Path, api_url: str, password: str | None) -> Iterator[None]:
    """Prefect's state goes to `home`, clear of the user's own profile."""
    bypass = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    bypass = ",".join(filter(None, [bypass, "127.0.0.1"]))
    settings = {
        **PRIVATE,
        **QUIET,
        **({"PREFECT_API_AUTH_STRING": password} if password else {}),
        "PREFECT_HOME": str(home),
        "PREFECT_PROFILES_PATH": str(home / "profiles.toml"),
        "PREFECT_PROFILE": "ephemeral",
        "PREFECT_API_URL": api_url,
        "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "false",
        # A tasks.py or flows/ in the working folder must not hide ours from child processes.
        "PYTHONSAFEPATH": "1",
        "NO_PROXY": bypass,
        "no_proxy": bypass,
    }
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)  # on Windows, NO_PROXY and no_proxy are one
            else:
                os.environ[name] = value
