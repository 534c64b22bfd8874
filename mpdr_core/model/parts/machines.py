"""Machines: the hours that production takes on each. Learning and utilization do not apply."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numba.extending import register_jitable

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Quantity, positive_part
from mpdr_core.model.parts.part import Costs, Part, Quantities, only
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.plant.items import Plant
from mpdr_core.plant.situation import Situation
from mpdr_core.plant.terms import Terms
from mpdr_core.wording import IN_THE_SETTINGS

SHORT_MONTH = 0.75


class Machines(Part):
    def applies(self, plant: Plant) -> bool:
        return bool(plant.settings.machines)

    def quantities(self, problem: Problem, q: Quantities) -> None:
        running = problem.plant.machine_hours @ q["production"]
        load = q.define("machine_hours", running + q.balances["machine_hours"])
        q.define("machine_overtime", positive_part(load - problem.terms.machines.hours))

    def limits(self, problem: Problem) -> Iterator[Limit]:
        most, rates = problem.most_machine_hours, problem.terms.machines
        for row, name in enumerate(problem.settings.machines):
            size, job = max(most[row].max(), 1), problem.plant.machine_hours[row].max()
            yield Limit(
                f"machines.{name}.hours",
                "machine_hours",
                high=only(row, most, most.shape),
                unit="hours",
                size=size,
                near=min(job / size, 0.02) * problem.whole + 1e-5,
                higher=f"One more hour on {name}",
                bonus=overtime_rate(rates),
            )

    def costs(self, terms: Terms, q: Quantities) -> Costs:
        rate = overtime_rate(terms.machines)
        return {"machines": (rate * q["machine_overtime"]).sum(axis=0)} if rate.any() else {}

    def notes(self, problem: Problem, q: Quantities) -> Iterator[str]:
        each, hours = problem.hours_per_worker, problem.terms.machines.hours
        is_short = (each > 0) & (each < SHORT_MONTH * np.median(problem.hours_per_worker_ahead))
        for name, own, load in zip(
            problem.settings.machines, hours, q["machine_hours"], strict=True
        ):
            if (overrated := is_short & (own == own.max()) & (load > SHORT_MONTH * own)).any():
                when = problem.situation.when(overrated)
                yield (
                    f"{name} is planned on a full month's hours in {when}, though the calendar is "
                    f"short then.{IN_THE_SETTINGS}hours_per_day under [machines.{name}] follows it."
                )

    def recorded(self, situation: Situation) -> dict[str, Floats]:
        """No table records a machine's hours, so they are those of what was built."""
        actuals, plant = situation.actuals, situation.plant
        rates = situation.terms(actuals.first_month, actuals.months).machines
        load = plant.machine_hours @ actuals.production
        load += plant.setup_hours[len(plant.crews) :] @ (actuals.production > 0)
        load[situation.lacks_production(plant.machine_hours[..., None])] = np.nan
        return {"machine_overtime": np.clip(load - rates.hours, 0, rates.max_overtime)}


@register_jitable
def overtime_rate(rates: Any) -> Quantity:
    return rates.overtime_cost * (rates.max_overtime > 0)
