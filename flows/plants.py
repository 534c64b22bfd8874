"""The monthly replan of many plants, side by side."""

from dataclasses import dataclass
from pathlib import Path

from prefect import flow

from flows.monthly import monthly_replan
from tasks.outputs import Outcome
from tasks.step import step


@dataclass(frozen=True)
class PlantOutcome:
    """How one plant fared: an `outcome`, or the `error` that stopped it."""

    folder: Path
    outcome: Outcome | None
    error: BaseException | None


@step("Replanning a plant")
def replan_plant(
    folder: Path,
    as_of: str | None,
    overrides: list[str] | None,
    force: bool,
    reason: str,
    dry_run: bool,
) -> Outcome:
    """A flow cannot be submitted, but a task that calls it can."""
    return monthly_replan(folder, as_of, overrides, force, reason, dry_run=dry_run)


@flow(name="replan-plants", persist_result=False)
def replan_plants(
    folders: list[Path],
    as_of: str | None = None,
    overrides: list[str] | None = None,
    force: bool = False,
    reason: str = "",
    dry_run: bool = False,
) -> list[PlantOutcome]:
    """Replan each plant into its own ledger. One plant's failure does not stop the rest.

    Args:
        folders: The plants' folders.
        as_of: Plan on nothing later than this month, like 2025-06.
        overrides: Settings for every plant's run, each like workforce.max=200.
        force: Store a run even if nothing has changed.
        reason: Why they are run, for the record.
        dry_run: Only show each plan beside the one in force, and store nothing.
    """
    futures = [
        replan_plant.submit(folder.resolve(), as_of, overrides, force, reason, dry_run)
        for folder in folders
    ]
    outcomes = []
    for folder, future in zip(folders, futures, strict=True):
        try:
            outcomes.append(PlantOutcome(folder, future.result(), None))
        except Exception as error:
            outcomes.append(PlantOutcome(folder, None, error))
    return outcomes
