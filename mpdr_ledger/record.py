"""Writing a run: a plan with all that it rests on, or the reason why there is none."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import Finding
from data_contracts.reconcile.overlaps import Source
from data_contracts.settings.items import FIGURES
from data_contracts.sources.inbox import InputFile
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.plan import item_rows
from mpdr_core.months import first_day
from mpdr_core.plant.shocks import Shock
from mpdr_core.plant.situation import Situation
from mpdr_core.review.effect import Effect
from mpdr_core.solve.planner import Solution
from mpdr_ledger.actual_costs import costs_to_store
from mpdr_ledger.chain import seal
from mpdr_ledger.connection import Ledger, writing
from mpdr_ledger.frames import insert
from mpdr_ledger.libraries import installed


@dataclass(frozen=True)
class Occasion:
    """Who asked for a run, when and why."""

    started_at: datetime
    trigger: str
    actor: str
    reason: str
    version: str
    overrides: tuple[str, ...]
    flow_run_id: str | None


@dataclass(frozen=True)
class Basis:
    """What a run plans from, and the shock that it declares or cancels.

    A shock takes in no files. It plans on the facts as they stood after the run `facts_through`.
    """

    accepted: Accepted
    situation: Situation
    fingerprint: str
    supersedes: int | None
    declared: Shock | None = None
    cancelled: int | None = None
    facts_through: int | None = None

    @property
    def is_shock(self) -> bool:
        return self.facts_through is not None


@dataclass(frozen=True)
class Planned:
    """`held` says why the plan waits for approval, and is empty if it need not."""

    basis: Basis
    coefficients: Coefficients
    outlook: Outlook
    solution: Solution
    findings: tuple[Finding, ...] = ()
    held: tuple[str, ...] = ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        fitted = self.coefficients
        estimates = fitted.turnover, fitted.learning, fitted.utilization, *self.outlook.variation
        notes = (
            *self.solution.notes,
            *self.outlook.notes,
            *(e.note for e in estimates),
            *fitted.notes,
        )
        return tuple(dict.fromkeys(filter(None, notes)))


def record_plan(
    folder: Path, occasion: Occasion, planned: Planned, effect: Effect | None = None
) -> int:
    basis, solution = planned.basis, planned.solution
    situation, own = basis.situation, basis.accepted.own_plant
    with writing(folder) as db:
        run = _Run(db)
        run.header(
            occasion,
            status="proposed" if planned.held else "planned",
            message="\n".join(planned.held) or None,
            as_of=situation.actuals.as_of,
            method=situation.plant.settings.plan.method,
            total_cost=solution.plan.total_cost,
            lower_bound=solution.lower_bound,
            optimal_cost=solution.optimal_cost,
            old_plan_cost=effect and effect.old_plan_cost,
            waiting_cost=effect and effect.waiting_cost,
            opening_headcount=solution.plan.opening_headcount,
            supersedes=basis.supersedes,
            settings=situation.plant.settings.model_dump_json(),
            own_settings=own and own.settings.model_dump_json(),
            unfrozen=situation.unfrozen,
            looked_back=basis.accepted.looks_back,
            closed_through=basis.accepted.closed_through,
            facts_through=basis.facts_through,
            fingerprint=basis.fingerprint,
            libraries=json.dumps(installed()),
        )
        run.files(basis.accepted.files)
        run.sources(basis.accepted.arrivals)
        run.add("facts", basis.accepted.changes)
        run.shock(basis.declared, basis.cancelled)
        run.items(basis, solution)
        run.calendar(situation)
        run.frozen(situation, basis.accepted.looks_back)
        run.estimates(planned)
        run.forecast(planned.outlook, solution.plan.items)
        run.plan(solution)
        repriced = [] if basis.is_shock else run.actual_costs(basis.accepted)
        run.checks([*planned.findings, *repriced])
        seal(db, run.run_id)
    return run.run_id


def record_stop(
    folder: Path,
    occasion: Occasion,
    status: str,
    message: str,
    findings: Iterable[Finding],
    files: Iterable[InputFile],
) -> int:
    """A refused or failed run: no fact and no plan, only what was wrong."""
    with writing(folder) as db:
        run = _Run(db)
        run.header(occasion, status=status, message=message, reason=occasion.reason or message)
        run.files(files)
        run.checks(findings)
        seal(db, run.run_id)
    return run.run_id


class _Run:
    def __init__(self, db: Ledger) -> None:
        self._db = db
        self.run_id = self._next("store.format", "last_run")

    def add(self, table: str, rows: Any) -> None:
        insert(self._db, table, pd.DataFrame(rows).assign(run_id=self.run_id))

    def header(self, occasion: Occasion, **outcome: object) -> None:
        asked = {
            "overrides": list(occasion.overrides),
            "reason": occasion.reason or "monthly replan",
        }
        self.add("runs", [asdict(occasion) | asked | outcome])

    def files(self, files: Iterable[InputFile]) -> None:
        self.add(
            "files", [{"table_name": f.table, "file": f.file, "sha256": f.sha256} for f in files]
        )

    def sources(self, sources: Iterable[Source]) -> None:
        for source_id, source in enumerate(sources, self._next("store.sources", "source_id")):
            row = vars(source) | {"source_id": source_id, "table_name": source.table}
            del row["rows"], row["table"]
            self.add("sources", [row])
            self.add("source_rows", source.rows.assign(source_id=source_id))

    def shock(self, declared: Shock | None, cancelled: int | None) -> None:
        if declared:
            named = {"items": list(declared.items), "description": str(declared)}
            shock_id = self._next("store.shocks", "shock_id")
            self.add("shocks", [asdict(declared) | named | {"shock_id": shock_id}])
        if cancelled:
            self.add("cancellations", [{"shock_id": cancelled}])

    def checks(self, findings: Iterable[Finding]) -> None:
        rows = pd.DataFrame(map(vars, findings)).rename_axis("position").reset_index()
        self.add("checks", rows.rename(columns={"table": "table_name", "check": "expectation"}))

    def items(self, basis: Basis, solution: Solution) -> None:
        items, own = basis.situation.plant.items, basis.accepted.own_plant
        columns = {
            "position": range(len(items)),
            "item": items.names,
            "like_item": items.like,
            "opening_stock": solution.plan.opening_stock,
            "own_holding_cost": own.items.holding_cost if own else np.nan,
        }
        self.add("items", columns | {name: getattr(items, name) for name in FIGURES})

    def calendar(self, situation: Situation) -> None:
        hours = situation.calendar
        months = hours.first_month + np.arange(len(hours.values))
        self.add("calendar", {"month": months, "hours": hours.values})

    def frozen(self, situation: Situation, looks_back: bool) -> None:
        """A month that the plan in force had frozen too is traced to the run that decided it."""
        as_of = situation.actuals.as_of
        self._db.execute(
            """
            INSERT INTO store.frozen SELECT $1, month, coalesce(decided_by, run_id)
            FROM plans_to_build_on($1 - 1, $2, $4) LEFT JOIN store.frozen USING (run_id, month)
            WHERE month > $2 AND month <= $3
            """,
            [self.run_id, first_day(as_of), first_day(as_of + situation.frozen_months), looks_back],
        )

    def estimates(self, planned: Planned) -> None:
        coefficients, outlook = planned.coefficients, planned.outlook
        plant_wide = {n: getattr(coefficients, n) for n in ("turnover", "learning", "utilization")}
        rows = [{"name": name, "item": None} | vars(each) for name, each in plant_wide.items()]
        for item, each in zip(planned.solution.plan.items, outlook.variation, strict=True):
            rows.append({"name": "demand_cv", "item": item} | vars(each))
        self.add("estimates", pd.DataFrame(rows).drop(columns=["note", "evidence"]))
        for name, each in plant_wide.items():
            self.add("evidence", [{"name": name} | vars(point) for point in each.evidence])
        notes = planned.assumptions
        self.add("assumptions", {"position": range(len(notes)), "text": notes})

    def forecast(self, outlook: Outlook, items: tuple[str, ...]) -> None:
        low, high = outlook.band
        columns = {"demand": outlook.demand, "usual": outlook.usual}
        by_item = columns | {"low": low, "high": high, "by_planner": outlook.by_planner}
        self.add("forecasts", item_rows(items, outlook.first_month, by_item))
        totals = {name: values.sum(axis=0) for name, values in columns.items()}
        low, high = outlook.total_band
        months = outlook.first_month + np.arange(len(low))
        self.add("forecasts", totals | {"month": months, "low": low, "high": high})

    def plan(self, solution: Solution) -> None:
        plan = solution.plan
        rows = plan.rows()
        self.add("workforce_plan", rows.workforce)
        self.add("item_plan", rows.items)
        self.add("costs", rows.costs.assign(kind="planned"))
        binding = [{"name": b.name, "month": m} for b in solution.binding for m in b.months]
        self.add("binding_limits", binding)
        if parameters := solution.parameters:
            names = ["a", "B", "c", *"D" * len(plan.items)]
            items = [None, None, None, *plan.items]
            self.add("rule_parameters", {"name": names, "item": items, "value": parameters.flat()})

    def actual_costs(self, accepted: Accepted) -> list[Finding]:
        costs, repriced = costs_to_store(self._db, self.run_id, accepted)
        self.add("costs", costs.assign(kind="actual"))
        return repriced

    def _next(self, table: str, column: str) -> int:
        ((last,),) = self._db.execute(f"SELECT max({column}) FROM {table}").fetchall()
        return int(last or 0) + 1
