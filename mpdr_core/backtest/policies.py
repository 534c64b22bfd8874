"""The policies that replan every month.

The usual rules of thumb are the rule itself with fixed parameters, so they get the same limits,
rounding and shutdown handling as the rule does. `steady` leaves a stock gap to overtime, and does
not staff for it. They hire and lay off as their names say, needlessly or not.
"""

from functools import partial

import numpy as np

from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.formulation import formulate
from mpdr_core.model.parts import is_basic
from mpdr_core.model.plan import Parameters, Plan
from mpdr_core.model.problem import Problem
from mpdr_core.plant.situation import Situation
from mpdr_core.solve.feasibility.bans import with_bans
from mpdr_core.solve.feasibility.recovery import with_time_to_recover
from mpdr_core.solve.planner import METHODS, by_rule, tuned
from mpdr_core.solve.setups.planning import with_usual_setups

SIMPLE = {
    "chase": (0.0, 0.0, 0.0),
    "level": (0.0, 1.0, 1.0),
    "steady": (0.0, 1.0, 0.0),
    "smoothed": (0.7, 0.0, 0.0),
    "fixed": (0.5, 0.8, 0.0),
}
"""The rule's a, B and D, with c = 0."""

ROLLING = ("mpdr", "optimal", "hedged", "paper", *SIMPLE)


def plan_by(
    policy: str, situation: Situation, coefficients: Coefficients, outlook: Outlook
) -> Plan:
    if policy == "paper":
        situation = situation.with_plan_settings(inventory_cost="quadratic")
    problem = formulate(situation, coefficients, outlook)
    return with_time_to_recover(partial(_plan, policy), problem)


def _plan(policy: str, problem: Problem) -> Plan:
    if policy == "paper" or (policy == "mpdr" and is_basic(problem.plant)):
        return with_usual_setups(partial(with_bans, lambda x: by_rule(x, tuned(x))), problem)
    if policy not in SIMPLE:
        return METHODS[policy](problem)
    (a, b, d), crews = SIMPLE[policy], np.ones(len(problem.plant.crews))
    parameters = Parameters(a=a * crews, B=b * crews, c=0, D=np.full(len(problem.items), d))
    rule = partial(by_rule, parameters=parameters, staff_for_stock=policy != "steady", churn=True)
    return with_usual_setups(rule, problem)
