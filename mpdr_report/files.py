"""Writing a run's report files."""

from pathlib import Path


def write_reports(folder: str | Path, run_id: int | None = None) -> tuple[Path, ...]:
    return ()


def write_backtest_page(folder: Path, result: object) -> Path:
    return folder


def write_tables(path: Path, tables: object) -> None:
    return None
