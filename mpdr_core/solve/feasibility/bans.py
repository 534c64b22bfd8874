"""A cost that is meant as a ban is planned as one: as a limit of 0, wherever that can be kept.

Left as a price, it would drown the real costs in a solver's tolerance, and an hour that the rule or
rounding left over would cost more than the whole plan.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mpdr_core.arrays import Flags, Floats
from mpdr_core.model.decision import Decisions
from mpdr_core.model.formulation import copied
from mpdr_core.model.parts import Hours, Machines, People
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Limit, Problem, Unplannable
from mpdr_core.model.statement import Statement
from mpdr_core.solve.optimum.cheapest import Optimiser

PROHIBITIVE, CAPPED, DEAREST = 1e2, 1e4, 1e7
"""In months of all the ordinary costs, for a month's usual quantity: from where a rate is a ban;
what the least such rate is lowered to, with the others in proportion; and what none may pass."""
UNUSED = 0.01
"""Of a person, an hour or a unit. A squared cost never brings its quantity quite to 0."""

Cells = dict[str, Flags]


class _Rate(NamedTuple):
    """The problem's own array of `prices`, the `quantity` they are paid on, and its usual size."""

    prices: Floats
    quantity: str
    usual: Floats | float


def with_bans(method: Callable[[Problem], Plan], problem: Problem) -> Plan:
    """Where the optimum cannot do without what is prohibitive, that keeps a very high price."""
    capped, dear = _capped(problem)
    if not dear:
        return method(problem)
    optimiser = Optimiser(capped)
    used = _used(capped, optimiser.in_fractions.decisions)
    needed = {name: cells & (used[name] > UNUSED) for name, cells in dear.items()}
    pays = any(cells.any() for cells in needed.values())
    try:
        found = method(_banned(capped, {name: dear[name] & ~needed[name] for name in dear}))
    except Unplannable:  # whole people and units may need what fractions do not
        found, pays = method(capped), True

    # No rate was raised, so what bounds the capped cost bounds the true one.
    plan, bound = Plan.of(problem, found.decisions), optimiser.lower_bound(found.decisions)
    plan = replace(plan, method=found.method, parameters=found.parameters, lower_bound=bound)
    if not pays:
        return replace(
            plan,
            prices=optimiser.prices,
            optimal_cost=found.optimal_cost,
            forgone_saving=found.forgone_saving,
        )
    with suppress(Unplannable, ArithmeticError):
        bound = max(bound, Optimiser(problem, money=plan.total_cost).lower_bound(plan.decisions))
    return replace(plan, lower_bound=bound)


def with_rates_capped(problem: Problem) -> Problem:
    """No plan costs more so, and a solver can weigh every rate."""
    return _capped(problem)[0]


def all_banned(problem: Problem) -> Problem:
    """With a limit of 0 for every prohibitive cost, whether or not that can be kept."""
    capped, dear = _capped(problem)
    return _banned(capped, dear) if dear else problem


def _rates(problem: Problem) -> dict[str, _Rate]:
    terms, form, scale = problem.terms, problem.stock_cost, problem.item_scale
    people, hours = _usual_staff(problem)
    certain = np.where(form.spread[:, None] * form.uncertain == 0, scale, 0)
    return {
        "wage": _Rate(terms.people.wage, "headcount", people),
        "hire": _Rate(terms.people.hire_cost, "hires", people),
        "hire_squared": _Rate(terms.people.hire_cost_squared, "hires", people),
        "layoff": _Rate(terms.people.layoff_cost, "layoffs", people),
        "layoff_squared": _Rate(terms.people.layoff_cost_squared, "layoffs", people),
        "overtime": _Rate(terms.hours.overtime_cost, "overtime_hours", hours),
        "machine": _Rate(
            terms.machines.overtime_cost, "machine_overtime", problem.plant.machine_hours @ scale
        ),
        "production": _Rate(terms.of_items("production_cost"), "production", scale),
        "subcontracting": _Rate(terms.of_items("subcontract_cost"), "subcontracted", scale),
        "lost": _Rate(terms.of_items("lost_sale_cost"), "lost", scale),
        "holding": _Rate(form.holding, "closing_stock", certain),
        "backorder": _Rate(form.backorder, "backlog", certain),
        "ending": _Rate(problem.ending_charge[:, None], "short_at_end", scale[:, :1]),
    }


