"""The policies that replan every month.

The usual rules of thumb are corners of the rule's own parameters, so they get the same limits,
rounding and shutdown handling as the rule does. `steady` leaves a stock gap to overtime, and does
not staff for it. They hire and lay off as their names say, needlessly or not.
"""

from functools import partial

import numpy as np

from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.formulation import formulate
from mpdr_core.model.plan import Parameters, Plan
from mpdr_core.model.problem import Problem
from mpdr_core.plant.situation import Situation
from mpdr_core.solve.planner import by_optimum, by_rule, by_the_better, tuned
from mpdr_core.solve.recovery import with_time_to_recover

LOOK_AHEAD = {"chase": (0.0, 0.0), "level": (1.0, 1.0), "steady": (1.0, 0.0)}
"""B and D: whether headcount and production follow next month (0) or the horizon's mean (1)."""

ROLLING = ("mpdr", "optimal", "paper", *LOOK_AHEAD)


def plan_by(
    policy: str, situation: Situation, coefficients: Coefficients, outlook: Outlook
) -> Plan:
    if policy == "paper":
        situation = situation.with_plan_settings(inventory_cost="quadratic")
    problem = formulate(situation, coefficients, outlook)
    return with_time_to_recover(partial(_plan, policy), problem)


def _plan(policy: str, problem: Problem) -> Plan:
    if policy == "optimal":
        return by_optimum(problem)
    if policy == "auto":
        return by_the_better(problem)
    if policy not in LOOK_AHEAD:
        return by_rule(problem, tuned(problem))
    (people, units), crews = LOOK_AHEAD[policy], np.ones(len(problem.plant.crews))
    parameters = Parameters(
        a=0 * crews, B=people * crews, c=0, D=np.full(len(problem.items), units)
    )
    return by_rule(problem, parameters, staff_for_stock=policy != "steady", churn=True)
