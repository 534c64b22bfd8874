"""The monthly replan of many plants, side by side."""

from dataclasses import dataclass
from pathlib import Path

from prefect import flow

from flows.monthly import monthly_replan
from tasks.outputs import Outcome
from tasks.step import submit


@dataclass(frozen=True)
class PlantOutcome:
    """How one plant fared: an `outcome`, or the `error` that stopped it."""

    folder: Path
    outcome: Outcome | None
    error: BaseException | None


@flow(name="replan-plants", persist_result=False)
def replan_plants(
    folders: list[Path],
    as_of: str | None = None,
    overrides: list[str] | None = None,
    force: bool = False,
    reason: str = "",
    dry_run: bool = False,
) -> list[PlantOutcome]:
    """Replan each plant into its own ledger. One plant's failure does not stop the rest."""
    futures = [
        submit(
            "replan-plant",
            monthly_replan,
            folder.resolve(),
            as_of,
            overrides,
            force,
            reason,
            dry_run=dry_run,
        )
        for folder in folders
    ]
    outcomes = []
    for folder, future in zip(folders, futures, strict=True):
        try:
            outcomes.append(PlantOutcome(folder, future.result(), None))
        except Exception as error:
            outcomes.append(PlantOutcome(folder, None, error))
    return outcomes
