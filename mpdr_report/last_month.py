"""A closed month against its plan, in sentences and tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from mpdr_core.wording import counted, joined
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.review import Cost, MonthReview, People, Units
from mpdr_report.explanations import component
from mpdr_report.notices import verdict
from mpdr_report.phrases import in_currency, month_name, named, percent_at_least
from mpdr_report.resources import NO_FAMILY

MOST_MISSES = 5
OF_UNITS = {
    "Sales": ("demand", "sales"),
    "Production": ("planned_production", "production"),
    "Stock": ("planned_stock", "stock"),
}
UNIT_COLUMNS = "Forecast", "Sold", "To build", "Built", "Planned stock", "Stock"
SHIPPING_COLUMNS = "Shipped", "Fill rate (%)"
OF_PEOPLE = {
    "People": "headcount",
    "Hires": "hires",
    "Layoffs": "layoffs",
    "Overtime hours": "overtime_hours",
}
COSTED_AS = {"Hires": "hiring", "Layoffs": "layoffs", "Overtime hours": "hours"}

Line = tuple[str | float | None, ...]
Cell = TypeVar("Cell")


@dataclass(frozen=True)
class LastMonth:
    """`misses` are the first of the `items`. `crews` is empty for a plant of one."""

    title: str
    decided_by: str
    verdicts: list[str]
    caveats: list[str]
    totals: Rows
    costs: Rows
    families: Rows
    crews: Rows
    misses: Rows
    items: Rows
    months: Rows

    @property
    def tables(self) -> list[Rows]:
        every = self.totals, self.costs, self.families, self.crews, self.items, self.months
        return [table for table in every if table.rows]


def last_month(review: MonthReview) -> LastMonth:
    columns = *UNIT_COLUMNS, *_shipping(review, SHIPPING_COLUMNS)

    def line(label: str, units: Units) -> Line:
        return label, *_units(units), *_shipping(review, _shipped(units))

    items = [line(named(x.item or "", review.descriptions), x) for x in review.items]
    return LastMonth(
        title=f"{month_name(review.month)} against its plan",
        decided_by=_decided_by(review),
        verdicts=list(_verdicts(review)),
        caveats=list(_caveats(review)),
        totals=Rows(("The plant", "Planned", "Actual", "Difference"), list(_totals(review))),
        costs=_costs(review),
        families=Rows(
            ("Family", *columns), [line(x.family or NO_FAMILY, x) for x in review.families]
        ),
        crews=Rows(("Crew", "Figure", "Planned", "Actual", "Difference"), list(_crews(review))),
        misses=Rows(("Item", *columns), items[:MOST_MISSES]),
        items=Rows(("Item", *columns), items),
        months=_months(review),
    )


def _decided_by(review: MonthReview) -> str:
    run = review.run
    kind = "a look back, made" if run.looked_back else "made"
    made = f"Run {run.run_id} decided it: {kind} by {run.actor} on {run.started_at:%Y-%m-%d}."
    return f"{made} {verdict(review.approval) if review.approval else 'It needed no approval.'}"


def _verdicts(review: MonthReview) -> Iterator[str]:
    total, year, currency = review.total, review.year, review.run.setting("currency")
    built = "production is not recorded"
    if total.production is not None:
        built = f"production was {_against(total.production, total.planned_production, 'plan')}"
    yield f"Sales were {_against(total.sales or 0, total.demand, 'forecast')}, and {built}."
    if total.fill_rate is not None:
        yield (
            f"The fill rate was {percent_at_least(total.fill_rate)}: so much of what customers "
            "asked for was shipped within the month, item by item."
        )
    if review.costs:
        planned, actual = (sum(getattr(x, n) for x in review.costs) for n in ("planned", "actual"))
        said = f"It cost {f'{actual:,.2f} {currency}'.strip()}, against a planned {planned:,.2f}."
        if review.uncosted:
            lacks = joined([component(name).label.lower() for name in review.uncosted])
            said = f"Without {lacks}, {said[0].lower()}{said[1:]}"
        paid = _sum_of(review.costs, "Paid")
        if round(paid[1] - planned, 2) or round(paid[2] - actual, 2):
            said += f" Counting only what is paid, that is {paid[2]:,.2f} against {paid[1]:,.2f}."
        yield said
    record = []
    if year.bias is not None:
        record.append(f"the forecast was {_against(1 + year.bias, 1, 'sales')}")
    if year.attainment is not None:
        record.append(f"{percent_at_least(year.attainment)} of the plan was built, item by item")
    if record and len(review.months) > 1:
        yield f"Over the last {len(review.months)} planned months, {', and '.join(record)}."


def _against(actual: float, planned: float, what: str) -> str:
    if planned <= 0:
        return f"{counted(round(actual, 1), 'unit')} against a {what} of none"
    off = actual / planned - 1
    return (
        f"{abs(off):.0%} {'above' if off > 0 else 'below'} {what}"
        if round(off, 2)
        else f"in line with {what}"
    )


def _caveats(review: MonthReview) -> Iterator[str]:
    for label, (_, actual) in OF_UNITS.items():
        lacking = sum(getattr(item, actual) is None for item in review.items)
        if 0 < lacking < len(review.items):
            yield f"{label} leaves out {counted(lacking, 'item')} with no record, as does its plan."
    if (lacking := sum(bool(x.sales) and x.shipments is None for x in review.items)) > 0 and (
        review.total.shipments is not None
    ):
        yield f"The fill rate leaves out {counted(lacking, 'item')} with no record of shipments."
    for label, name in OF_PEOPLE.items():
        if any(each.crew is None and getattr(each, name) is not None for each in review.crews):
            continue
        planned = [each for each in review.crews if getattr(each, f"planned_{name}")]
        lacks = [str(each.crew) for each in planned if getattr(each, name) is None]
        if lacks and any(getattr(each, name) is not None for each in review.crews):
            yield f"{label}: there is no record of {joined(lacks)}, so that plan is left out."
    if gone := [str(x.crew) for x in review.crews if x.planned_headcount and x.headcount == 0]:
        yield f"The records have nobody in {joined(gone)}, so no wages are counted there."
    if review.uncosted:
        parts = [f"{component(n).label.lower()} ({x:,.2f})" for n, x in review.uncosted.items()]
        yield f"The records cannot cost {joined(parts)}, so the planned cost leaves that out too."
    costed = {*review.uncosted, *(each.component for each in review.costs)}
    for label, name in COSTED_AS.items():
        if name not in costed and any(getattr(x, OF_PEOPLE[label]) for x in review.crews):
            yield f"{label} are in no cost, since a crew's record of them is blank."


def _totals(review: MonthReview) -> Iterator[Line]:
    for label, names in OF_UNITS.items():
        yield label, *_pair(*(getattr(review.total, name) for name in names))
    for label, name in OF_PEOPLE.items():
        yield label, *_pair(*_of_all_crews(review.crews, name))


def _of_all_crews(crews: Sequence[People], name: str) -> tuple[float, float | None]:
    """Like for like: a crew's plan counts if it has a record, or if one is of the whole plant."""
    recorded = [each for each in crews if getattr(each, name) is not None]
    counted_in = recorded if recorded and all(each.crew for each in recorded) else crews
    planned = sum(getattr(each, f"planned_{name}") or 0 for each in counted_in)
    return planned, sum(getattr(each, name) for each in recorded) if recorded else None


