"""What a planner should be told about the demand that was planned for, and about the plan."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths
from mpdr_core.forecast import Projection
from mpdr_core.forecast.seasons import FEWEST_MONTHS
from mpdr_core.model.plan import Plan
from mpdr_core.months import spans
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted, figure, listed

HEAVY_OVERTIME = 0.3


def outlook_notes(
    situation: Situation,
    projection: Projection,
    sales: ItemMonths,
    given: ItemMonths,
    on_sale: Flags,
) -> tuple[str, ...]:
    """`given` is the planner's own forecast, and `sales` the history that was forecast from."""
    horizon = situation.plant.settings.plan.horizon
    given, on_sale = given[:, :horizon], on_sale[:, :horizon]
    return (
        *_own_forecast(situation, given),
        *_thin_history(situation, sales, (on_sale & np.isnan(given)).sum(axis=1) > 0),
        *_disruption(situation, projection),
        *_idle_shocks(situation, (on_sale | ~np.isnan(given)).sum(axis=1) > 0),
    )


def plan_notes(situation: Situation, plan: Plan) -> tuple[str, ...]:
    return (*_calendar(situation, plan), *_overtime(situation, plan), *_frozen(situation, plan))


def _when(situation: Situation, flags: Flags) -> str:
    return spans(situation.first_month + np.flatnonzero(flags))


def _own_forecast(situation: Situation, given: ItemMonths) -> Iterator[str]:
    if (stated := ~np.isnan(given)).any():
        whose = counted(stated.any(axis=1).sum(), "item")
        when = _when(situation, stated.sum(axis=0) > 0)
        yield f"Your own forecast is used for {whose} in {when}."
    if (nothing := (given != 0).sum(axis=0) == 0).any():
        yield (
            f"Your forecast is 0 for every item in {_when(situation, nothing)}, so no demand at "
            "all is planned then. Leave a month blank to have it forecast."
        )


def _thin_history(situation: Situation, sales: ItemMonths, modelled: Flags) -> Iterator[str]:
    known = int((~np.isnan(sales)).any(axis=0).sum())
    if modelled.any() and known < FEWEST_MONTHS:
        yield (
            f"With {counted(known, 'month')} of sales, the statistical forecast knows no seasons. "
            "If yours matter, add a forecast file."
        )
    if (unknown := modelled & ~(sales > 0).any(axis=1)).any():
        yield (
            f"No demand is planned for {listed(np.array(situation.plant.items.names)[unknown])}: "
            "there are no sales to go on. Give a new item a `like` in the item list, or put it in "
            "a forecast file."
        )


def _disruption(situation: Situation, projection: Projection) -> Iterator[str]:
    months = [situation.actuals.first_month + column for column in projection.disrupted]
    if situation.actuals.as_of in months:
        yield (
            f"The collapse of sales in {spans(months)} is taken to be passing: the forecast has "
            "half of what is still lost coming back each month. If you expect otherwise, declare "
            "a shock or add a forecast file."
        )
    elif months:
        yield f"The collapse of sales in {spans(months)} is not expected to come again."


def _idle_shocks(situation: Situation, selling: Flags) -> Iterator[str]:
    row = situation.plant.items.row
    for shock in situation.shocks:
        missed = [name for name in shock.items if name not in row or not selling[row[name]]]
        if missed and shock.months and shock.span.stop > situation.first_month:
            yield f"The shock of {shock} does nothing to {listed(missed)}, which is not on sale."


def _calendar(situation: Situation, plan: Plan) -> Iterator[str]:
    calendar = situation.plant.settings.calendar
    unstated = np.isnan(situation.actuals.calendar.over(plan.first_month, len(plan.months)))
    if unstated.any() and not (calendar.hours_per_month or calendar.country):
        yield (
            f"Working time in {_when(situation, unstated)} is assumed to be "
            f"{calendar.days_per_week:g} days a week of {calendar.hours_per_day:g} hours, with no "
            "holidays. Set calendar.country."
        )


def _overtime(situation: Situation, plan: Plan) -> Iterator[str]:
    heavy = plan.overtime_hours > HEAVY_OVERTIME * plan.regular_hours + 1e-6
    if heavy.any() and situation.plant.settings.hours.max_overtime is None:
        yield (
            f"Overtime has no limit, and passes {HEAVY_OVERTIME:.0%} of regular hours in "
            f"{_when(situation, heavy)}. If that cannot be worked, set hours.max_overtime."
        )


def _frozen(situation: Situation, plan: Plan) -> Iterator[str]:
    months = situation.frozen_months
    committed = ~np.isnan(situation.in_force.headcount.over(plan.first_month, months))
    if layoffs := round(float(plan.layoffs[:months] @ committed), 2):
        yield (
            f"The frozen months keep the last plan's headcount. From today's "
            f"{figure(plan.opening_headcount)} people, that takes {counted(layoffs, 'layoff')}. "
            "To decide anew, run with --set plan.frozen_months=0."
        )
    unplanned = np.isnan(situation.in_force.production.over(plan.first_month, months)) & committed
    if unplanned.any():
        yield (
            f"Production of {listed(np.array(plan.items)[unplanned.any(axis=1)])} in "
            f"{_when(situation, unplanned.sum(axis=0) > 0)} is not frozen: the plan in force has "
            "no such item. If it was renamed, give its old code in `aliases` under [items]."
        )
