"""The plan nearest to a given one that keeps every limit, found by HiGHS."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import milp

from mpdr_core.arrays import Floats
from mpdr_core.model.limits import broken, headcount_bounds, out_of_reach, tightest
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.model.program import Program

UNPLANNED_LAYOFF = 100
"""Rounding should cost nobody a job, so a layoff of its own making weighs this many people."""


def within_limits(problem: Problem, decisions: Decisions, whole: bool = False) -> Decisions:
    """`decisions` if they keep every limit, or else the nearest that do, in hours of work."""
    if not broken(problem, decisions):
        return decisions
    program = _staffing(problem, decisions, whole)
    _add_supply(program, problem, decisions, whole)
    found = _solve(program, problem, whole, gap=0.2)
    shape = decisions.production.shape
    return Decisions(
        found["headcount"],
        found["leavers"],
        found["built"].reshape(shape),
        found["bought"].reshape(shape),
    )


def whole_people(problem: Problem, decisions: Decisions) -> Decisions:
    """Headcount and leavers rounded together, so that hires and layoffs are whole too."""
    found = _solve(_staffing(problem, decisions, whole=True), problem, whole=True, gap=0)
    return replace(decisions, headcount=found["headcount"], leavers=found["leavers"])


def _staffing(problem: Problem, decisions: Decisions, whole: bool) -> Program:
    months = problem.months
    before, so_far = np.eye(months, k=-1), np.tri(months)
    opening = problem.opening_headcount * np.eye(months)[0]
    planned = problem.net_hires(decisions.headcount, decisions.leavers)
    program = Program()
    program.variables("headcount", months, *tightest(headcount_bounds(problem), months), 0, whole)
    program.variables("hired", months, *tightest(problem.limits.net_hires, months), 0, whole)
    program.variables("leavers", months)
    program.variables("unplanned", months, cost=UNPLANNED_LAYOFF * whole)

    balance = {"headcount": np.eye(months) - before, "leavers": 1, "hired": -1}
    program.require(opening, balance, opening)
    expected = problem.turnover * opening + problem.known_leavers
    slack = 0.999 if whole else 0
    turnover = {"leavers": 1, "headcount": -problem.turnover * before}
    program.require(expected - slack, turnover, expected + slack)
    layoffs = np.ceil(np.maximum(-planned, 0) - 1e-3)
    program.require(-layoffs, {"hired": 1, "unplanned": 1}, np.inf)

    program.stay_near({"headcount": 1}, decisions.headcount, 1)
    program.stay_near({"hired": so_far}, np.cumsum(planned), 0.9)
    program.stay_near({"leavers": so_far}, np.cumsum(decisions.leavers), 1.1)
    return program


def _add_supply(program: Program, problem: Problem, decisions: Decisions, whole: bool) -> None:
    items, months = decisions.production.shape
    people = (problem.effort / max(problem.hours_per_worker.max(), 1)).ravel()
    later_is_nearer = np.tile(np.linspace(1.2, 1, months), items)
    for name, fixed, free, planned in (
        ("built", problem.committed[0], problem.may_build, decisions.production),
        ("bought", problem.committed[1], problem.may_buy, decisions.subcontracted),
    ):
        high = np.where(free, np.inf, fixed)
        program.variables(name, fixed.size, fixed.ravel(), high.ravel(), 0, whole)
        program.stay_near({name: 1}, planned.ravel(), people * later_is_nearer)

    by_item = sparse.kron(sparse.eye_array(items), np.ones((1, months)))
    committed = (problem.committed[0] + problem.committed[1]).sum(axis=1)
    least = committed + problem.limits.final_stock - problem.base_stock[:, -1]
    most = committed + problem.limits.most_supply
    program.require(least, {"built": by_item, "bought": by_item}, most)
    if problem.hours.max_overtime is not None:
        by_month = sparse.kron(np.ones((1, items)), sparse.eye_array(months))
        hours = by_month @ sparse.diags_array(problem.effort.ravel())
        program.require(-np.inf, {"built": hours, "headcount": -problem.most_hours_per_worker}, 0)


def _solve(program: Program, problem: Problem, whole: bool, gap: float) -> dict[str, Floats]:
    integral, low = program.column("whole"), program.column("low")
    result = milp(
        program.column("cost"),
        integrality=integral,
        bounds=(low, program.column("high")),
        constraints=program.constraints(),
        options={"mip_rel_gap": gap, "node_limit": 2_000},
    )
    if result.x is None:
        raise out_of_reach(problem, whole)
    found = program.split(np.maximum(np.where(integral, np.round(result.x), result.x), low) + 0.0)
    found["leavers"] = problem.previous(found["headcount"]) + found["hired"] - found["headcount"]
    if not whole:
        found["leavers"] = problem.leavers(found["headcount"])
    return found