def _crews(review: MonthReview) -> Iterator[Line]:
    for each in review.crews if len(review.crews) > 1 else ():
        for label, name in OF_PEOPLE.items():
            planned, actual = getattr(each, f"planned_{name}"), getattr(each, name)
            if planned or actual:
                yield each.crew or "(no crew)", label, *_pair(planned, actual)


def _pair(planned: float | None, actual: float | None) -> Line:
    difference = None if planned is None or actual is None else actual - planned
    return tuple(x and round(x, 1) for x in (planned, actual, difference))


def _units(units: Units) -> Line:
    figures = (getattr(units, name) for pair in OF_UNITS.values() for name in pair)
    return tuple(each and round(each, 1) for each in figures)


def _shipped(units: Units) -> Line:
    return units.shipments and round(units.shipments, 1), _percent(units.fill_rate)


def _shipping(review: MonthReview, cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """None of them for a plant that records no shipments."""
    return cells if review.year.shipments is not None else ()


def _percent(share: float | None) -> float | None:
    return share and round(100 * share, 1)


def _costs(review: MonthReview) -> Rows:
    """What is paid of each component, and then what nobody pays."""
    costs = [each for each in review.costs if round(each.planned, 2) or round(each.actual, 2)]
    lost = [each for each in costs if each.component == "lost_sales"]
    lines = [_sum_of([each], component(each.component).label) for each in costs if each not in lost]
    paid = _sum_of(costs, "All that is paid")
    planned, actual = sum(x.planned for x in costs), sum(x.actual for x in costs)
    given_up = sum(x.planned for x in lost), sum(x.actual for x in lost)
    unpaid = {
        "Lost sales, which nobody pays": given_up,
        "Running short, which nobody pays": (
            planned - paid[1] - given_up[0],
            actual - paid[2] - given_up[1],
        ),
    }
    if notional := [
        (label, a, b, 0, 0) for label, (a, b) in unpaid.items() if round(a, 2) or round(b, 2)
    ]:
        lines += [paid, *notional]
    lines += [("Total", planned, actual, *paid[3:])] if costs else []
    rows = [
        (label, *(round(x, 2) for x in (a, b, b - a, volume, rate, b - a - volume - rate)))
        for label, a, b, volume, rate in lines
    ]
    title = in_currency("Cost", review.run.setting("currency"))
    return Rows((title, "Planned", "Actual", "Difference", "Volume", "Rate", "The rest"), rows)


def _sum_of(costs: Sequence[Cost], label: str) -> tuple[str, float, float, float, float]:
    """Planned and actual as paid, volume and rate. A paid part that is not known is the whole."""
    return (
        label,
        sum(x.planned if x.planned_paid is None else x.planned_paid for x in costs),
        sum(x.actual if x.actual_paid is None else x.actual_paid for x in costs),
        sum(x.volume or 0 for x in costs),
        sum(x.rate or 0 for x in costs),
    )


def _months(review: MonthReview) -> Rows:
    every = [*review.months, review.year] if len(review.months) > 1 else review.months
    rows = [
        (
            f"{each.month:%b %Y}" if each.month else "Together",
            *_units(each)[:2],
            _percent(each.bias),
            *_units(each)[2:4],
            _percent(each.attainment),
            *_shipping(review, _shipped(each)),
        )
        for each in every
    ]
    columns = "Forecast", "Sold", "Forecast over sales (%)", "To build", "Built"
    return Rows(
        ("Month", *columns, "Of the plan built (%)", *_shipping(review, SHIPPING_COLUMNS)), rows
    )
