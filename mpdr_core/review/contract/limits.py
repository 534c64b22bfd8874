"""Every limit is kept, but for as long as the opening state leaves no way to keep it."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Flags, Floats, ItemMonths
from mpdr_core.review.contract.published import SLACK, Published, at_most, equal, holds


def are_kept(plan: Published) -> bool:
    return all(all(kind(plan)) for kind in (_people, _hours, _supply, _stock, _pins, _frozen))


def _in_lead_time(plan: Published) -> Flags:
    return np.array([np.arange(plan.count) < c.people.hire_lead_months for c in plan.plant.crews])


def _people(plan: Published) -> Iterator[bool]:
    """While hires are settled, headcount may be as far out as layoffs cannot mend."""
    people, settled = plan.crews, _in_lead_time(plan)
    size, most_layoffs = np.maximum(people["headcount"], 1), plan.of_people("max_layoffs")
    rounding = plan.settings.plan.whole_numbers * 1.0
    nobody_went = settled & (people["layoffs"].cumsum(axis=1) <= rounding + SLACK)
    all_went = settled & (
        (most_layoffs - people["layoffs"]).cumsum(axis=1)
        <= rounding * np.arange(1, plan.count + 1) + SLACK
    )
    yield at_most(np.where(nobody_went, 0, plan.of_people("min")), people["headcount"], size)
    yield at_most(people["headcount"], np.where(all_went, np.nan, plan.of_people("max")), size)
    yield at_most(people["hires"], np.where(settled, np.nan, plan.of_people("max_hires")), size)
    yield at_most(people["layoffs"], most_layoffs, size)

    hires = np.nan_to_num(plan.situation.decided("hires", plan.count))
    for row, t in np.argwhere(settled):
        pin = plan.settings.pins.get(plan.months[t])
        own = pin and pin.of(plan.plant.crews[row])
        if not (own and own.hires is not None):
            yield holds(people["hires"][row, t], round(hires[row, t], 0 if rounding else 9))


def _hours(plan: Published) -> Iterator[bool]:
    headcount, most = plan.crews["headcount"], plan.of_hours("max_overtime")
    size = np.maximum((plan.hours_each + most) * np.maximum(headcount, 1), 1)
    yield at_most(plan.crews["overtime_hours"], most * headcount, size)
    most = plan.of_machines("hours") + plan.of_machines("max_overtime")
    yield at_most(plan.machines["required_hours"], most, most.max(axis=1, keepdims=True, initial=1))


def _supply(plan: Published) -> Iterator[bool]:
    units = plan.units
    yield equal(units["production"][:, plan.hours_each == 0], 0)
    yield equal(units["subcontracted"][np.isnan(plan.of_items("subcontract_cost"))], 0)
    yield at_most(
        units["lost"], units["demand"] * (plan.items.lost_sale_cost > 0)[:, None], _busiest(plan)
    )
    if plan.settings.plan.whole_numbers:
        odd = units["production"] % np.nan_to_num(plan.items.batch, nan=1)[:, None]
        yield not odd[np.isnan(_frozen_units(plan, "production"))].any()


def _stock(plan: Published) -> Iterator[bool]:
    items, stock, size = plan.items, plan.units["closing_stock"], _busiest(plan)
    yield at_most(items.final_stock, stock[:, -1], size[:, 0])
    frozen = sum(
        np.nan_to_num(_frozen_units(plan, name)) for name in ("production", "subcontracted")
    )
    inherited = plan.opening_stock[:, None] + (frozen - plan.units["demand"]).cumsum(axis=1)
    most = np.fmin(plan.of_items("max_stock"), _covering(plan, "max_cover"))
    yield at_most(stock, np.maximum(most, inherited), size)

    months = np.array(plan.months)
    off_sale = (months < items.first_month[:, None]) | (months >= items.last_month[:, None])
    least = np.minimum(plan.of_items("min_stock"), np.where(off_sale, 0, np.inf))
    least = np.fmax(np.fmax(least, _covering(plan, "min_cover")), 0 * items.lost_sale_cost[:, None])
    starts_behind = plan.opening_stock < least[:, 0]
    starts_behind |= (inherited < least)[:, : plan.situation.frozen_months].any(axis=1)
    excused = starts_behind[:, None] & (months < months[-1])
    yield at_most(np.where(excused, np.nan, least), stock, size)

    if storage := plan.settings.storage:
        space, room = np.nan_to_num(items.space), plan.setting(("storage",), "space", storage.space)
        needed = np.fmax.accumulate(np.fmax(least - inherited, 0), axis=1)
        needed += (
            (needed > 0)
            * plan.settings.plan.whole_numbers
            * np.nan_to_num(items.batch, nan=1)[:, None]
        )
        overfull = space @ np.fmax(inherited, least).clip(0) > room
        most = np.where(overfull, space @ (inherited + needed).clip(0), room)
        yield at_most(space @ stock.clip(0), most, max(room.max(), space.max()))


def _pins(plan: Published) -> Iterator[bool]:
    for t, month in enumerate(plan.months):
        if pin := plan.settings.pins.get(month):
            for row, crew in enumerate(plan.plant.crews):
                for name in "headcount", "hires", "layoffs":
                    fixed, size = getattr(pin.of(crew), name), plan.crews["headcount"][row, t]
                    yield holds(plan.crews[name][row, t], fixed, size)
            for item, quantity in pin.production.items():
                yield holds(plan.units["production"][plan.items.row[item], t], quantity)


def _frozen(plan: Published) -> Iterator[bool]:
    """A crew may fall short of its frozen headcount if it cannot hire, and lays nobody off."""
    people, kept = plan.crews, _kept(plan, plan.situation.decided("headcount", plan.count))
    cannot_grow = _in_lead_time(plan) & (people["layoffs"] < 1e-6)
    yield holds(
        people["headcount"], np.where(cannot_grow, np.minimum(kept, people["headcount"]), kept)
    )
    for name in "production", "subcontracted":
        yield holds(plan.units[name], _frozen_units(plan, name))


def _frozen_units(plan: Published, name: str) -> ItemMonths:
    possible = (
        plan.hours_each > 0 if name == "production" else plan.of_items("subcontract_cost") >= 0
    )
    decided = getattr(plan.situation.in_force, name).over(plan.months[0], plan.count)
    return _kept(plan, decided) * possible


def _kept(plan: Published, decided: Floats) -> Floats:
    decided = decided.round() if plan.settings.plan.whole_numbers else decided
    return np.where(np.arange(plan.count) < plan.situation.frozen_months, decided, np.nan)


def _busiest(plan: Published) -> Floats:
    return np.asarray(plan.units["demand"].max(axis=1, keepdims=True).clip(1))


def _covering(plan: Published, name: str) -> ItemMonths:
    """The running total of demand, read off between its months."""
    cover, so_far = plan.of_items(name), plan.outlook.demand.cumsum(axis=1)
    months, units = np.arange(so_far.shape[1]), np.full_like(cover, np.nan)
    for i in np.flatnonzero(~np.isnan(cover).all(axis=1)):
        reached = np.interp(months[: plan.count] + cover[i], months, so_far[i])
        units[i] = reached - so_far[i, : plan.count]
    return units
