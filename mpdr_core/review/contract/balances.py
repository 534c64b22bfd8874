"""People, stock and hours each follow from the month before and from the decisions."""

import numpy as np

from mpdr_core.model.plan import HOURS, PEOPLE
from mpdr_core.review.contract.published import Published, equal, holds


def of_people(plan: Published) -> bool:
    crews, opening = plan.crews, plan.situation.actuals.of_crews("headcount")[:, -1:]
    change = np.diff(crews["headcount"], prepend=opening)
    return equal(change, crews["hires"] - crews["layoffs"] - crews["leavers"]) and all(
        equal(plan.totals[name], crews[name].sum(axis=0)) for name in PEOPLE
    )


def of_stock(plan: Published) -> bool:
    """From the stock that was counted, and against the demand that was forecast."""
    units, opening = plan.units, plan.opening_stock
    before = np.column_stack([opening, units["closing_stock"][:, :-1]])
    sold = before + units["production"] + units["subcontracted"] - units["closing_stock"]
    counted, overdue = plan.situation.actuals.stock[:, -1], plan.situation.actuals.overdue
    return (
        holds(opening, np.minimum(counted, np.maximum(counted, 0) - overdue))
        and equal(units["demand"], plan.outlook.demand[:, : plan.count])
        and equal(sold + units["lost"], units["demand"], size=np.abs(before))
    )


def of_hours(plan: Published) -> bool:
    crews, machines, built = plan.crews, plan.machines, plan.units["production"]
    needed = plan.crew_shares @ (plan.units["hours_per_unit"] * built) / plan.totals["utilization"]
    recorded = plan.situation.actuals.hires_still_here
    regular, hires = np.zeros_like(needed), np.hstack([recorded, crews["hires"]])
    for row, crew in enumerate(plan.plant.crews):
        lacking = np.convolve(hires[row], [1 - share for share in (*crew.people.ramp, 1)])
        trained = crews["headcount"][row] - lacking[recorded.shape[1] : hires.shape[1]]
        regular[crew.works_for] += crew.productivity * plan.hours_each * trained
    load = plan.hours_on(list(plan.settings.machines)) @ built
    return (
        equal(crews["required_hours"], needed)
        and equal(crews["regular_hours"], regular)
        and equal(crews["overtime_hours"], (needed - regular).clip(0), size=needed)
        and equal(crews["idle_hours"], (regular - needed).clip(0), size=np.abs(regular))
        and all(equal(plan.totals[name], crews[name].sum(axis=0)) for name in HOURS)
        and equal(machines["required_hours"], load)
        and equal(machines["overtime_hours"], (load - plan.of_machines("hours")).clip(0), size=load)
    )
