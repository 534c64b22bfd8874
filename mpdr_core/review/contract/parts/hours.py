"""The hours of each crew and machine follow from the people and from what is built."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.plan import HOURS
from mpdr_core.review.contract.published import Clause, Published, at_most, equal

LEAST_CREW = 100
"""Hours are compared as finely as so many people's, since the model takes 1e-7 of one for none."""


class Hours(Clause):
    promise = "hours add up"

    def adds_up(self, plan: Published) -> bool:
        crews, machines, built = plan.crews, plan.machines, plan.units["production"]
        needed = plan.crew_load(built) + plan.term("hours")
        load = plan.machine_load(built) + plan.term("machine_hours")
        regular = plan.regular_hours(crews["headcount"], crews["hires"])
        size = np.abs(regular) + LEAST_CREW * plan.hours_each
        return (
            _as_estimated(plan)
            and _are_lent(plan)
            and equal(crews["required_hours"], needed)
            and equal(crews["regular_hours"], regular, size)
            and equal(crews["overtime_hours"], (needed - regular).clip(0), needed + size)
            and equal(crews["idle_hours"], (regular - needed).clip(0), size)
            and all(equal(plan.totals[name], crews[name].sum(axis=0)) for name in HOURS)
            and equal(machines["required_hours"], load)
            and equal(
                machines["overtime_hours"], (load - plan.regular_machine_hours).clip(0), size=load
            )
        )

    def limits(self, plan: Published) -> Iterator[bool]:
        headcount, most = plan.crews["headcount"], plan.of_hours("max_overtime")
        size = np.maximum((plan.hours_each + most) * np.maximum(headcount, 1), 1)
        yield at_most(plan.crews["overtime_hours"], most * headcount, size)
        yield equal(plan.crews["max_overtime_hours"], most * headcount)
        yield equal(plan.machines["regular_hours"], plan.regular_machine_hours)
        yield equal(plan.machines["max_overtime_hours"], plan.of_machines("max_overtime"))
        most = plan.most_machine_hours
        size = most.max(axis=1, keepdims=True, initial=1)
        yield at_most(plan.machines["required_hours"], most, size)

    def costs(self, plan: Published) -> dict[str, Floats]:
        crews, rate = plan.crews, plan.of_hours
        over, idle, load = crews["overtime_hours"], crews["idle_hours"], crews["required_hours"]
        machine_rate = plan.of_machines("overtime_cost") * (plan.of_machines("max_overtime") > 0)
        return {
            "hours": rate("fixed_cost")
            + rate("overtime_cost") * over
            - rate("idle_saving") * idle
            + rate("imbalance_cost_squared") * (over + idle) ** 2
            + (rate("load_cost") + rate("interaction_cost") * crews["regular_hours"]) * load,
            "machines": machine_rate * plan.machines["overtime_hours"],
        }


def _as_estimated(plan: Published) -> bool:
    """Each doubling of output cuts a unit's hours to the learning rate (eq. 13 and 20)."""
    known = plan.coefficients
    so_far = np.where(known.cumulative_units > 0, known.cumulative_units, np.inf)[:, None]
    doublings = np.log2(1 + plan.gross(plan.units["demand"]).cumsum(axis=1) / so_far)
    hours = known.hours_per_unit[:, None] * known.learning.value**doublings
    utilization = known.utilization_over(plan.months[0], plan.count)
    return np.allclose(plan.units["hours_per_unit"], hours, rtol=1e-9, atol=0) and equal(
        plan.totals["utilization"], utilization
    )


def _are_lent(plan: Published) -> bool:
    crews, all_crews = plan.crews, plan.plant.crews
    helped = np.array([[all_crews[crew.works_for].name * crew.helps] for crew in all_crews])
    given = plan.hours_given(crews["headcount"], crews["hires"])
    return bool((crews["helps"] == helped).all()) and equal(
        crews["lent_hours"], given * (helped != ""), LEAST_CREW * plan.hours_each
    )
