"""A plan with setups: first their months, then any method within those, and a bound over all."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mpdr_core.model.formulation import as_if_sold
from mpdr_core.model.parts.setups import has_setups, least_lots, with_setups_in
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Problem, Unplannable
from mpdr_core.solve.feasibility.bans import with_rates_capped
from mpdr_core.solve.feasibility.staff import before_rounding
from mpdr_core.solve.optimum.cheapest import Optimiser
from mpdr_core.solve.optimum.steadying import steadied
from mpdr_core.solve.setups.search import Search
from mpdr_core.wording import counted

MOST_CELLS = 2_500
"""Items with setups, times months."""

progress = logging.getLogger("mpdr.progress")


def with_setups(
    method: Callable[[Problem], Plan], problem: Problem, *, steady: bool = False
) -> Plan:
    """If the method holds `steady`, so do the months that are set up."""
    if not (problem.settings.plan.setups and (cells := has_setups(problem)).any()):
        return method(problem)
    items = int(cells.any(axis=1).sum())
    if items * problem.months > MOST_CELLS:
        raise Unplannable(
            f"{items:,} items have a setup, a least lot or a batch, and with plan.setups the "
            f"limit is {MOST_CELLS // problem.months:,} over {problem.months} months. Give them "
            "only for the items where they matter most."
        )
    capped = with_rates_capped(problem)
    without = Optimiser(
        capped
    ).in_fractions.decisions  # which says why, if there is no plan even so
    money = Plan.of(capped, without).total_cost
    progress.info(f"Choosing the months in which to set up {counted(items, 'item')}")
    aim = before_rounding(steadied(capped, without) if steady else capped)
    plan, bound = _within_setups(method, problem, aim, money)

    leavers, bound = plan.decisions["leavers"], np.inf if steady else bound
    if steady or not np.allclose(leavers, problem.leavers(plan.decisions["headcount"]), atol=1e-6):
        progress.info("Proving how near the best possible the setups are")
        bound = min(bound, Search(capped.with_leavers(leavers), money).bound())
    # The search's tolerance is wider than a plan's own.
    return replace(plan, problem=problem, lower_bound=min(bound, plan.total_cost))


def _within_setups(
    method: Callable[[Problem], Plan], problem: Problem, aim: Problem, money: float
) -> tuple[Plan, float]:
    """With the search's bound for its `aim`. Whole units may not fit where fractions do."""
    for whole_units in (False, True) if problem.whole else (False,):
        months, bound = Search(aim, money, whole_units=whole_units).run()
        if months is None:
            break
        with suppress(Unplannable):
            return method(with_setups_in(problem, months)), bound
    raise Unplannable(
        "No plan was found that has room for its setups and least lots and keeps every limit, "
        "though there is one without them. Allow more overtime or machine hours, lower a least "
        "lot, or ease a limit on stock."
    )


def with_usual_setups(rule: Callable[[Problem], Plan], problem: Problem) -> Plan:
    """For a rule that knows nothing of them: in each month in which the last lot has run out.

    If that leaves no plan, it gets the months that a search finds.
    """
    if not problem.settings.plan.setups:
        return rule(problem)
    wanted = problem.stock_cost.target - as_if_sold(problem).base_stock
    months, supplied = np.zeros(wanted.shape, bool), np.zeros(len(wanted))
    for t, lot in enumerate(least_lots(problem).T):
        months[:, t] = (wanted[:, t] > supplied) & problem.may_build[:, t]
        supplied = np.where(months[:, t], np.maximum(wanted[:, t], supplied + lot), supplied)
    with suppress(Unplannable):
        return replace(rule(with_setups_in(problem, months)), problem=problem)
    return with_setups(rule, problem)
