"""The planner's own forecast, and the open month's sales, in sentences and tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from mpdr_core.months import month_of, spans
from mpdr_core.wording import counted, figure
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.reporting.demand import Override, SoFar
from mpdr_ledger.reporting.stored_plan import StoredPlan
from mpdr_report.phrases import month_name, named
from mpdr_report.resources import NO_FAMILY

MOST_SENTENCES, MOST_ITEMS = 5, 10
UNEVEN = 0.1
SO_FAR = "Sold so far", "Planned so far", "Difference"


@dataclass(frozen=True)
class OpenMonth:
    """`items` are those that are furthest off."""

    title: str
    sentences: list[str]
    families: Rows
    items: Rows


def overrides(plan: StoredPlan) -> Rows:
    rows = [
        (
            named(each.item, plan.descriptions) if each.item else f"{each.family} (family)",
            spans(map(month_of, each.months)),
            round(each.quantity, 1),
            each.statistical and round(each.statistical, 0),
            each.reason,
            _by_whom(each),
        )
        for each in plan.overrides
    ]
    return Rows(("Item or family", "Months", "Your units", "Statistical", "Reason", "From"), rows)


def explained_overrides(plan: StoredPlan) -> list[str]:
    """The largest of those that are a family's, or have a reason or an owner."""
    told = [each for each in plan.overrides if each.reason or each.owner or not each.item]
    said = [_in_words(each) for each in told[:MOST_SENTENCES]]
    return said + [f"The report has {len(told) - len(said):,} more."] * (len(told) > len(said))


def _in_words(each: Override) -> str:
    whose = f'"{each.item}"' if each.item else f'The family "{each.family}"'
    said = f"{whose}, {spans(map(month_of, each.months))}: {counted(round(each.quantity), 'unit')}"
    if each.statistical is not None:
        said += f", against a statistical {figure(each.statistical, 0)}"
    why = f" Reason: {each.reason.rstrip('.')}." if each.reason else ""
    return f"{said}.{why} From {_by_whom(each)}."


def _by_whom(each: Override) -> str:
    file = each.file.removeprefix("inbox/")
    return f"{each.owner}, in {file}" if each.owner else f"{file}, taken in by {each.actor}"


def open_month(plan: StoredPlan) -> OpenMonth | None:
    if not (items := plan.open_month):
        return None
    pace = items[0]
    _, sold, planned, _ = _line("", items)
    said = (
        f"Through {pace.through.day} {pace.through:%B}, {figure(pace.days)} of "
        f"{counted(pace.working_days, 'working day')}, sales are {counted(sold, 'unit')} against "
        f"{figure(planned)} planned so far"
    )
    if hours := sum(x.planned * x.hours_per_unit for x in items):
        said += (
            f": {sum(x.sold * x.hours_per_unit for x in items) / hours:.0%} of it in hours of work"
        )
    sentences = [f"{said}. The plan does not rest on them."]
    if abs((usual := pace.usual_share * pace.working_days / pace.days) - 1) >= UNEVEN:
        sentences.append(f"Sales come unevenly here: {usual:.0%} would be usual by this day.")
    families = dict.fromkeys(each.family for each in items)
    by_family = [_line(x or NO_FAMILY, [y for y in items if y.family == x]) for x in families]
    furthest = [_line(named(x.item, plan.descriptions), [x]) for x in items[:MOST_ITEMS]]
    return OpenMonth(
        f"{month_name(pace.through)} so far",
        sentences,
        Rows(("Family", *SO_FAR), by_family if any(families) else []),
        Rows(("Item", *SO_FAR), furthest),
    )


def _line(label: str, items: Sequence[SoFar]) -> tuple[str, float, float, float]:
    sold, planned = (round(sum(getattr(x, name) for x in items), 0) for name in ("sold", "planned"))
    return label, sold, planned, sold - planned
