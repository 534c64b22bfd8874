"""The problem whose optimum holds still: it moves from the plan in force only where that pays.

The constants were chosen on panels of M3's monthly series, and on no others.
"""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from mpdr_core.arrays import CrewMonths, Flags, Floats, ItemMonths, running_total
from mpdr_core.model.decision import Decisions
from mpdr_core.model.formulation import copied
from mpdr_core.model.problem import Problem
from mpdr_core.model.statement import Statement, total
from mpdr_core.model.steadiness import Anchor, Shortfall, SmoothOvertime, Steadiness
from mpdr_core.plant.situation import Situation
from mpdr_core.solve.optimum.cheapest import Optimiser

PERSON = 0.12
"""The price of a person more or fewer in a month than the plan in force has, in months' wages."""
UNIT = 1.5
"""That of a unit, in months of its holding cost. It is at most half the cost of a shortage."""
NEAREST, FARTHEST = 3, 0.5
"""Prices fall to `FARTHEST` times these in the last month. That of a person has `NEAREST` times
more on top in the first month, and half as much on top in each month after."""
SHOCK = 0.1
"""If a crew's work changes by more than this share, prices fall with the square of the change."""
SMOOTHING = 0.2
"""The width of the corner of overtime, in errors of the forecast of hours."""
WARINESS, MOST_WARINESS = 0.75, 0.2
"""A layoff weighs this share more than it costs, up to that share of the wages it can save."""
MUCH_OUTSIDE = 0.1
"""The corner narrows to nothing as this share of a crew's work is cheaper outside."""
NEGLIGIBLE = 1e-5


def steadied(problem: Problem, best: Decisions) -> Problem:
    """`best` is the optimum of the problem as it stands."""
    terms, overtime = copied(problem.terms), _smooth_overtime(problem)
    terms.hours["overtime_cost"] -= overtime.rate
    if problem.outlook.level_error:
        most = MOST_WARINESS * problem.months * terms.people.wage
        terms.people["layoff_cost"] += np.minimum(WARINESS * terms.people.layoff_cost, most)
    steadiness = Steadiness(*_anchors(problem, best), overtime, _later_hires(problem))
    return replace(problem, terms=terms, steadiness=steadiness)


def forgone_saving(steady: Problem, held: Decisions) -> float | None:
    """What `held`, the optimum of `steady`, would save with no plan in force to hold to.

    That allows for the forecast's error, as the plan does. Both are in fractions, and must differ
    by a whole step, so that the cost of rounding does not pass for a saving.
    """
    assert steady.steadiness
    people, units, *_ = steady.steadiness
    if not (people.price.any() or units.price.any()):
        return None
    people, units = (each._replace(price=0 * each.price) for each in (people, units))
    unanchored = steady.steadiness._replace(headcount=people, production=units)
    moved = Optimiser(free := replace(steady, steadiness=unanchored)).in_fractions.decisions
    people_apart, units_apart = (abs(held[x] - moved[x]) for x in ("headcount", "production"))
    if steady.whole and people_apart.max() < 1 and (units_apart < steady.step.clip(1)).all():
        return None
    dearer, cheaper = (total(Statement.of(free, each).costs()) for each in (held, moved))
    return dearer - cheaper if dearer - cheaper > NEGLIGIBLE * abs(cheaper) else None


def this_months_plan(problem: Problem, best: Decisions) -> Decisions | None:
    """The plan held to, if it has all these months and as many people leave it as leave `best`."""
    situation, span = _anchored(problem), (problem.first_month, problem.months)
    kept = {name: situation.decided(name, problem.months) for name in ("headcount", "leavers")}
    kept |= {x: getattr(situation.in_force, x).over(*span) for x in ("production", "subcontracted")}
    kept |= {each.name: each.in_force(situation, *span) for each in problem.further}
    if any(np.isnan(figures).any() for figures in kept.values()):
        return None
    more = running_total(problem.leavers(kept["headcount"]) - problem.leavers(best["headcount"]))
    fits = np.abs(kept["leavers"] - problem.leavers(kept["headcount"])).max() < 1
    return best | kept if fits and np.abs(more).max() < 0.5 else None


def _anchored(problem: Problem) -> Situation:
    situation = problem.situation
    return replace(situation, in_force=situation.anchor or situation.in_force)


