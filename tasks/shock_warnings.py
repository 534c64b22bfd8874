"""What a shock's plan takes over from the run that it starts from, and what it cannot change."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from data_contracts.findings import RECORDS, Finding, warning
from data_contracts.reconcile.changed_reading import AS_BEFORE
from data_contracts.settings.adjustments import Adjustment
from data_contracts.settings.overrides import parse_override
from data_contracts.sources.inbox import changed_since
from data_contracts.sources.versions import Input
from mpdr_core.months import parse_month
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import listed
from mpdr_ledger.reporting.audit import Run
from mpdr_ledger.reporting.stored_plan import stored_plan
from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.writing.withdrawals import withdrawn_from_under
from mpdr_report.notices import rests_on_withdrawn
from tasks.earlier_plans import LAPSED


def of_its_basis(db: Ledger, run: Run, inherited: Sequence[str]) -> Iterator[Finding]:
    """Doubts about the run's files stand until someone has accepted a plan."""
    if run.status != "planned":
        detail = (
            f"{_rests_on(run)}, which is not in force ({run.status}) but has the last closed month."
        )
        yield warning("approval", "starts from the plan in force", detail)
        for check in stored_plan(db, run.run_id).checks:
            if check.expectation in (AS_BEFORE, LAPSED) and not check.passed:
                yield warning(check.table_name, check.expectation, check.detail)
    yield from (
        warning(RECORDS, "not withdrawn", x)
        for x in rests_on_withdrawn(withdrawn_from_under(db, run))
    )
    if inherited:
        detail = f"This plan keeps what was set for the one it replaces: {', '.join(inherited)}."
        yield warning("settings", "as in plant.toml", detail)


def of_newer_files(folder: Path, run: Run, seen: Sequence[Input]) -> Iterator[Finding]:
    if unseen := changed_since(folder, (file.sha256 for file in seen)):
        detail = (
            f"{_rests_on(run)}. {listed(unseen)} changed since. Planning again takes that in, "
            "and keeps this decision."
        )
        yield warning("inbox", "up to date", detail)


def of_displaced(earlier: Sequence[Adjustment], now: Sequence[Adjustment]) -> Iterator[Finding]:
    for each in earlier:
        if each not in now:
            detail = f'This ends "{each.description}", as it sets that figure in all those months.'
            yield warning("settings", "takes effect", detail)


def without_effect(overrides: Sequence[str], situation: Situation) -> Iterator[Finding]:
    settings, first = situation.plant.settings, situation.first_month
    months = settings.plan.horizon
    for override in overrides:
        key, _ = parse_override(override)
        overruled = [each.holds(first, months) for each in settings.changes if key in each.figures]
        if np.any(overruled):
            detail = (
                f"{override} has no effect in {situation.when(np.any(overruled, axis=0))}, where "
                "a dated change sets that figure."
            )
            yield warning("settings", "takes effect", detail)
        elif key[0] == "pins" and key[1:] and not 0 <= parse_month(key[1]) - first < months:
            yield warning("settings", "takes effect", f"{override} is for no month of this plan.")


def _rests_on(run: Run) -> str:
    return f"This plan rests on the data and settings of run {run.run_id}"
