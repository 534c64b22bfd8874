"""What an error in each guess would do to next month's decision.

Under another value, the regret is the cost of the best plan that keeps next month as it was
decided, less that of the best plan. Both are in fractions, so it is never negative.

Next month is the first that is not frozen, and its decision takes in whom to start recruiting.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from mpdr_core.arrays import Flags
from mpdr_core.model.decision import Decisions
from mpdr_core.model.parts.setups import set_up_for
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import FROZEN, Limit, Problem, Unplannable
from mpdr_core.months import Month
from mpdr_core.review.guesses import Guess, guesses
from mpdr_core.solve.feasibility.bans import with_bans
from mpdr_core.solve.feasibility.recovery import with_time_to_recover
from mpdr_core.solve.optimum.cheapest import CLOSE, Optimiser

Kept = Literal["all", "people", "nothing"]

UNITS = ("production", "subcontracted")
HAIR = 1e-7
"""Keeps a headcount from counting as fixed, which would give its hires the leeway of rounding."""
MATTERS = 0.01
"""Of a month's cost: what a guess must add to the regret, for the decision to hang on it."""


class Outcome(NamedTuple):
    """Next month's `headcount` and `hours` of work in the best plan under that `value`.

    `kept` is all of the decision; or its people alone, where the limits would not allow its
    units; or nothing, and then there is no `regret`. Without any plan there are no figures.
    """

    value: float
    headcount: float | None = None
    hours: float | None = None
    regret: float | None = None
    kept: Kept = "nothing"


class Effect(NamedTuple):
    """It `matters` if it adds much to the regret, or if the decision cannot be kept whole."""

    name: str
    label: str
    unit: str
    value: float
    low: Outcome
    high: Outcome
    matters: bool

    @property
    def regret(self) -> float:
        return max(self.low.regret or 0, self.high.regret or 0)


@dataclass(frozen=True)
class Sensitivity:
    """`as_guessed` has every figure as it is. The `effects` with most regret come first."""

    month: Month
    as_guessed: Outcome
    effects: list[Effect]


def sensitivity(problem: Problem, decided: Decisions) -> Sensitivity:
    """Of next month's decision in the plan `decided` for that problem."""
    plan = Plan.of(problem, decided)
    decision = _Decision(plan)

    def effect(guess: Guess) -> Effect:
        low, high = (decision.under(x, guess.problem(x)) for x in (guess.low, guess.high))
        matters = any(end.kept != "all" or (end.regret or 0) > enough for end in (low, high))
        return Effect(guess.name, guess.label, guess.unit, guess.value, low, high, matters)

    with threadpool_limits(1):
        as_guessed = decision.under(1, problem)
        enough = (as_guessed.regret or 0) + MATTERS * abs(plan.total_cost) / problem.months
        effects = sorted(map(effect, guesses(problem)), key=lambda x: (-x.regret, not x.matters))
    return Sensitivity(plan.months[decision.t], as_guessed, effects)


class _Decision:
    """What a plan commits: its month `t`, and the hires that are to be recruited now."""

    def __init__(self, plan: Plan) -> None:
        problem, q = plan.problem, plan.figures
        in_force = problem.situation.in_force.headcount.over(plan.months[0], problem.months)
        self.t = int((~np.isnan(in_force[: problem.situation.frozen_months])).sum())
        months = np.arange(problem.months)

        def kept(name: str, cells: Flags) -> Limit:
            figures = np.where(cells, q[name], np.nan)
            return Limit("", name, figures, figures)

        leads = np.array([[crew.people.hire_lead_months] for crew in problem.plant.crews])
        hires = np.where((months == leads) & (leads > self.t), q["hires"], np.nan)
        # Recruiting nobody leaves layoffs open.
        recruits = Limit("", "net_hires", np.where(hires > 0, hires, np.nan), hires)
        others = [recruits, *(kept(each.name, months == self.t) for each in problem.further)]
        units = [kept(name, months == self.t) for name in UNITS]
        # If more or fewer leave, the hires and layoffs stand, unless only the headcount can.
        headcount = kept("headcount", months == self.t)
        unfixed = replace(headcount, low=headcount.low - HAIR)
        people = [[limit, *others] for limit in (kept("net_hires", months == self.t), unfixed)]
        expected = problem.leavers(q["headcount"])
        self._rounding = np.where(months <= self.t, q["leavers"] - expected, 0)
        self._headcount, self._production = q["headcount"], q["production"]
        self._ways: list[tuple[Kept, list[Limit]]] = [("all", [*x, *units]) for x in people]
        self._ways += [("people", limits) for limits in people]

    def under(self, value: float, problem: Problem) -> Outcome:
        """In both plans, leavers are rounded as they were up to the decision's month.

        If the frozen months' units no longer fit, they give way in both too.
        """
        rounding = np.maximum(self._rounding, -problem.leavers(self._headcount))
        problem = replace(problem, known_leavers=problem.known_leavers + rounding)
        problem = set_up_for(problem, self._production)
        thawed = (x for x in problem.limits if not (x.name == FROZEN and x.quantity in UNITS))
        variants = [(problem, self._ways)]
        variants += [(replace(problem, limits=tuple(thawed)), self._ways[2:])] * bool(self.t)
        for variant, ways in variants:
            with suppress(Unplannable, ArithmeticError):
                best = with_time_to_recover(partial(with_bans, _in_fractions), variant)
                figures = float(best.headcount[self.t]), float(best.required_hours[self.t])
                return Outcome(value, *figures, *_regret(best, ways))
        return Outcome(value)


def _regret(best: Plan, ways: list[tuple[Kept, list[Limit]]]) -> tuple[float | None, Kept]:
    """By the first of the ways to keep the decision that the limits allow."""
    for kept, limits in ways:
        with suppress(Unplannable, ArithmeticError):
            plan = with_bans(_in_fractions, best.problem.with_limits(*limits))
            regret = plan.total_cost - best.total_cost
            return (regret if regret > 2 * CLOSE * abs(best.total_cost) else 0.0), kept
    return None, "nothing"


def _in_fractions(problem: Problem) -> Plan:
    return Plan.of(problem, Optimiser(problem, explains=False).in_fractions.decisions)
