"""What makes a folder a plant."""

from pathlib import Path

from data_contracts.findings import InputRefused, error

FILE = "plant.toml"


def plant_folder(folder: str | Path) -> Path:
    path = Path(folder).resolve()
    if not (path / FILE).is_file():
        detail = (
            f"There is no {FILE} in {path}. Name the plant with -C, or make one with `mpdr init`."
        )
        raise InputRefused([error("settings", "is a plant", detail)])
    return path
