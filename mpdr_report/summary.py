"""A run in a few sentences and small tables, for the terminal, Prefect and the report."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from data_contracts.findings import RECORDS
from mpdr_core.months import month_of, spans
from mpdr_core.wording import AT_A_TERMINAL, IN_THE_SETTINGS, counted, figure, joined, money
from mpdr_ledger.reporting.audit import Rows, Run
from mpdr_ledger.reporting.stored_plan import ItemMonth, StoredEstimate, StoredPlan
from mpdr_report import demand, purchases, resources, stock
from mpdr_report.attention import Line, attention, in_sentences
from mpdr_report.finances import Finances
from mpdr_report.limit_words import limit_in_words
from mpdr_report.notices import FROZEN_ITEM, WITHIN_BAND, notices, verdict
from mpdr_report.phrases import (
    described,
    in_currency,
    month_name,
    named,
    ordered,
    people,
    percent_at_most,
    staffing,
)

MOST_ITEMS, MOST_OVERRIDES = 12, 500
NOTABLE_BACKLOG = 0.05
COMPONENTS = {
    "machines": "machine overtime",
    "lost_sales": "lost sales",
    "hours": "overtime and idle time",
    "ending": "making up stock after the last month",
}
ESTIMATES = {"turnover": "Turnover", "learning": "Learning rate", "utilization": "Utilization"}


@dataclass(frozen=True)
class Summary:
    """`notices` come before all else: why to doubt the plan, or that it is not in force."""

    title: str
    notices: list[str]
    decision: list[str]
    next_month: Rows
    outline: Rows
    cost: list[str]
    changes: list[str]
    assumed: list[str]
    warnings: list[str]
    families: Rows
    loads: Rows
    prices: list[str]
    crews: Rows
    further: Rows
    finances: Finances
    attention: list[Line]
    reasons: list[str]
    shocks: list[str]
    overrides: Rows
    explained_overrides: list[str]
    open_month: demand.OpenMonth | None
    orders: Rows

    @property
    def tables(self) -> list[Rows]:
        every = self.families, self.next_month, self.outline, self.crews, self.further, self.loads
        return [table for table in (*every, self.orders) if table.rows]

    @property
    def largest_overrides(self) -> Rows:
        return Rows(self.overrides.columns, self.overrides.rows[:MOST_OVERRIDES])

    @property
    def sections(self) -> list[tuple[str, list[str]]]:
        named = {
            "This month so far": self.open_month.sentences if self.open_month else [],
            "Money": self.finances.sentences,
            "Needs attention": in_sentences(self.attention, self.finances.currency),
            "Why this plan": self.reasons,
            "Your own figures": self.explained_overrides,
            "Cost": self.cost,
            "Changes and limits": self.changes,
            "What the limits cost": self.prices,
            "Assumed": self.assumed,
            "Warnings": self.warnings,
        }
        return [(heading, lines) for heading, lines in named.items() if lines]


def summarise(plan: StoredPlan) -> Summary:
    run = plan.run

    def in_full(sentences: Iterable[str]) -> list[str]:
        return [described(each, plan.descriptions) for each in sentences]

    return Summary(
        title=f"{run.setting('name')}: run {run.run_id}, as of {run.as_of:%Y-%m}",
        notices=in_full(notices(plan)),
        decision=in_full(
            [*resources.recruiting(plan), *_decision(plan), *resources.lost_sales(plan)]
        ),
        families=resources.families(plan),
        crews=resources.crews(plan),
        further=resources.further(plan),
        loads=resources.loads(plan),
        prices=in_full(resources.prices(plan)),
        next_month=_next_month(plan),
        outline=_outline(plan),
        cost=list(_cost(plan)),
        changes=in_full(_changes(plan)),
        assumed=in_full([*_estimates(plan), *plan.assumptions]),
        warnings=in_full(_warnings(plan)),
        finances=Finances.of(run, plan.money),
        attention=attention(plan),
        shocks=in_full(f"{each.description} ({each.reason})" for each in plan.shocks),
        reasons=[each.detail for each in plan.reasons],
        overrides=demand.overrides(plan),
        explained_overrides=in_full(demand.explained_overrides(plan)),
        open_month=demand.open_month(plan),
        orders=purchases.order_list(plan.orders_now, run.setting("currency"), MOST_ITEMS),
    )


def _warnings(plan: StoredPlan) -> Iterator[str]:
    """Without those that are notices, or exceptions."""
    folded = (FROZEN_ITEM, WITHIN_BAND) if plan.exceptions else ()
    for check in plan.checks:
        if not (check.passed or check.table_name == RECORDS or check.expectation in folded):
            yield check.detail


def _decision(plan: StoredPlan) -> Iterator[str]:
    first = plan.months[0]
    leaving = f", with {figure(first.leavers)} expected to leave" if round(first.leavers, 2) else ""
    opening, closing = figure(plan.run.opening_headcount), figure(first.headcount)
    change = f"stays at {closing}" if opening == closing else f"goes from {opening} to {closing}"
    yield (
        f"In {month_name(first.month)}, {staffing(first.hires, first.layoffs)}: headcount "
        f"{change}{leaving}."
    )
    yield from resources.by_crew(plan)
    due = {each.label: each.value for each in plan.resources.further if each.month == first.month}
    yield from ordered(first.month, due)
    work = f"Build {counted(round(first.production, 2), 'unit')}"
    if round(first.subcontracted, 2):
        work += f" and buy in {figure(first.subcontracted)}"
    if hours := list(resources.hours(plan)):
        work += f", with {joined(hours)}"
    yield f"{work}."
    yield from purchases.ordering(plan)
    if any(month.booked for month in plan.months):
        booked, demand = (sum(getattr(m, n) for m in plan.months) for n in ("booked", "demand"))
        yield (
            f"Of that month's demand, {figure(first.booked)} units are booked and "
            f"{figure(first.demand - first.booked)} are not yet; of the whole plan's, "
            f"{booked / demand:.0%} is booked."
        )
    if first.owed >= max(NOTABLE_BACKLOG * first.demand, 1):
        cleared = (m.month for m in plan.months if m.owed < max(NOTABLE_BACKLOG * m.demand, 1))
        until = next(map(month_name, cleared), None)
        yield (
            f"{counted(round(first.owed), 'unit')} will still be owed at the month's end; the plan "
            f"{f'catches up in {until}' if until else 'does not catch up'}."
        )


def _next_month(plan: StoredPlan) -> Rows:
    names = {"Demand": "demand", "Build": "production", "Closing stock": "closing_stock"}
    shown, rest = plan.next_month[:MOST_ITEMS], plan.next_month[MOST_ITEMS:]
    names |= stock.parts([(sum(item.on_hand for item in rest), sum(item.owed for item in rest))])
    if any(item.booked for item in plan.next_month):
        names["Booked"] = "booked"
    if any(round(item.subcontracted, 2) for item in plan.next_month):
        names["Buy in"] = "subcontracted"
    if any(round(item.lost, 2) for item in plan.next_month):
        names["Lost"] = "lost"
    if any(item.used for item in plan.next_month):
        names["Goes into others"] = "used"
    levels = ("Target stock", "Months of cover") if shown[0].target_stock is not None else ()

    def line(label: str, items: list[ItemMonth], cover: float | None) -> tuple[Any, ...]:
        sums = (sum(getattr(item, name) or 0 for item in items) for name in names.values())
        target = round(sum(item.target_stock or 0 for item in items), 1)
        return label, *sums, *(target, cover and round(cover, 1))[: len(levels)]

    rows = [line(named(x.item, plan.descriptions), [x], x.months_of_cover) for x in shown]
    if rest:
        rows.append(line(f"({counted(len(rest), 'other item')})", rest, None))
    return Rows(("Item", *names, *levels), rows)


def _outline(plan: StoredPlan) -> Rows:
    people = {"People": "headcount", "Hire": "hires", "Lay off": "layoffs"}
    whole = {
        "Overtime": "overtime_hours",
        "Demand": "demand",
        "Build": "production",
        "Stock": "closing_stock",
        **stock.parts((m.on_hand, m.owed) for m in plan.months),
        in_currency("Cost", plan.run.setting("currency")): "cost",
    }
    rows = [
        (
            f"{m.month:%Y-%m}",
            *(round(getattr(m, name), 1) for name in people.values()),
            *(round(getattr(m, name), 0) for name in whole.values()),
        )
        for m in plan.months
    ]
    return Rows(("Month", *people, *whole), list(rows))


def _cost(plan: StoredPlan) -> Iterator[str]:
    run, currency = plan.run, plan.run.setting("currency")
    near = (
        "" if run.gap is None else f", at most {percent_at_most(run.gap)} above the best possible"
    )
    yield (
        f"{money(run.total_cost, currency)} over {counted(len(plan.months), 'month')}{near} "
        f"(no plan can cost less than {money(run.lower_bound, currency)})."
    )
    digits = 2 if run.total_cost < 1000 else 0
    parts = [
        f"{COMPONENTS.get(name, name)} {amount:,.{digits}f}"
        for name, amount in plan.costs.items()
        if round(amount, digits)
    ]
    if parts:
        yield f"{in_currency('Of that', currency)}: {'; '.join(parts)}."
    saving = 0 if run.optimal_cost is None else run.total_cost - run.optimal_cost
    if run.forgone_saving:
        yield (
            "It keeps close to what was planned before. Allowing for the forecast's error, moving "
            f"further would save about {money(run.forgone_saving, currency)}, which is too little "
            "to move for."
        )
    if run.setting("plan.method") == "auto" and (run.method == "mpdr" or run.rule_cost):
        yield _why_this_method(run, currency)
    if run.method == "hedged":
        yield (
            "Next month's people and hours are hedged: they cost least on average if demand turns "
            "out higher or lower. That costs a little more if the forecast is exactly right."
        )
    elif run.setting("plan.method") == "mpdr" and saving > 0:
        yield (
            f"The optimal plan would save {money(saving, currency)}.{AT_A_TERMINAL}mpdr run "
            "--set plan.method=optimal publishes it."
        )
    yield from alternatives(run.total_cost, run.waiting_cost, run.old_plan_cost, currency)


def _why_this_method(run: Run, currency: str) -> str:
    """Of a run up to version 0.4, whose `auto` chose between two plans."""
    if run.rule_cost is None:
        if run.optimal_cost is not None and run.optimal_cost < 0.99 * run.total_cost:
            return "This is the rule's plan (MPDR): the hedged one would cost no less."
        return "This is the rule's plan (MPDR): the optimal method would not save over 1%."
    return (
        f"This is the {run.method} method's plan: it is {1 - run.total_cost / run.rule_cost:.1%} "
        f"cheaper than the rule's (MPDR), which would cost {money(run.rule_cost, currency)}."
    )


def alternatives(
    cost: float, waiting_cost: float | None, old_plan_cost: float | None, currency: str
) -> Iterator[str]:
    """What it would cost not to replan for a shock now."""

    def priced(amount: float) -> str:
        extra = amount - cost
        size = f"{abs(extra):,.{0 if cost >= 1000 else 2}f} {currency}".rstrip()
        difference = f"{size} {'more' if extra >= 0 else 'less'}"
        return f"{money(amount, currency)} under the new demand: {difference} than replanning now."

    if waiting_cost is not None:
        yield f"Waiting for next month's run would cost {priced(waiting_cost)}"
    if old_plan_cost is not None:
        yield (
            f"Keeping the old plan would cost {priced(old_plan_cost)} That is if nobody replanned "
            "in all its months."
        )


def _changes(plan: StoredPlan) -> Iterator[str]:
    for shock in plan.shocks:
        own = plan.run.status != "planned" and shock.run_id == plan.run.run_id
        state = "was proposed with this plan" if own else "is in force"
        yield f"Shock {shock.shock_id} {state}: {shock.description} ({shock.reason})."
    for each in plan.adjustments:
        own = plan.run.status != "planned" and each.adopted_by == plan.run.run_id
        state = "was proposed with this plan" if own else f"was adopted in run {each.adopted_by}"
        state += ", but is overruled for this run" * each.overruled
        yield f"Decision {each.adjustment_id} {state}: {each.description} ({each.reason})."
    for source, months in plan.frozen.items():
        yield f"Frozen as run {source} decided: {spans(map(month_of, months))}."
    if moved := plan.movement:
        share = moved.production_share
        yield (
            f"Against run {plan.run.supersedes}, headcount moved by "
            f"{people(round(moved.mean_headcount, 1))} a month on average"
            + " (counted crew by crew)" * plan.resources.has_crews
            + ("." if share is None else f", and production by {share:.1%}.")
        )
    for name, months in plan.binding.items():
        when = spans(map(month_of, months))
        yield f"In {when}, the plan is held by {limit_in_words(name)}.{IN_THE_SETTINGS}{name}."
    if plan.run.overrides:
        yield f"Set for this run only: {', '.join(plan.run.overrides)}."
    if (approval := plan.standing.approval) and approval.verdict == "approved":
        reasons = (plan.run.message or "").replace("\n", " ")
        yield f"{verdict(approval)} Why it was held: {reasons}"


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
