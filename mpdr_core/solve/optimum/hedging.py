"""Next month's decisions at the least mean cost over a few paths of the plant's demand level.

The optimum takes the forecast as certain, so it hires and lays off at each revision. Here each path
has a plan of its own, and all of them share what must be decided before anyone knows the path.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from mpdr_core.arrays import Flags, Floats, Monthly
from mpdr_core.model.decision import Decisions
from mpdr_core.model.formulation import copied, formulate
from mpdr_core.model.parts.setups import with_setups_in
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.model.statement import Statement
from mpdr_core.solve.feasibility.staff import before_rounding
from mpdr_core.solve.optimum.cheapest import solvers_for

PATHS = 5
LASTING = 0.5
"""The share of a month's error in total hours that is a change of level, and stays."""
LAYOFF_WEIGHT = 4 / 3
"""A path knows its future after the first month, and so underrates waiting before a layoff."""
CLOSE = 2e-5
SHARED = ("headcount", "required_hours", "production", "subcontracted")


def hedge(problem: Problem, optimum: Decisions) -> Decisions:
    """The plan of the forecast's own path, in fractions. `optimum` is the best for it alone."""
    levels = _levels(problem.outlook.level_error, problem.outlook.demand.shape[1])
    paths = [_on_path(problem, level, optimum) for level in levels]
    shared = dict.fromkeys((*SHARED, *(x.name for x in problem.further)), _committed(problem))
    shared["hires"] = _recruited(problem)
    for kind in solvers_for(problem, PATHS):
        own = kind(_wary(problem))
        for path in paths:
            other = kind(_wary(path), beside=own)
            other.apply_limits(path)
            for name in [n for n in shared if n in own.quantities]:
                apart = other.quantities[name] - own.quantities[name]
                own.program.bound_rows(0, own.program.rows(apart, shared[name]), 0)
        if found := own.solve(before_rounding(problem), CLOSE):
            return found.decisions
    raise ArithmeticError("the paths of demand admit no plan, though the forecast does")


def commitments(problem: Problem, hedged: Decisions) -> list[Limit]:
    """The people and hours of those decisions, as limits on the plan for the forecast itself."""
    q, now = Statement.of(problem, hedged).quantities, _committed(problem)
    net_hires, later = q["net_hires"], _recruited(problem)
    fewest = np.where(now | (later & (net_hires > 0)), net_hires, np.nan)
    most = np.where(now, net_hires, np.where(later, net_hires.clip(0), np.nan))
    names = "required_hours", *(each.name for each in problem.further)
    fixed = {name: np.where(now, q[name], np.nan) for name in names}
    return [Limit("", "net_hires", fewest, most), *(Limit("", n, x, x) for n, x in fixed.items())]


def _levels(error: float, months: int) -> Floats:
    """Demand over its forecast, on the equally likely paths either side of the forecast's own."""
    scores = ndtri((np.arange(PATHS) + 0.5) / PATHS)
    scores = np.delete(scores / scores.std(), PATHS // 2)
    levels = np.exp(np.outer(scores, LASTING * error * np.sqrt(np.arange(months))))
    return np.asarray(levels / levels.mean(axis=0))


def _on_path(problem: Problem, level: Monthly, optimum: Decisions) -> Problem:
    """Its limits give way as far as the forecast's optimum would break them there.

    A real plan keeps them only for its forecast too, and this way no path can be impossible.
    """
    outlook = problem.outlook
    outlook = replace(outlook, demand=outlook.booked + level * outlook.unbooked)
    path = formulate(problem.situation, problem.coefficients, outlook, terms=problem.terms)
    path = before_rounding(path)
    # The paths share units and hours, so a unit must take as long on each.
    path = replace(path, hours_per_unit_ahead=problem.hours_per_unit_ahead)
    lost = np.minimum(optimum["lost"], path.demand)
    given = optimum | {"lost": lost}
    if problem.setups is not None:
        path, given["setups"] = with_setups_in(path, problem.setups), problem.setups.astype(float)
    met = Statement.of(path, given).quantities
    return replace(
        path, limits=tuple(x.eased(met[x.quantity], met[x.quantity]) for x in path.limits)
    )


def _wary(problem: Problem) -> Problem:
    terms = copied(problem.terms)
    for name in "layoff_cost", "layoff_cost_squared":
        terms.people[name] *= LAYOFF_WEIGHT
    return replace(problem, terms=terms)


def _committed(problem: Problem) -> Flags:
    """Next month, and those after it that the next run will find frozen."""
    return np.arange(problem.months) <= problem.settings.plan.frozen_months


def _recruited(problem: Problem) -> Flags:
    """Each crew's month of starting, for those whose recruiting must begin now."""
    lead = np.array([[crew.people.hire_lead_months] for crew in problem.plant.crews])
    return np.asarray((np.arange(problem.months) == lead) & ~_committed(problem))
