"""Crews, machines, families, lost sales and the prices of limits, in words and small tables."""

from collections import defaultdict
from collections.abc import Iterator

from mpdr_core.months import month_of, spans
from mpdr_core.wording import counted, figure, joined, money
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.resources import Load
from mpdr_ledger.reporting.stored_plan import StoredPlan
from mpdr_report import stock
from mpdr_report.phrases import month_name, people, staffing

MOST_PRICES = 6
MOST_LOST = 5
MOST_FAMILIES = 12
NO_FAMILY = "(no family)"
CREW_OUTLINE = {
    "headcount": ("People", 1),
    "hires": ("Hire", 1),
    "layoffs": ("Lay off", 1),
    "overtime_hours": ("Overtime", 0),
    "idle_hours": ("Idle", 0),
}


def recruiting(plan: StoredPlan) -> Iterator[str]:
    """Those who start right after the lead time. Later hires can wait for a later run."""
    for crew in plan.resources.crews:
        lead = crew.hire_lead_months
        if lead > 0 and crew.month == plan.months[lead].month and round(crew.hires, 2):
            whose = f" for {crew.crew}" * plan.resources.has_crews
            begin = month_name(crew.month)
            yield f"Start recruiting now: {people(crew.hires)}{whose}, to begin in {begin}."


def by_crew(plan: StoredPlan) -> Iterator[str]:
    first = [crew for crew in plan.resources.crews if crew.month == plan.months[0].month]
    if len(first) > 1:
        moves = (f"{c.crew} {figure(c.headcount)} ({staffing(c.hires, c.layoffs)})" for c in first)
        yield f"By crew: {'; '.join(moves)}."


def hours(plan: StoredPlan) -> Iterator[str]:
    """Next month's overtime and idle hours, which fall on each crew's own people."""
    for crew in plan.resources.crews:
        for kind, amount in ("overtime", crew.overtime_hours), ("idle", crew.idle_hours):
            if crew.month == plan.months[0].month and amount >= 0.5:
                words = counted(round(amount), f"{kind} hour")
                if plan.resources.has_crews:
                    words += f" in {crew.crew}"
                if 1 <= crew.headcount <= amount:
                    words += f" ({amount / crew.headcount:,.1f} a person)"
                yield words


def crews(plan: StoredPlan) -> Rows:
    """The outline's people and hours, crew by crew. Lines of nothing but zeros are left out."""
    rows = [
        (crew, label, *shown)
        for name, (label, decimals) in CREW_OUTLINE.items()
        for crew, figures in plan.resources.by_crew(name).items()
        if plan.resources.has_crews and any(shown := [round(n, decimals) for n in figures])
    ]
    return Rows(("Crew", "Figure", *(f"{each.month:%Y-%m}" for each in plan.months)), rows)


def further(plan: StoredPlan, quantity: str = "") -> Rows:
    """The further decisions, or one of them, with the months across."""
    lines = defaultdict(list)
    for each in plan.resources.further:
        if quantity in ("", each.quantity):
            lines[each.label].append(round(each.value, 2))
    months = (f"{each.month:%Y-%m}" for each in plan.months)
    return Rows(("Decision", *months), [(label, *values) for label, values in lines.items()])


def lost_sales(plan: StoredPlan) -> Iterator[str]:
    if lost := plan.resources.lost_sales:
        named = [
            f'{figure(each.lost)} of "{each.item}" ({each.lost / each.demand:.0%} of its demand)'
            for each in lost[:MOST_LOST]
        ]
        if rest := lost[MOST_LOST:]:
            named.append(
                f"{figure(sum(each.lost for each in rest))} of {counted(len(rest), 'other item')}"
            )
        months = spans(month_of(month) for each in lost for month in each.months)
        yield f"The plan gives up sales in {months}: {joined(named)}."


def prices(plan: StoredPlan) -> Iterator[str]:
    """The dearest month of each limit, and those in which it costs the same."""
    found, currency = plan.resources.prices, plan.run.setting("currency")
    dearest = {each.name: each for each in reversed(found)}
    for first in sorted(dearest.values(), key=lambda each: -each.saving)[:MOST_PRICES]:
        amount = money(first.saving, currency)
        same = [
            each.month
            for each in found
            if (each.name, each.item, each.easing) == (first.name, first.item, first.easing)
            and money(each.saving, currency) == amount
        ]
        when = (
            month_name(first.month)
            if len(same) == 1
            else f"any one of {spans(map(month_of, same))}"
        )
        whose = f' for "{first.item}"' if first.item is not None else ""
        if first.saving >= 0.005:
            yield f"{first.easing}{whose} in {when} saves {amount}."


def loads(plan: StoredPlan) -> Rows:
    """Each one's load as a share of its regular hours, or of its space."""
    months = (f"{each.month:%Y-%m}" for each in plan.months)
    return Rows(("Load", *months), [(each.name, *_shares(each)) for each in plan.resources.loads])


def families(plan: StoredPlan) -> Rows:
    """Next month's figures."""
    found = plan.resources.families
    names = {"Demand": "demand", "Build": "production", "Closing stock": "closing_stock"}
    groups = [*([each] for each in found[:MOST_FAMILIES]), found[MOST_FAMILIES:]]
    names |= stock.parts(
        (sum(each.on_hand[0] for each in group), sum(each.owed[0] for each in group))
        for group in groups
    )
    for label, name in ("Buy in", "subcontracted"), ("Lost", "lost"):
        names |= {label: name} if any(round(getattr(each, name)[0], 2) for each in found) else {}
    rows = [
        (each.family or NO_FAMILY, *(getattr(each, n)[0] for n in names.values())) for each in found
    ]
    if rest := rows[MOST_FAMILIES:]:
        _, *figures = zip(*rest, strict=True)
        rows[MOST_FAMILIES:] = [
            (f"({counted(len(rest), 'other family', 'other families')})", *map(sum, figures))
        ]
    return Rows(("Family", *names), rows)


def _shares(load: Load) -> Iterator[str]:
    for required, regular in zip(load.required, load.regular, strict=True):
        yield f"{required / regular:.0%}" if regular > 0 else "overtime" if required else "shut"
