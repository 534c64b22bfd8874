"""A run in a few sentences and two small tables, for the terminal, Prefect and the report."""

from collections.abc import Iterator
from dataclasses import dataclass

from mpdr_core.months import month_of, spans
from mpdr_core.wording import counted, figure
from mpdr_ledger.audit import Rows
from mpdr_ledger.stored_plan import StoredEstimate, StoredPlan
from mpdr_report.phrases import money, month_name, people, percent_at_most, staffing

MOST_ITEMS = 12
NOTABLE_BACKLOG = 0.05
COMPONENTS = {"hours": "overtime and idle time", "ending": "stock left short at the end"}
ESTIMATES = {"turnover": "Turnover", "learning": "Learning rate", "utilization": "Utilization"}


@dataclass(frozen=True)
class Summary:
    title: str
    decision: list[str]
    next_month: Rows
    outline: Rows
    cost: list[str]
    changes: list[str]
    assumed: list[str]
    warnings: list[str]

    @property
    def sections(self) -> list[tuple[str, list[str]]]:
        named = {
            "Cost": self.cost,
            "Changes and limits": self.changes,
            "Assumed": self.assumed,
            "Warnings": self.warnings,
        }
        return [(heading, lines) for heading, lines in named.items() if lines]


def summarise(plan: StoredPlan) -> Summary:
    run = plan.run
    return Summary(
        title=f"{run.setting('name')}: run {run.run_id}, as of {run.as_of:%Y-%m}",
        decision=list(_decision(plan)),
        next_month=_next_month(plan),
        outline=_outline(plan),
        cost=list(_cost(plan)),
        changes=list(_changes(plan)),
        assumed=[*_estimates(plan), *plan.assumptions],
        warnings=[check.detail for check in plan.checks if not check.passed],
    )


def _decision(plan: StoredPlan) -> Iterator[str]:
    first = plan.months[0]
    leaving = f", with {figure(first.leavers)} expected to leave" if round(first.leavers, 2) else ""
    opening, closing = figure(plan.run.opening_headcount), figure(first.headcount)
    change = f"stays at {closing}" if opening == closing else f"goes from {opening} to {closing}"
    yield (
        f"In {month_name(first.month)}, {staffing(first.hires, first.layoffs)}: headcount "
        f"{change}{leaving}."
    )
    work = f"Build {counted(round(first.production, 2), 'unit')}"
    if round(first.subcontracted, 2):
        work += f" and buy in {figure(first.subcontracted)}"
    hours, kind = max((first.overtime_hours, "overtime"), (first.idle_hours, "idle"))
    if hours >= 0.5:
        work += f", with {counted(round(hours), f'{kind} hour')}"
        if 1 <= first.headcount <= hours:
            work += f" ({hours / first.headcount:,.1f} a person)"
    yield f"{work}."
    if first.owed >= max(NOTABLE_BACKLOG * first.demand, 1):
        cleared = (m.month for m in plan.months if m.owed < max(NOTABLE_BACKLOG * m.demand, 1))
        until = next(map(month_name, cleared), None)
        yield (
            f"{counted(round(first.owed), 'unit')} will still be owed at the month's end; the plan "
            f"{f'catches up in {until}' if until else 'does not catch up'}."
        )


def _next_month(plan: StoredPlan) -> Rows:
    names = {"Demand": "demand", "Build": "production", "Closing stock": "closing_stock"}
    if any(round(item.subcontracted, 2) for item in plan.next_month):
        names["Buy in"] = "subcontracted"
    shown, rest = plan.next_month[:MOST_ITEMS], plan.next_month[MOST_ITEMS:]
    rows = [(item.item, *(getattr(item, name) for name in names.values())) for item in shown]
    if rest:
        sums = (sum(getattr(item, name) for item in rest) for name in names.values())
        rows.append((f"({counted(len(rest), 'other item')})", *sums))
    return Rows(("Item", *names), rows)


def _outline(plan: StoredPlan) -> Rows:
    columns = ("Month", "People", "Hire", "Lay off", "Overtime", "Demand", "Build", "Stock", "Cost")
    rows = [
        (
            f"{m.month:%Y-%m}",
            *(round(count, 1) for count in (m.headcount, m.hires, m.layoffs)),
            *(
                round(n, 0)
                for n in (m.overtime_hours, m.demand, m.production, m.closing_stock, m.cost)
            ),
        )
        for m in plan.months
    ]
    return Rows(columns, list(rows))


def _cost(plan: StoredPlan) -> Iterator[str]:
    run, currency = plan.run, plan.run.setting("currency")
    near = (
        "" if run.gap is None else f", at most {percent_at_most(run.gap)} above the best possible"
    )
    yield (
        f"{money(run.total_cost, currency)} over {counted(len(plan.months), 'month')}{near} "
        f"(no plan can cost less than {money(run.lower_bound)})."
    )
    digits = 2 if run.total_cost < 1000 else 0
    parts = [
        f"{COMPONENTS.get(name, name)} {amount:,.{digits}f}"
        for name, amount in plan.costs.items()
        if round(amount, digits)
    ]
    if parts:
        yield f"Of that: {'; '.join(parts)}."
    if run.optimal_cost is not None and run.optimal_cost < run.total_cost:
        saving = run.total_cost - run.optimal_cost
        yield (
            f"The optimal plan would save {money(saving, currency)}. To publish it, run with "
            "--set plan.method=optimal."
        )
    if run.old_plan_cost is not None:
        yield old_plan_price(run.old_plan_cost, run.total_cost, currency)


def old_plan_price(old_plan_cost: float, new_cost: float, currency: str) -> str:
    extra, digits = old_plan_cost - new_cost, 0 if new_cost >= 1000 else 2
    return (
        f"Keeping the old plan would cost {money(old_plan_cost, currency)} under the new demand: "
        f"{abs(extra):,.{digits}f} {'more' if extra >= 0 else 'less'} than replanning."
    )


def _changes(plan: StoredPlan) -> Iterator[str]:
    for shock in plan.shocks:
        yield f"Shock {shock.shock_id} is in force: {shock.description} ({shock.reason})."
    if moved := plan.movement:
        share = moved.production_share
        yield (
            f"Against run {plan.run.supersedes}, headcount moved by "
            f"{people(round(moved.mean_headcount, 1))} a month on average"
            + ("." if share is None else f", and production by {share:.1%}.")
        )
    for name, months in plan.binding.items():
        yield f"The plan is held at the limit {name} in {spans(map(month_of, months))}."
    if plan.run.overrides:
        yield f"Set for this run only: {', '.join(plan.run.overrides)}."


def _estimates(plan: StoredPlan) -> Iterator[str]:
    """Each estimate, unless an assumption already says why it is the settings' value."""
    for estimate in plan.estimates:
        explained = any(
            estimate.name in note.lower().partition(":")[0] for note in plan.assumptions
        )
        if estimate.source == "data" or not explained:
            yield _estimate(estimate)


def _estimate(estimate: StoredEstimate) -> str:
    digits = 2 if estimate.name == "turnover" else 1
    value = f"{ESTIMATES[estimate.name]} {estimate.value:.{digits}%}"
    value += " a month" * (estimate.name == "turnover")
    if estimate.source != "data":
        return f"{value}, from the settings."
    return (
        f"{value} (likely {estimate.low:.{digits}%} to {estimate.high:.{digits}%}), from "
        f"{counted(estimate.observations, 'observation')}."
    )
