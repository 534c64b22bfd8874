"""Hours: the work that is asked of each crew, against its regular time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba.extending import register_jitable

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Quantity, positive_part
from mpdr_core.model.parts.part import Costs, Part, Quantities, only
from mpdr_core.model.parts.people import in_crew
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.resources import in_training
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms


class Hours(Part):
    def quantities(self, problem: Problem, q: Quantities) -> None:
        """A crew's regular hours take in those of its helpers, who are left with none."""
        plant, headcount, each = problem.plant, q["headcount"], problem.hours_per_worker
        learning = in_training(plant.crews, q["hires"]) + q.balances["training"]
        trained = q.define("trained", headcount - learning - problem.recent_trainees)
        required = q.define("required_hours", q.balances["hours"])
        regular = q.define("regular_hours", each * (plant.teams @ trained))
        overtime = q.define("overtime_hours", positive_part(required - regular))
        q.define("idle_hours", regular + overtime - required)
        if not np.isnan(most := problem.terms.hours.max_overtime).all():
            q.define("spare_hours", np.nan_to_num(most) * headcount + regular - required)

    def limits(self, problem: Problem) -> Iterator[Limit]:
        each = problem.most_hours_per_worker
        for row, crew in enumerate(problem.plant.crews):
            if crew.helps or not (limited := np.isfinite(each[row])).any():
                continue
            person = np.where(limited, np.maximum(each[row], 1), 1)
            # In whole units, it binds when there is no room for one more of the longest job.
            job = (problem.plant.crew_shares[row, :, None] * problem.effort).max(axis=0) / person
            job = np.minimum(job, 0.02 * problem.opening_crews[row])
            yield Limit(
                crew.key("max_overtime"),
                "spare_hours",
                only(row, np.where(limited, 0, np.nan), each.shape),
                unit="hours",
                size=person,
                near=np.where(problem.hours_per_worker > 0, job * problem.whole + 1e-5, -np.inf),
                lower=f"One more hour of overtime{in_crew(problem, crew)}",
            )

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        hours = q["required_hours"], q["regular_hours"], q["overtime_hours"]
        return {"hours": hours_cost(terms.hours, *hours).sum(axis=0)}

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        """Overtime or idle time that is not recorded is taken from the hours worked."""
        actuals, names = situation.actuals, ("hours_worked", "overtime_hours", "idle_hours")
        worked, overtime, idle = map(actuals.of_crews, names)
        each = situation.hours_per_worker(actuals.first_month, actuals.months)
        regular = each * actuals.of_crews("headcount")
        overtime = np.where(np.isnan(overtime), np.maximum(worked - regular, 0), overtime)
        idle = np.where(np.isnan(idle), np.fmax(regular + overtime - worked, 0), idle)
        required = regular + overtime - idle
        helps = np.array([[crew.helps] for crew in situation.plant.crews])
        hours = {"required_hours": required, "regular_hours": regular, "overtime_hours": overtime}
        return {name: np.where(helps, 0, figures) for name, figures in hours.items()}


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
