"""The limits that the settings state: standing ones, frozen months and the planner's pins."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Dated, Flags, Floats, ItemMonths, Monthly, PerItem
from mpdr_core.model.problem import Bound, Limits, Unplannable
from mpdr_core.months import label
from mpdr_core.plant.settings import Pin
from mpdr_core.plant.situation import Situation

FROZEN = "plan.frozen_months"
SHUTDOWN = "the calendar's shutdown"


def stated_limits(situation: Situation, hours_per_worker: Monthly, most_needed: PerItem) -> Limits:
    """`most_needed` is the most that each item should be supplied with over all the months."""
    items, months = situation.plant.items, len(hours_per_worker)
    shut = hours_per_worker == 0
    frozen_people = _frozen(situation, situation.in_force.headcount, months)
    built = np.where(shut, 0, _frozen(situation, situation.in_force.production, months))
    bought = _frozen(situation, situation.in_force.subcontracted, months)
    bought[np.isnan(items.subcontract_cost)] = 0
    _pin_production(situation, built, shut)

    fixed_by = [SHUTDOWN] if shut.any() else []
    if not np.isnan(frozen_people).all():
        fixed_by.append(FROZEN)
    fixed_by += [
        f"{name}.production" for name, _, pin in _pins(situation, months) if pin.production
    ]

    still_needed = np.maximum(most_needed - np.nansum(built, 1) - np.nansum(bought, 1), 0)
    whole = situation.plant.settings.plan.whole_numbers
    return Limits(
        headcount=(*_headcount(situation, months), _bound(FROZEN, frozen_people, frozen_people)),
        net_hires=tuple(_net_hires(situation, months)),
        final_stock=np.fmax(items.final_stock, -np.inf),
        most_supply=np.ceil(still_needed) if whole else still_needed,
        fixed_production=built,
        fixed_subcontracted=bought,
        fixed_by=tuple(fixed_by),
    )


def _headcount(situation: Situation, months: int) -> Iterator[Bound]:
    settings, never = situation.plant.settings, np.full(months, np.nan)
    least = settings.workforce.min
    least = np.ceil(least) if settings.plan.whole_numbers else least
    yield _bound("workforce.min", np.full(months, least), never)
    yield _bound("workforce.max", never, _at_most(situation, settings.workforce.max, months))
    for name, t, pin in _pins(situation, months):
        pinned = _only(t, months, pin.headcount)
        yield _bound(f"{name}.headcount", pinned, pinned)


def _net_hires(situation: Situation, months: int) -> Iterator[Bound]:
    people, never = situation.plant.settings.workforce, np.full(months, np.nan)
    yield _bound("workforce.max_hires", never, _at_most(situation, people.max_hires, months))
    yield _bound("workforce.max_layoffs", -_at_most(situation, people.max_layoffs, months), never)
    for name, t, pin in _pins(situation, months):
        # "No hires" leaves layoffs open, and "no layoffs" leaves hires open.
        hires, layoffs = _only(t, months, pin.hires), _only(t, months, pin.layoffs)
        yield _bound(f"{name}.hires", hires if pin.hires else never, hires)
        yield _bound(f"{name}.layoffs", -layoffs, -layoffs if pin.layoffs else never)


def _pin_production(situation: Situation, built: ItemMonths, shut: Flags) -> None:
    for name, t, pin in _pins(situation, len(shut)):
        for item, quantity in pin.production.items():
            row = situation.plant.items.row[item]
            if abs(built[row, t] - quantity) > 1e-6:
                raise Unplannable(
                    f"In {label(situation.first_month + t)}, {name}.production asks for "
                    f'{quantity:g} of "{item}", but {SHUTDOWN if shut[t] else FROZEN} holds it at '
                    f"{built[row, t]:g}. Ease one of them."
                )
            built[row, t] = quantity


def _frozen(situation: Situation, earlier: Dated, months: int) -> Floats:
    """The earlier plan's figures in the months that are committed, and NaN after them."""
    plan = situation.plant.settings.plan
    figures = earlier.over(situation.first_month, months)
    figures[..., situation.frozen_months :] = np.nan
    return figures.round() if plan.whole_numbers else figures


def _pins(situation: Situation, months: int) -> Iterator[tuple[str, int, Pin]]:
    for month, pin in sorted(situation.plant.settings.pins.items()):
        if 0 <= (t := month - situation.first_month) < months:
            yield f"pins.{label(month)}", t, pin


def _at_most(situation: Situation, people: float | None, months: int) -> Monthly:
    limit = np.full(months, people, dtype=float)
    return np.floor(limit) if situation.plant.settings.plan.whole_numbers else limit


def _only(t: int, months: int, value: float | None) -> Monthly:
    return np.where(np.arange(months) == t, np.nan if value is None else value, np.nan)


def _bound(name: str, low: Monthly, high: Monthly) -> Bound:
    return Bound(name, np.fmax(low, -np.inf), np.fmin(high, np.inf))
