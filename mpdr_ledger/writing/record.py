"""Writing a run: a plan with all that it rests on, or the reason why there is none."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import Finding
from data_contracts.fingerprint import fingerprint
from data_contracts.settings.adjustments import Adjustment
from data_contracts.settings.items import FIGURES, TEXTS
from data_contracts.sources.versions import Input, Version
from data_contracts.tables import MATERIAL_FIGURES, MATERIAL_TEXTS
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.formulation import opening
from mpdr_core.model.paid import planned_rows
from mpdr_core.model.plan import Plan, item_rows
from mpdr_core.model.problem import Problem
from mpdr_core.model.purchases import purchases
from mpdr_core.months import first_day
from mpdr_core.plant.shocks import Shock
from mpdr_core.plant.situation import Situation
from mpdr_core.review.attention.concern import Concern
from mpdr_core.review.effect import Effect
from mpdr_core.review.stock_levels import months_of_cover, target_stock
from mpdr_core.wording import as_text
from mpdr_ledger.storage.chain import seal
from mpdr_ledger.storage.clock import checked_time
from mpdr_ledger.storage.connection import Ledger, exists, reading, writing
from mpdr_ledger.storage.frames import insert
from mpdr_ledger.storage.machine import check_room
from mpdr_ledger.writing.libraries import installed
from mpdr_ledger.writing.verdicts import current_user
from mpdr_ledger.writing.withdrawals import Withdrawal


@dataclass(frozen=True)
class Occasion:
    """Who asked for a run, when and why. `previewed` is the digest of the what-if it adopts."""

    started_at: datetime
    trigger: str
    actor: str
    reason: str
    version: str
    overrides: tuple[str, ...]
    flow_run_id: str | None
    previewed: str | None = None

    @classmethod
    def now(cls, folder: Path, trigger: str, reason: str) -> "Occasion":
        """Refused if the machine's clock or disk would spoil the record."""
        check_room(folder)
        with reading(folder) if exists(folder) else nullcontext() as db:
            started_at = checked_time(db)
        actor = current_user(folder, is_scheduled=trigger == "schedule")
        return cls(started_at, trigger, actor, as_text(reason), installed()["mpdr"], (), None)


@dataclass(frozen=True)
class Review:
    """What was found of a plan. `held` says why it waits for approval, if it does.

    `surprises` are the exceptions that stand for some of the findings.
    """

    findings: tuple[Finding, ...]
    held: tuple[str, ...]
    assumptions: tuple[str, ...]
    surprises: tuple[Concern, ...] = ()


def record_plan(
    db: Ledger,
    occasion: Occasion,
    situation: Accepted,
    plan: Plan,
    review: Review,
    actual_costs: pd.DataFrame,
    effect: Effect | None,
    more: Callable[[int], Mapping[str, Any]],
) -> int:
    """`more` gives the rows of further tables, from the ledger with that run's own in it."""
    run, own = _Run(db), situation.own_plant
    run.header(
        occasion,
        status="proposed" if review.held else "planned",
        message="\n".join(review.held) or None,
        as_of=situation.actuals.as_of,
        method=plan.method,
        forgone_saving=plan.forgone_saving,
        anchor_run=situation.anchor_run if plan.method == "auto" else None,
        total_cost=plan.total_cost,
        lower_bound=plan.lower_bound,
        optimal_cost=plan.optimal_cost,
        old_plan_cost=effect and effect.old_plan_cost,
        waiting_cost=effect and effect.waiting_cost,
        opening_headcount=plan.problem.opening_headcount,
        supersedes=situation.supersedes,
        settings=(situation.unadjusted or situation.plant.settings).model_dump_json(),
        own_settings=own and own.settings.model_dump_json(),
        unfrozen=situation.unfrozen,
        unfrozen_items=list(situation.unfrozen_items) or None,
        looked_back=situation.looks_back,
        closed_through=situation.closed_through,
        facts_through=situation.facts_through,
        fingerprint=fingerprint(situation),
        libraries=json.dumps(installed()),
    )
    run.files(situation.files)
    run.versions(situation.arrivals)
    run.add("facts", situation.changes)
    run.shock(situation.declared, situation.cancelled)
    run.adjustments(situation.adjustments)
    run.items(situation, plan)
    run.calendar(situation)
    run.frozen(situation)
    run.estimates(plan.problem)
    run.forecast(plan.problem.outlook, situation.plant.items.names)
    run.open_month(plan.problem)
    run.plan(plan)
    run.materials(plan)
    run.add("assumptions", {"position": range(len(review.assumptions)), "text": review.assumptions})
    run.add("costs", actual_costs.assign(kind="actual"))
    run.checks(review.findings)
    for table, rows in more(run.run_id).items():
        run.add(table, rows)
    seal(db, run.run_id)
    return run.run_id


