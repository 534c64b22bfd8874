"""Whole people. Headcount and leavers are rounded together, so hires and layoffs are whole too."""

import numpy as np

from mpdr_core.model.decision import Decisions
from mpdr_core.model.parts import Hours, Materials, People, Production, is_basic
from mpdr_core.model.problem import Problem
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement, total
from mpdr_core.solve.feasibility.infeasibility import infeasibility
from mpdr_core.solve.feasibility.staff import Staff

CHURN_MONTHS = 3


def whole_people(problem: Problem, decisions: Decisions) -> Decisions:
    """The nearest whole staff that keeps its limits and can build what is committed."""
    program = Program()
    staff = Staff(problem, program, whole=True)
    if is_basic(problem.plant, but=(Materials,)):  # items need not be stated, which keeps it small
        parts, built = [People(), Production(), Hours()], problem.committed[0]
        stated = Statement(problem, program, parts, production=built, **staff.given)
        stated.require_limits(program, but=["production"])
    else:
        stated = Statement(problem, program, (), **staff.given)
        stated.require_limits(program)
    program.minimise(*staff.distance(stated, decisions))
    if program.solve(staff.whole) is None:
        raise infeasibility(problem, whole_people=True)
    return staff.solved(decisions)


def without_churn(problem: Problem, decisions: Decisions) -> Decisions:
    """With no hire and layoff near each other, where dropping both costs no more within limits."""
    stated, months = Statement.of(problem, decisions), np.arange(problem.months)
    cost, q = total(stated.costs()), stated.quantities
    hires, layoffs = q["hires"] - np.nan_to_num(problem.settled_hires), q["layoffs"]
    for crew, hired, laid_off in np.argwhere((hires[:, :, None] > 0) & (layoffs[:, None] > 0)):
        people = round(min(hires[crew, hired], layoffs[crew, laid_off]))
        while people and abs(hired - laid_off) <= CHURN_MONTHS:
            change = np.zeros_like(hires)
            change[crew] = people * ((months >= laid_off) * 1.0 - (months >= hired))
            steadier = decisions | {"headcount": decisions["headcount"] + change}
            trial = Statement.of(problem, steadier)
            if not trial.breaches() and total(trial.costs()) <= cost + 1e-12 * abs(cost):
                return without_churn(problem, steadier)
            people //= 2
    return decisions
