"""What makes a folder a plant."""

import re
from pathlib import Path

from data_contracts.findings import InputRefused, error

FILE, USERS = "plant.toml", "users.json"
EDITS = "edits"
"""The folder with the record of the desk's edits, and each version of a file under its hash."""
OWN_FORECAST = "forecast_at_the_desk.csv"
"""The desk writes it, so no setting for the plant's exports applies."""


def plant_folder(folder: str | Path) -> Path:
    path = Path(folder).resolve()
    if not (path / FILE).is_file():
        detail = (
            f"There is no {FILE} in {path}. Name the plant with -C, or make one with `mpdr init`."
        )
        raise InputRefused([error("settings", "is a plant", detail)])
    return path


def short_name(folder: Path) -> str:
    """What Prefect knows the plant by."""
    return re.sub(r"\W+", "-", folder.name).strip("-").lower() or "plant"


def resource_id(folder: Path) -> str:
    return f"mpdr.plant.{short_name(folder)}"
