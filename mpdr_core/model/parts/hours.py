"""Hours: the work that is asked of the people, against their regular time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba.extending import register_jitable

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Quantity, positive_part
from mpdr_core.model.parts.part import Costs, Part, Quantities
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation


class Hours(Part):
    def quantities(self, problem: Problem, q: Quantities) -> None:
        headcount = q["headcount"]
        required = q.define("required_hours", problem.required_hours(q["production"]))
        regular = q.define("regular_hours", problem.hours_per_worker * headcount)
        overtime = q.define("overtime_hours", positive_part(required - regular))
        q.define("idle_hours", regular + overtime - required)
        if problem.settings.hours.max_overtime is not None:
            q.define("spare_hours", problem.most_hours_per_worker * headcount - required)

    def limits(self, problem: Problem) -> Iterator[Limit]:
        if problem.settings.hours.max_overtime is None:
            return
        person = np.maximum(problem.most_hours_per_worker, 1)
        # In whole units, the limit binds when it leaves no room for one more of the longest job.
        job = np.minimum(problem.effort.max(axis=0) / person, 0.02 * problem.opening_headcount)
        near = np.where(problem.hours_per_worker > 0, job * problem.whole + 1e-5, -np.inf)
        yield Limit("hours.max_overtime", "spare_hours", 0, unit="hours", size=person, near=near)

    def costs(self, plant: Plant, q: Quantities) -> Costs:
        hours = q["required_hours"], q["regular_hours"], q["overtime_hours"]
        return {"hours": hours_cost(plant.settings.hours, *hours)}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        """Overtime or idle time that is not recorded is taken from the hours worked."""
        actuals, worked = situation.actuals, situation.actuals.hours_worked
        each = situation.hours_per_worker(actuals.first_month, actuals.months)
        regular, overtime, idle = (
            each * actuals.headcount,
            actuals.overtime_hours,
            actuals.idle_hours,
        )
        overtime = np.where(np.isnan(overtime), np.maximum(worked - regular, 0), overtime)
        idle = np.where(np.isnan(idle), np.fmax(regular + overtime - worked, 0), idle)
        required = regular + overtime - idle
        return {"required_hours": required, "regular_hours": regular, "overtime_hours": overtime}


@register_jitable
def hours_cost(rates: Any, required: Quantity, regular: Quantity, overtime: Quantity) -> Quantity:
    """Overtime, idle time and the load itself (eq. 4 and 18). `rates` has the names of [hours].

    The product L A is written ((L + A)^2 - (L - A)^2) / 4, so that every term is convex.
    """
    excess, together = required - regular, rates.interaction_cost / 4
    return (
        rates.overtime_cost * overtime
        - rates.idle_saving * (overtime - excess)
        + (rates.imbalance_cost_squared - together) * excess**2
        + rates.fixed_cost
        + rates.load_cost * required
        + together * (required + regular) ** 2
    )