def record_stop(
    folder: Path,
    occasion: Occasion,
    status: str,
    message: str,
    findings: Iterable[Finding],
    files: Iterable[Input],
) -> int:
    """A refused or failed run: no fact and no plan, only what was wrong."""
    with writing(folder) as db:
        run = _Run(db)
        run.header(occasion, status=status, message=message, reason=occasion.reason or message)
        run.files(files)
        run.checks(findings)
        seal(db, run.run_id)
    return run.run_id


def record_withdrawal(
    db: Ledger, occasion: Occasion, withdrawal: Withdrawal, message: str, changes: pd.DataFrame
) -> int:
    """A file that is taken back or put back, with the facts that this changes."""
    run = _Run(db)
    run.header(occasion, status="restored" if withdrawal.undoes else "withdrawn", message=message)
    db.execute("INSERT INTO store.withdrawals VALUES (?, ?, ?, ?, ?, ?)", [run.run_id, *withdrawal])
    run.add("facts", changes)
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

    def files(self, files: Iterable[Input]) -> None:
        self.add(
            "files", [{"table_name": f.table, "file": f.name, "sha256": f.sha256} for f in files]
        )

    def versions(self, versions: Iterable[Version]) -> None:
        for source_id, each in enumerate(versions, self._next("store.sources", "source_id")):
            names = {"table_name": each.table, "file": each.name, "version": each.digest}
            reach = {n: getattr(each, n) for n in ("by_day", "roster_through", "saved")}
            lists = {n: json.dumps(getattr(each, n)) for n in ("aspects", "replaces", "corrects")}
            self.add("sources", [names | reach | lists | {"source_id": source_id}])
            self.add("source_rows", each.rows.assign(source_id=source_id))

    def shock(self, declared: Iterable[Shock], cancelled: int | None) -> None:
        for each in declared:
            named = {"items": list(each.items), "description": str(each)}
            self.add("shocks", [asdict(each) | named | {"shock_id": self._next_decision()}])
        if cancelled:
            self.add("cancellations", [{"shock_id": cancelled}])

    def adjustments(self, adjustments: Iterable[Adjustment]) -> None:
        for each in adjustments:
            row = asdict(each) | {"key": list(each.key)}
            if each.adjustment_id is None:
                row |= {"adjustment_id": self._next_decision(), "adopted_by": self.run_id}
            self.add("adjustments", [row])

    def checks(self, findings: Iterable[Finding]) -> None:
        rows = pd.DataFrame(map(vars, findings)).drop(columns=["advice", "asked"], errors="ignore")
        rows = rows.rename_axis("position").reset_index()
        self.add("checks", rows.rename(columns={"table": "table_name", "check": "expectation"}))

    def items(self, situation: Accepted, plan: Plan) -> None:
        items, own = situation.plant.items, situation.own_plant
        columns = {
            "position": range(len(items)),
            "item": items.names,
            "like_item": items.like,
            "opening_stock": plan.problem.opening_stock,
            "overdue": opening(situation, plan.problem.outlook).overdue,
            "own_holding_cost": own.items.holding_cost if own else np.nan,
        }
        texts = {n: [text or None for text in getattr(items, n)] for n in TEXTS if n != "like"}
        self.add("items", columns | texts | {name: getattr(items, name) for name in FIGURES})
        routings, setups = situation.plant.routings, situation.plant.setups
        for resource in {**routings, **setups}:
            hours = {
                "hours": routings.get(resource, 0),
                "setup_hours": setups.get(resource, np.nan),
            }
            routed = pd.DataFrame({"item": items.names, "resource": resource} | hours)
            self.add("routings", routed[(routed["hours"] > 0) | (routed["setup_hours"] > 0)])

    def calendar(self, situation: Situation) -> None:
        hours = situation.calendar
        months = hours.first_month + np.arange(len(hours.values))
        self.add("calendar", {"month": months, "hours": hours.values})

    def frozen(self, situation: Accepted) -> None:
        """A month that the plan in force had frozen too is traced to the run that decided it."""
        as_of, looks_back = situation.actuals.as_of, situation.looks_back
        self._db.execute(
            """
            INSERT INTO store.frozen SELECT $1, month, coalesce(decided_by, run_id)
            FROM plans_to_build_on($1 - 1, $2, $4) LEFT JOIN store.frozen USING (run_id, month)
            WHERE month > $2 AND month <= $3
            """,
            [self.run_id, first_day(as_of), first_day(as_of + situation.frozen_months), looks_back],
        )

    def estimates(self, problem: Problem) -> None:
        coefficients, outlook = problem.coefficients, problem.outlook
        plant_wide = {n: getattr(coefficients, n) for n in ("turnover", "learning", "utilization")}
        rows = [{"name": name, "item": None} | vars(each) for name, each in plant_wide.items()]
        for item, each in zip(problem.items.names, outlook.variation, strict=True):
            rows.append({"name": "demand_cv", "item": item} | vars(each))
        self.add("estimates", pd.DataFrame(rows).drop(columns=["note", "evidence"]))
        for name, each in plant_wide.items():
            self.add("evidence", [{"name": name} | vars(point) for point in each.evidence])

    def forecast(self, outlook: Outlook, items: tuple[str, ...]) -> None:
        low, high = outlook.band
        columns = {"demand": outlook.demand, "usual": outlook.usual, "booked": outlook.booked}
        by_item = columns | {"low": low, "high": high, "by_planner": outlook.by_planner}
        by_item["statistical"] = outlook.statistical
        self.add("forecasts", item_rows(items, outlook.first_month, by_item))
        totals = {name: values.sum(axis=0) for name, values in columns.items()}
        low, high = outlook.total_band
        months = outlook.first_month + np.arange(len(low))
        self.add("forecasts", totals | {"month": months, "low": low, "high": high})

    def open_month(self, problem: Problem) -> None:
        if so_far := problem.situation.actuals.open_month:
            rows = {
                "month": problem.first_month,
                "item": problem.items.names,
                "planned": so_far.elapsed * problem.demand[:, 0],
                "hours_per_unit": problem.plant.labour,
            }
            self.add("open_month", rows | vars(so_far))

    def plan(self, plan: Plan) -> None:
        rows, plant, items = plan.rows(), plan.problem.plant, plan.problem.items.names
        self.add("workforce_plan", rows.workforce)
        self.add("crew_plan", rows.crews)
        self.add("machine_plan", rows.machines)
        self.add("storage_plan", rows.storage)
        levels = {
            "target_stock": target_stock(plan.problem),
            "months_of_cover": months_of_cover(plan),
            "used": np.where(plant.is_component[:, None], plant.bill.used(plan.production), np.nan),
        }
        self.add("item_plan", rows.items.assign(**{n: x.T.ravel() for n, x in levels.items()}))
        self.add("further_decisions", rows.further)
        self.add("limit_prices", plan.prices)
        self.add("costs", planned_rows(plan).assign(kind="planned"))
        binding = [{"name": n, "month": m} for n, months in plan.binding.items() for m in months]
        self.add("binding_limits", binding)
        if parameters := plan.parameters:
            crews = ["", *(f".{crew.name}" for crew in plan.problem.plant.crews[1:])]
            shared = [*(symbol + crew for symbol in "aB" for crew in crews), "c"]
            names, whose = [*shared, *"D" * len(items)], [*[None] * len(shared), *items]
            self.add("rule_parameters", {"name": names, "item": whose, "value": parameters.flat()})

    def materials(self, plan: Plan) -> None:
        problem, bill = plan.problem, plan.problem.plant.bill
        if not bill:
            return
        materials, supply = bill.materials, problem.material_supply
        codes = np.array([*problem.items.names, *materials.names], object)
        lines = {"item": codes[bill.parent], "component": codes[bill.component]}
        self.add("bom", lines | {"quantity": bill.quantity})
        listed = {n: [text or None for text in getattr(materials, n)] for n in MATERIAL_TEXTS[1:]}
        listed |= {name: getattr(materials, name) for name in MATERIAL_FIGURES}
        known = {"material": materials.names, "opening_stock": supply.on_hand}
        self.add("materials", listed | known | {"overdue": supply.overdue})
        figures = purchases(problem, plan.production)._asdict()
        self.add("material_plan", item_rows(materials.names, plan.months[0], figures, "material"))

    def _next_decision(self) -> int:
        """Shocks and adjustments are ended alike, so they are numbered together."""
        shock = self._next("store.shocks", "shock_id")
        return max(shock, self._next("store.adjustments", "adjustment_id"))

    def _next(self, table: str, column: str) -> int:
        ((last,),) = self._db.execute(f"SELECT max({column}) FROM {table}").fetchall()
        return int(last or 0) + 1
