"""A new plan beside the one in force: after a shock, or in a dry run."""

import math
from typing import TYPE_CHECKING, Any

from mpdr_cli.options import Format
from mpdr_cli.terminal import say, section, show_rows, warn
from mpdr_core.months import first_day
from mpdr_core.wording import money
from mpdr_ledger.reporting.audit import Rows
from mpdr_report.phrases import described, in_currency, month_name, named, ordered, staffing
from mpdr_report.summary import MOST_ITEMS, alternatives
from mpdr_report.text_formats import to_json

if TYPE_CHECKING:
    from flows import Outcome
    from mpdr_core.review.effect import Effect


def show_what_if(outcome: "Outcome", form: Format) -> None:
    if form is not Format.TABLE:
        show_effect_as_data(outcome, form)
        return
    assert outcome.effect is not None
    say("What if: nothing was stored", "bold")
    section("Warnings", list(outcome.warnings))
    say()
    show_rows(_titled(_most_changed(outcome.effect)))
    say()
    show_effect(outcome)
    section("If stored, it would be held for approval", list(outcome.held))
    section("Assumed", list(outcome.assumptions))


def show_effect(outcome: "Outcome") -> None:
    effect = outcome.effect
    assert effect is not None
    show_rows(_titled(by_month(effect)))
    if len(effect.crews) > 1:
        say()
        show_rows(_titled(_by_crew(effect)))
    for period, figures in effect.money.items():
        say()
        rows = [
            (label, round(a, 0), round(b, 0), round(b - a, 0)) for label, (a, b) in figures.items()
        ]
        show_rows(Rows((in_currency(period, effect.currency), "Before", "After", "Change"), rows))
    (before, after), month = effect.cost, month_name(first_day(effect.months[0]))
    cost = "is" if before is None else f"goes from {money(before, effect.currency)} to"
    lines = [
        *(described(f"With {shock}.", effect.descriptions) for shock in effect.shocks),
        f"In {month}, {staffing(effect.hires[0], effect.layoffs[0])}.",
        *ordered(first_day(effect.months[0]), {n: x[0] for n, x in effect.further.items()}),
        f"The planned cost {cost} {money(after, effect.currency)}.",
        *alternatives(after, effect.waiting_cost, effect.old_plan_cost, effect.currency),
    ]
    section("Effect", lines)


def show_effect_as_data(outcome: "Outcome", form: Format) -> None:
    assert outcome.effect is not None
    if form is Format.CSV:
        show_rows(by_month(outcome.effect), form)
    else:
        print(to_json(effect_as_data(outcome)))
    warn(*outcome.warnings)


def effect_as_data(outcome: "Outcome") -> dict[str, Any]:
    effect = outcome.effect
    assert effect is not None
    return {
        "run_id": outcome.run_id,
        "cost_before": effect.cost[0],
        "total_cost": effect.cost[1],
        "waiting_cost": effect.waiting_cost,
        "old_plan_cost": effect.old_plan_cost,
        "held": outcome.held,
        "months": by_month(effect),
        "crews": effect.crews,
        "money": effect.money,
        "decisions": {label: figures.tolist() for label, figures in effect.further.items()},
    }


def by_month(effect: "Effect") -> Rows:
    columns = ("month", "demand", "people_before", "people_after", "build_before", "build_after")
    figures = (_known(each) for each in (effect.demand, *effect.headcount, *effect.production))
    return Rows(columns, list(zip(map(first_day, effect.months), *figures, strict=True)))


def _by_crew(effect: "Effect") -> Rows:
    _, *columns = effect.crews[0]._fields
    rows = [
        (crew, *(None if math.isnan(figure) else round(figure, 2) for figure in figures))
        for crew, *figures in effect.crews
    ]
    return Rows((f"crew in {first_day(effect.months[0]):%Y-%m}", *columns), rows)


def _most_changed(effect: "Effect") -> Rows:
    """Next month's production of the items for which it moves most."""
    before, after = (_known(each[:, 0]) for each in effect.item_production)
    items = (named(item, effect.descriptions) for item in effect.items)
    rows = list(zip(items, before, after, strict=True))
    rows.sort(key=lambda row: -abs((row[2] or 0) - (row[1] or 0)))
    month = f"{first_day(effect.months[0]):%Y-%m}"
    return Rows((f"item in {month}", "build_before", "build_after"), rows[:MOST_ITEMS])


def _known(figures: Any) -> list[float | None]:
    return [None if math.isnan(figure) else figure for figure in figures.tolist()]


def _titled(rows: Rows) -> Rows:
    return Rows(tuple(name.replace("_", " ").capitalize() for name in rows.columns), rows.rows)
