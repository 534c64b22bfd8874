"""Writing a run: a plan with all that it rests on, or the reason why there is none."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import Finding
from data_contracts.inbox import InputFile
from data_contracts.items import FIGURES
from data_contracts.overrides import parse_override
from data_contracts.sources import Source
from mpdr_core.costs import Costs, HoursRates, PeopleRates
from mpdr_core.estimates import Coefficients
from mpdr_core.months import Month, first_day
from mpdr_core.outlook import Outlook
from mpdr_core.planner import Solution
from mpdr_core.realised import actual_costs
from mpdr_core.shocks import Shock
from mpdr_core.situation import Situation
from mpdr_ledger.chain import seal
from mpdr_ledger.connection import Ledger, writing

MONTH_COLUMNS = ("month", "as_of", "first_month", "last_month", "roster_through")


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
    """What a run plans from, and the shock that it declares or cancels."""

    accepted: Accepted
    situation: Situation
    fingerprint: str
    supersedes: int | None
    declared: Shock | None = None
    cancelled: int | None = None
    is_shock: bool = False


@dataclass(frozen=True)
class Planned:
    basis: Basis
    coefficients: Coefficients
    outlook: Outlook
    solution: Solution
    findings: tuple[Finding, ...] = ()
    old_plan_cost: float | None = None


def record_plan(folder: Path, occasion: Occasion, planned: Planned) -> int:
    basis, solution = planned.basis, planned.solution
    situation = basis.situation
    with writing(folder) as db:
        run = _Run(db)
        run.header(
            occasion,
            status="planned",
            as_of=situation.actuals.as_of,
            method=situation.plant.settings.plan.method,
            total_cost=solution.plan.total_cost,
            lower_bound=solution.lower_bound,
            optimal_cost=solution.optimal_cost,
            old_plan_cost=planned.old_plan_cost,
            opening_headcount=solution.plan.opening_headcount,
            supersedes=basis.supersedes,
            settings=situation.plant.settings.model_dump_json(),
            unfrozen=situation.unfrozen,
            looked_back=basis.accepted.looks_back,
            fingerprint=basis.fingerprint,
        )
        run.files(basis.accepted.files)
        run.sources(basis.accepted.arrivals)
        run.add("facts", basis.accepted.changes)
        run.shock(basis.declared, basis.cancelled)
        run.checks(planned.findings)
        run.items(situation, solution)
        run.estimates(planned)
        run.forecast(planned.outlook, solution.plan.items)
        run.plan(solution)
        if not (basis.is_shock or any(map(_changes_a_rate, occasion.overrides))):
            run.actual_costs(situation)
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
        run.header(occasion, status=status, message=message)
        run.files(files)
        run.checks(findings)
        seal(db, run.run_id)
    return run.run_id


class _Run:
    def __init__(self, db: Ledger) -> None:
        self._db = db
        self.run_id = self._next("store.format", "last_run")

    def add(self, table: str, rows: Any) -> None:
        if self._stage(rows):
            self._db.execute(f"INSERT INTO store.{table} BY NAME FROM staged")

    def header(self, occasion: Occasion, **outcome: object) -> None:
        row = asdict(occasion) | {"overrides": list(occasion.overrides)} | outcome
        row["reason"] = occasion.reason or outcome.get("message") or "monthly replan"
        self.add("runs", [row])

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

    def items(self, situation: Situation, solution: Solution) -> None:
        items = situation.plant.items
        columns = {
            "position": range(len(items)),
            "item": items.names,
            "like_item": items.like,
            "opening_stock": solution.plan.opening_stock,
        }
        self.add("items", columns | {name: getattr(items, name) for name in FIGURES})

    def estimates(self, planned: Planned) -> None:
        coefficients, outlook = planned.coefficients, planned.outlook
        plant_wide = {n: getattr(coefficients, n) for n in ("turnover", "learning", "utilization")}
        rows = [{"name": name, "item": None} | vars(each) for name, each in plant_wide.items()]
        for item, each in zip(planned.solution.plan.items, outlook.variation, strict=True):
            rows.append({"name": "demand_cv", "item": item} | vars(each))
        self.add("estimates", pd.DataFrame(rows).drop(columns=["note", "evidence"]))
        for name, each in plant_wide.items():
            self.add("evidence", [{"name": name} | vars(point) for point in each.evidence])
        notes = [
            *planned.solution.notes,
            *outlook.notes,
            *(row["note"] for row in rows if row["note"]),
            *coefficients.notes,
        ]
        unique = list(dict.fromkeys(notes))
        self.add("assumptions", {"position": range(len(unique)), "text": unique})

    def forecast(self, outlook: Outlook, items: tuple[str, ...]) -> None:
        low, high = outlook.band
        columns = {"demand": outlook.demand, "usual": outlook.usual}
        by_item = columns | {"low": low, "high": high, "by_planner": outlook.by_planner}
        self.add("forecasts", _by_item_and_month(items, outlook.first_month, by_item))
        totals = {name: values.sum(axis=0) for name, values in columns.items()}
        low, high = outlook.total_band
        months = outlook.first_month + np.arange(len(low))
        self.add("forecasts", totals | {"month": months, "low": low, "high": high})

    def plan(self, solution: Solution) -> None:
        plan = solution.plan
        people = ["headcount", "hires", "layoffs", "leavers", "utilization"]
        people += ["regular_hours", "required_hours", "overtime_hours", "idle_hours"]
        units = ["demand", "production", "subcontracted", "closing_stock", "hours_per_unit"]
        self.add("workforce_plan", {"month": plan.months} | {n: getattr(plan, n) for n in people})
        by_item = {name: getattr(plan, name) for name in units}
        self.add("item_plan", _by_item_and_month(plan.items, plan.first_month, by_item))
        self.add("costs", _cost_rows(plan.costs, plan.first_month, "planned"))
        binding = [{"name": b.name, "month": m} for b in solution.binding for m in b.months]
        self.add("binding_limits", binding)
        if parameters := solution.parameters:
            names = ["a", "B", "c", *"D" * len(plan.items)]
            items = [None, None, None, *plan.items]
            self.add("rule_parameters", {"name": names, "item": items, "value": parameters.flat()})

    def actual_costs(self, situation: Situation) -> None:
        """A month is costed at the rates of the day it closes.

        It is costed again if its facts change, or if those rates are corrected before the next
        month closes.
        """
        if self._stage(
            _cost_rows(actual_costs(situation), situation.actuals.first_month, "actual")
        ):
            self._db.execute(
                """
                INSERT INTO store.costs BY NAME
                SELECT staged.* FROM staged
                LEFT JOIN (
                    SELECT month, component, max(run_id) AS run_id,
                        arg_max(amount, run_id) AS amount
                    FROM store.costs WHERE kind = 'actual' GROUP BY month, component
                ) stored ON stored.month = staged.month AND stored.component = staged.component
                LEFT JOIN store.runs costed ON costed.run_id = stored.run_id
                WHERE stored.run_id IS NULL OR (stored.amount != staged.amount AND (
                    costed.as_of = ? OR EXISTS (
                        FROM store.facts f WHERE f.month = staged.month AND f.run_id > stored.run_id
                    )
                ))
                """,
                [first_day(situation.actuals.as_of)],
            )

    def _stage(self, rows: Any) -> bool:
        """Offer the rows to SQL as `staged`, with months as dates and NaN as NULL."""
        frame = pd.DataFrame(rows).assign(run_id=self.run_id)
        if frame.empty:
            return False
        for column in frame.columns.intersection(MONTH_COLUMNS):
            months = frame[column].to_numpy(float)
            days = np.nan_to_num(months).astype(int).astype("datetime64[M]").astype("datetime64[s]")
            frame[column] = np.where(np.isnan(months), np.datetime64("NaT"), days)
        self._db.register("staged", frame)
        return True

    def _next(self, table: str, column: str) -> int:
        ((last,),) = self._db.execute(f"SELECT max({column}) FROM {table}").fetchall()
        return int(last or 0) + 1


def _changes_a_rate(override: str) -> bool:
    """A rate that is only tried out must not price the months that have closed."""
    path = parse_override(override)[0]
    return path[0] == "calendar" or path[-1] in (*PeopleRates._fields, *HoursRates._fields)


def _by_item_and_month(
    items: tuple[str, ...], first_month: Month, columns: Mapping[str, Any]
) -> dict[str, Any]:
    months = next(iter(columns.values())).shape[1]
    return {
        "month": np.repeat(first_month + np.arange(months), len(items)),
        "item": np.tile(np.array(items, dtype=object), months),
    } | {name: values.T.ravel() for name, values in columns.items()}


def _cost_rows(costs: Costs, first_month: Month, kind: str) -> pd.DataFrame:
    wide = pd.DataFrame(costs)
    wide["month"] = first_month + wide.index
    return wide.melt("month", None, "component", "amount").dropna().assign(kind=kind)
