"""What a planner should be told about a plan, and about all that it rests on."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Flags
from mpdr_core.model.formulation import opening
from mpdr_core.model.parts import FURTHER_PARTS, parts_of
from mpdr_core.model.parts.lead_times import unrecruited_hires
from mpdr_core.model.parts.people import in_crew
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import TOLERANCE
from mpdr_core.model.statement import Statement
from mpdr_core.months import label
from mpdr_core.plant.changes import AdoptedChange, Key
from mpdr_core.plant.settings import RuleSettings
from mpdr_core.plant.situation import Situation
from mpdr_core.review.curves import curve_notes
from mpdr_core.wording import (
    AT_A_TERMINAL,
    IN_THE_SETTINGS,
    counted,
    figure,
    joined,
    key_in_words,
    listed,
)

HEAVY_OVERTIME = 0.3
MOST_CHANGES, MOST_ITEMS = 8, 5
GUESSES = ("hours_per_unit", "holding_cost", "backorder_cost", "service_level", "lost_sale_cost")


def assumptions(plan: Plan) -> tuple[str, ...]:
    problem = plan.problem
    situation, fitted, outlook = problem.situation, problem.coefficients, problem.outlook
    estimates = fitted.turnover, fitted.learning, fitted.utilization, *outlook.variation
    notes = (
        *opening(situation, outlook).notes,
        *(note for kind in _KINDS for note in kind(situation, plan)),
        *(note for part in parts_of(problem.plant) for note in part.notes(problem, plan.figures)),
        *curve_notes(problem.plant),
        *outlook.notes,
        *(estimate.note for estimate in estimates),
        *fitted.notes,
    )
    return tuple(dict.fromkeys(filter(None, notes)))


def _method(situation: Situation, plan: Plan) -> Iterator[str]:
    parts = [type(part).__name__.lower() for part in FURTHER_PARTS if part.applies(situation.plant)]
    if parts and situation.plant.settings.plan.method == "mpdr":
        yield (
            f"The rule (MPDR) cannot plan {joined(parts)}, so this is the {plan.method} method's "
            "plan, and no parameter of the rule has a say in it."
        )
    elif not plan.parameters and situation.plant.settings.rule != RuleSettings():
        yield "This plan is not made by the rule (MPDR), so its parameters have no say in it."


def _calendar(situation: Situation, plan: Plan) -> Iterator[str]:
    calendar = situation.plant.settings.calendar
    unstated = np.isnan(situation.actuals.calendar.over(plan.months[0], len(plan.months)))
    if unstated.any() and not (calendar.hours_per_month or calendar.country):
        yield (
            f"Working time in {situation.when(unstated)} is assumed to be "
            f"{calendar.days_per_week:g} days a week of {calendar.hours_per_day:g} hours, with no "
            "holidays. Set calendar.country."
        )


def _overtime(situation: Situation, plan: Plan) -> Iterator[str]:
    heavy = plan.figures["overtime_hours"] > HEAVY_OVERTIME * plan.figures["regular_hours"] + 1e-6
    heavy &= np.isnan(plan.problem.terms.hours.max_overtime)
    for crew, months in zip(situation.plant.crews, heavy, strict=True):
        if months.any():
            yield (
                f"Overtime{in_crew(plan.problem, crew)} has no limit, and passes "
                f"{HEAVY_OVERTIME:.0%} of regular hours in {situation.when(months)}. If that "
                f"cannot be worked, give it one.{IN_THE_SETTINGS}{crew.key('max_overtime')}."
            )


def _frozen(situation: Situation, plan: Plan) -> Iterator[str]:
    months = situation.frozen_months
    committed = ~np.isnan(situation.in_force.headcount.over(plan.months[0], months))
    if (open_ := committed & np.isnan(situation.decided("headcount", months)).all(axis=0)).any():
        yield f"Headcount in {situation.when(open_)} is not frozen: the last plan had other crews."
    if layoffs := round(float(plan.layoffs[:months] @ (committed & ~open_)), 2):
        yield (
            f"The frozen months keep the last plan's headcount. From today's "
            f"{figure(plan.problem.opening_headcount)} people, that takes "
            f"{counted(layoffs, 'layoff')}. To decide anew, plan with no frozen months."
            f"{AT_A_TERMINAL}mpdr run --set plan.frozen_months=0."
        )
    unplanned = np.isnan(situation.in_force.production.over(plan.months[0], months)) & committed
    if situation.unfrozen_items:
        yield f"Production of {listed(situation.unfrozen_items)} was unfrozen for this plan."
    if situation.unsupplied_items:
        yield (
            f"The frozen production of {listed(situation.unsupplied_items)} is planned anew, since "
            "there are not the materials or components for it."
        )
    if unplanned.any():
        yield (
            f"Production of {listed(np.array(plan.problem.items.names)[unplanned.any(axis=1)])} in "
            f"{situation.when(unplanned.sum(axis=0) > 0)} is not frozen: the plan in force has "
            f"no such item.{IN_THE_SETTINGS}if it was renamed, give its old code in `aliases` "
            "under [items]."
        )


def _lead_times(situation: Situation, plan: Plan) -> Iterator[str]:
    settled, decided = plan.problem.settled_hires, situation.decided("hires", len(plan.months))
    recorded, longest = situation.actuals.of_crews("hires"), (settled >= 0).sum(axis=1).max()
    planned = situation.in_force.hires.over(plan.months[0], longest)
    if (orphans := planned - np.nansum(decided[:, :longest], axis=0) > 0.005).any():
        people = planned[orphans].sum() - np.nansum(decided[:, :longest][:, orphans])
        yield (
            f"The plan in force hires {figure(people)} in {situation.when(orphans)} for crews that "
            "are no longer declared, and this plan does not count on them. If they come, pin them."
        )
    unrecruited = unrecruited_hires(situation, len(plan.months)).round(2)
    for row, crew in enumerate(situation.plant.crews):
        whose = in_crew(plan.problem, crew)
        too_late = unrecruited[row, : crew.people.hire_lead_months]
        if dropped := [(figure(n), label(plan.months[t])) for t, n in enumerate(too_late) if n > 0]:
            key = f"crews.{crew.name}.hires" if row else "hires"
            yield (
                f"The last plan foresaw hires{whose} that nobody was told to recruit: "
                f"{joined([f'{n} in {month}' for n, month in dropped])}. That is within the lead "
                "time now, so this plan does not count on them. If they are coming, pin them."
                f'{IN_THE_SETTINGS}{key} = {dropped[0][0]} under [pins."{dropped[0][1]}"].'
            )
        if (unknown := (settled[row] == 0) & np.isnan(decided[row])).any():
            yield (
                f"Nobody is taken to start{whose} in {situation.when(unknown)}, which is within "
                "the lead time: no earlier plan has this crew then. If someone will, pin those "
                "hires."
            )
        if coming := [
            f"{figure(n)} in {label(plan.months[t])}" for t, n in enumerate(settled[row]) if n > 0
        ]:
            yield (
                f"These hires{whose} are taken to be recruited already: {joined(coming)}. Where "
                "that is not so, pin the month's hires."
            )
        if (beyond := settled[row] > plan.problem.terms.people.max_hires[row] + TOLERANCE).any():
            yield (
                f"The limit on hires{whose} cannot be kept in {situation.when(beyond)}, as more "
                "are recruited already, or pinned. To call them off, pin fewer hires then."
            )
        if len(crew.people.ramp) > 1 and np.isnan(recorded[row, -1]):
            yield f"Hires{whose} are not recorded, so everyone is taken to be up to speed today."


def _given_way(situation: Situation, plan: Plan) -> Iterator[str]:
    stated, names = Statement.of(plan.problem, plan.decisions), np.array(plan.problem.items.names)
    for limit in (each.as_set for each in stated.limits if each.as_set):
        if (beyond := np.atleast_2d(stated.room(limit) < -TOLERANCE)).any():
            of_items = plan.problem.is_per_item(limit.quantity)
            whose = f" for {listed(names[beyond.any(axis=1)])}" if of_items else ""
            name = "of no backlog" if limit.name in ("", "components") else limit.name
            yield (
                f"The limit {name} cannot be kept{whose} in "
                f"{situation.when(beyond.sum(axis=0) > 0)}, given what is there or settled "
                "today. The plan returns within it as soon as it can."
            )


def _changes(situation: Situation, plan: Plan) -> Iterator[str]:
    """They win over --set too, which must not come as a surprise."""
    months: dict[Key, Flags] = {}
    changes = situation.plant.settings.changes
    for change in (each for each in changes if not isinstance(each, AdoptedChange)):
        for key in (
            change.figures
            if (holds := change.holds(plan.months[0], len(plan.months))).any()
            else ()
        ):
            months[key] = holds | months.get(key, False)
    if said := [f"{key_in_words(key)} in {situation.when(when)}" for key, when in months.items()]:
        more = f"; and {len(said) - MOST_CHANGES} more" * (len(said) > MOST_CHANGES)
        yield f"Dated changes set {'; '.join(said[:MOST_CHANGES])}{more}."


def _defaults(situation: Situation, plan: Plan) -> Iterator[str]:
    items, hours = (
        situation.plant.items,
        (plan.problem.effort * plan.problem.gross_demand).sum(axis=1),
    )
    guessed = [set(names) & set(GUESSES) for names in items.filled_in]
    if rows := sorted(
        (row for row in range(len(items)) if guessed[row]), key=lambda row: -hours[row]
    ):
        shares = hours / (hours.sum() or 1)
        figures = joined([name for name in GUESSES if any(name in each for each in guessed)])
        largest = joined([f'"{items.names[row]}" ({shares[row]:.0%})' for row in rows[:MOST_ITEMS]])
        yield (
            f"Defaults give {figures.replace('_', ' ')} for {counted(len(rows), 'item')}, with "
            f"{shares[rows].sum():.0%} of the hours. Their own figures would help most for "
            f"{largest}."
        )


def _derived(situation: Situation, plan: Plan) -> Iterator[str]:
    """Unit costs that were added for the plan in money would change it unnoticed."""
    items, rate = situation.plant.items, situation.plant.settings.plan.capital_rate
    if count := np.isclose(items.holding_cost, rate * items.unit_cost).sum():
        yield (
            f"The holding cost of {counted(count, 'item')} is {figure(100 * rate)}% of the unit "
            "cost. That goes before a family's figure or a typical item's."
        )


def _not_waiting(situation: Situation, plan: Plan) -> Iterator[str]:
    items = situation.plant.items
    own = [
        name
        for name, names, cost in zip(
            items.names, items.filled_in, items.backorder_cost, strict=True
        )
        if "lost_sale_cost" in names and "backorder_cost" not in names and cost > 0
    ]
    if own:
        yield (
            f"The backorder cost of {listed(own)} is not used, since a default cost of a lost sale "
            "fills their blank. If their customers wait, give that cost to the others alone."
        )


_KINDS = (
    _method,
    _not_waiting,
    _given_way,
    _calendar,
    _overtime,
    _frozen,
    _lead_times,
    _changes,
    _defaults,
    _derived,
)
