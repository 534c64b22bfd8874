"""The model's terms, and a run's origin, in a plant manager's words."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mpdr_core.wording import counted
from mpdr_ledger.reporting.stored_plan import StoredPlan
from mpdr_ledger.writing.libraries import versions_of
from mpdr_report.notices import verdict
from mpdr_report.phrases import month_name


class Component(NamedTuple):
    label: str
    meaning: str
    colour: str


COMPONENTS = {
    "wages": Component("Wages", "regular pay and fixed staff cost", "blue"),
    "hiring": Component("Hiring", "finding and training people", "green"),
    "layoffs": Component("Layoffs", "letting people go", "red"),
    "transfers": Component("Transfers", "moving people between crews", "ink"),
    "hours": Component("Hours", "overtime, less any pay saved when idle", "amber"),
    "machines": Component("Machines", "their overtime", "olive"),
    "inventory": Component("Inventory", "holding stock and delivering late", "teal"),
    "production": Component("Production", "cost per unit built", "violet"),
    "setups": Component("Setups", "for each month in which an item is built", "ink"),
    "subcontracting": Component("Subcontracting", "units bought in", "brown"),
    "lost_sales": Component("Lost sales", "demand that is given up", "pink"),
    "ending": Component("Ending", "making up stock left short at the end", "grey"),
}


def component(name: str) -> Component:
    return COMPONENTS.get(name, Component(name.replace("_", " ").capitalize(), "", "ink"))


def in_legend_order(names: Iterable[str]) -> dict[str, Component]:
    return {name: component(name) for name in (*COMPONENTS, *names)}


class Parameter(NamedTuple):
    symbol: str
    value: float
    meaning: str


def rule_in_words(plan: StoredPlan) -> Iterator[Parameter]:
    """Eq. 15, a sentence for each parameter. The optimal method has none."""
    if not plan.parameters:
        return
    a, b, c, d = (plan.parameters[symbol] for symbol in "aBcD")
    horizon = len(plan.months)
    meanings = {
        "a": f"Each month's headcount is {a:.0%} the previous month's, and {1 - a:.0%} the number "
        "of people that coming demand calls for.",
        "B": f"In judging how many people are called for, {_look_ahead(b, horizon)}.",
        "c": f"Production is {1 - c:.0%} what demand and stock call for, and {c:.0%} what the "
        "people at hand can build.",
        "D": f"In judging how much of a typical item to build, {_look_ahead(d, horizon)}. Each "
        "item's own figure is in the workbook.",
    }
    for symbol, meaning in meanings.items():
        held = "" if plan.run.setting("rule").get(symbol) is None else " Fixed in the settings."
        yield Parameter(symbol, plan.parameters[symbol], meaning + held)
    for name in sorted(name for name in plan.parameters if "." in name):
        symbol, _, crew = name.partition(".")
        yield Parameter(name, plan.parameters[name], f"The {symbol} of the crew {crew}.")


def provenance(plan: StoredPlan) -> dict[str, str]:
    run, approval = plan.run, plan.standing.approval
    facts = {
        "Run": str(run.run_id),
        "Started": f"{run.started_at:%Y-%m-%d %H:%M} UTC",
        "By": f"{run.actor} ({run.trigger})",
        "Reason": run.reason,
        "Verdict": verdict(approval) if approval else "",
        "Records through": month_name(run.as_of),
        "Replaces": f"run {run.supersedes}" if run.supersedes else "",
        "Method": run.method,
        "Set for this run": ", ".join(run.overrides),
        "Version": f"mpdr {run.version}",
        "Libraries": ", ".join(f"{n} {v}" for n, v in versions_of(run).items() if n != "mpdr"),
        "Chain hash": run.chain_hash,
    }
    return {name: fact for name, fact in facts.items() if fact}


def _look_ahead(decay: float, horizon: int) -> str:
    own = 1 / sum(decay**ahead for ahead in range(horizon))
    if own >= 0.995:
        return "only the month's own demand counts"
    later = counted(horizon - 1, "month")
    return f"the month's own demand counts for {own:.0%}, and the {later} after for {1 - own:.0%}"