def _anchors(problem: Problem, best: Decisions) -> tuple[Anchor, Anchor]:
    situation, terms, months = _anchored(problem), problem.terms, problem.months
    people = situation.decided("headcount", months)
    units = situation.in_force.production.over(problem.first_month, months)
    nearness = np.linspace(1, FARTHEST, months)
    person = PERSON * terms.people.wage * (nearness + NEAREST / 2 ** np.arange(months))
    form = problem.stock_cost
    unit = np.fmin(UNIT * form.holding, np.where(form.backorder > 0, form.backorder / 2, np.nan))
    trust = (SHOCK / _change_in_work(problem, units, best["production"]).clip(SHOCK)) ** 2
    of_items = problem.plant.crew_shares.T @ trust
    return _anchor(people, trust * person), _anchor(units, of_items * unit * nearness)


def _change_in_work(problem: Problem, units: ItemMonths, best: ItemMonths) -> Floats:
    """A column of how far each crew's hours for `best` are from those for `units`, as a share.

    It is at least that of the whole plant, and a helper's is that of the crew it helps.
    """
    then, now = (
        problem.required_hours(np.where(np.isnan(units), 0, each)).sum(axis=1)
        for each in (units, best)
    )
    own = (abs(now - then) / then.clip(1e-6))[[crew.works_for for crew in problem.plant.crews]]
    return np.asarray(own.clip(abs(now.sum() - then.sum()) / max(then.sum(), 1e-6))[:, None])


def _anchor(figures: Floats, price: Floats) -> Anchor:
    return Anchor(np.nan_to_num(figures), np.where(np.isnan(figures), 0, price))


def _later_hires(problem: Problem) -> Shortfall:
    """Whoever is missing at the end, of the people that the year around it needs, must be hired.

    Without this the last months would not replace their leavers, though later runs will. They
    will not where a horizon of overtime costs less than the hire.
    """
    shares, terms = problem.plant.crew_shares, problem.terms
    effort = problem.hours_per_unit_ahead / problem.utilization_ahead
    work = (effort * problem.plant.bill.exploded(problem.demand_ahead))[:, -12:].sum(axis=1)
    work *= 1 - _is_cheaper_outside(problem).mean(axis=1)
    needed = shares @ work / max(problem.hours_per_worker_ahead[-12:].sum(), 1)
    premium = problem.hours_per_worker.sum() * (terms.hours.overtime_cost - problem.hourly_wage)
    goes_on = problem.outlook.level_error > 0 and problem.settings.plan.ending == "carry"
    is_last = (np.arange(problem.months) == problem.months - 1) * goes_on
    price = np.minimum(terms.people.hire_cost, premium.clip(0))
    return Shortfall(np.outer(needed, is_last), price * is_last)


def _is_cheaper_outside(problem: Problem) -> Flags:
    """Whether buying a unit, or giving up its sale, costs less than making it in regular time."""
    price = problem.terms.of_items
    making = problem.labour_cost + np.nan_to_num(price("production_cost"))
    making = problem.plant.bill.rolled_up(making)
    return np.asarray(np.fmin(price("subcontract_cost"), price("lost_sale_cost")) < making)


def _smooth_overtime(problem: Problem) -> SmoothOvertime:
    """Months that a later run can still change will not be worked as they are forecast.

    So the first hours of overtime or of idle time in them count for about their wage, and a small
    gap between work and people is not yet a reason to hire or to lay off. A crew with much
    work that is cheaper outside keeps its corner, or it would stand idle and give that work away.
    """
    hours, frozen = problem.terms.hours, problem.settings.plan.frozen_months
    months_open = (np.arange(problem.months) - frozen).clip(0)
    work = problem.required_hours(problem.gross_demand).mean(axis=1, keepdims=True)
    width: CrewMonths = SMOOTHING * problem.outlook.level_error * np.sqrt(months_open) * work
    outside = problem.required_hours(problem.gross_demand * _is_cheaper_outside(problem))
    width *= (1 - outside.mean(axis=1, keepdims=True) / work.clip(1e-6) / MUCH_OUTSIDE).clip(0)
    rate = np.where(width > 0, hours.overtime_cost - hours.idle_saving, 0)
    wage = problem.hourly_wage - hours.idle_saving
    share = np.divide(wage, rate, out=np.ones_like(rate), where=rate > 0).clip(1e-6, 0.9)
    return SmoothOvertime(rate, np.where(width > 0, width, 1), logit(share))