def _usual_staff(problem: Problem) -> tuple[float, float]:
    """People, and their hours in a month."""
    people = max(problem.opening_headcount, 1)
    return people, people * max(problem.hours_per_worker.max(), 1)


def _unbannable(problem: Problem) -> float:
    """A month's costs that no limit stands for, as that of stock where demand is uncertain."""
    form, rates, hours = problem.stock_cost, problem.terms.hours, _usual_staff(problem)[1]
    scatters = form.spread[:, None] * form.uncertain > 0
    of_stock = (
        scatters * (form.holding + form.backorder) + form.penalty * problem.item_scale
    ) * problem.item_scale
    an_hour = abs(rates.idle_saving) + abs(rates.load_cost) + rates.imbalance_cost_squared * hours
    return float(of_stock.sum() + an_hour.sum() * hours) / problem.months


def _capped(problem: Problem) -> tuple[Problem, Cells]:
    """With prohibitive rates lowered to what a solver can weigh; and which they are.

    They are those above the first wide gap among all the rates, each taken at its usual quantity.
    """
    amounts = {name: np.nan_to_num(x.prices * x.usual) for name, x in _rates(problem).items()}
    rising = np.sort(np.concatenate([each.ravel() for each in amounts.values()]))
    below = _unbannable(problem) + np.append(0, rising[:-1].cumsum()) / problem.months
    below = np.maximum(below, amounts["wage"][0].min())
    if not len(gaps := np.flatnonzero((rising > PROHIBITIVE * below) & (below > 0))):
        return problem, {}
    least, ordinary = rising[gaps[0]], below[gaps[0]]
    capped, dear = _copy(problem), {name: each >= least for name, each in amounts.items()}
    for name, rate in _rates(capped).items():
        shares = np.minimum(CAPPED / least, DEAREST / amounts[name][dear[name]]) * ordinary
        rate.prices[dear[name]] *= shares.clip(max=1)
    return capped, dear


def _used(problem: Problem, decisions: Decisions) -> dict[str, Floats]:
    """What each rate is paid on."""
    q = Statement.of(problem, decisions).quantities
    q["backlog"] = -q["closing_stock"]
    q["short_at_end"] = problem.ending_target[:, None] - q["closing_stock"][:, -1:]
    return {name: q.get(rate.quantity, 0) for name, rate in _rates(problem).items()}


def _banned(problem: Problem, cells: Cells) -> Problem:
    """The price goes with the ban wherever the rule's smoothed cost would still feel it."""
    problem = _copy(problem)
    terms, rates = problem.terms, _rates(problem)
    for name in rates.keys() - {"production", "lost"}:
        rates[name].prices[cells[name]] = 0
    terms.hours["overtime_cost"] = np.maximum(terms.hours.overtime_cost, terms.hours.idle_saving)
    terms.of_items("subcontract_cost")[cells["subcontracting"]] = np.nan
    terms.people["max"][cells["wage"]] = 0
    terms.people["max_hires"][cells["hire"] | cells["hire_squared"]] = 0
    terms.people["max_layoffs"][cells["layoff"] | cells["layoff_squared"]] = 0
    terms.hours["max_overtime"][cells["overtime"]] = 0
    terms.machines["max_overtime"][cells["machine"]] = 0

    none = {name: np.where(each, 0, np.nan) for name, each in cells.items()}
    at_end = cells["ending"] & (np.arange(problem.months) == problem.months - 1)
    target = np.where(at_end, problem.ending_target[:, None], np.nan)
    of_items = [
        Limit("production_cost", "production", high=none["production"]),
        Limit("lost_sale_cost", "lost", high=none["lost"]),
        Limit("max_stock", "closing_stock", high=none["holding"]),
        Limit("min_stock", "closing_stock", low=none["backorder"]),
        Limit("final_stock", "closing_stock", low=target),
    ]
    of_resources = (x for part in (People(), Hours(), Machines()) for x in part.limits(problem))
    return problem.with_limits(*of_resources, *of_items)


def _copy(problem: Problem) -> Problem:
    """One whose rates can be written to."""
    form = problem.stock_cost
    return replace(
        problem,
        terms=copied(problem.terms),
        stock_cost=form._replace(holding=form.holding.copy(), backorder=form.backorder.copy()),
        ending_charge=problem.ending_charge.copy(),
    )
