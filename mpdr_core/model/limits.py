"""What the limits leave open, which of them conflict, and which a plan meets or breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Flags, Floats, Monthly
from mpdr_core.model.problem import Bound, Decisions, Problem, Unplannable
from mpdr_core.months import Month, label
from mpdr_core.wording import figure, joined, listed

TOLERANCE = 1e-6
OVERTIME = "hours.max_overtime"


@dataclass(frozen=True)
class Reached:
    """A limit, and the months in which a plan stands at it or beyond it."""

    name: str
    months: tuple[Month, ...]


@dataclass(frozen=True)
class _Edge:
    """The least or most people a month can have, and the limits that make it so."""

    people: float
    because: tuple[str, ...]

    def __str__(self) -> str:
        return joined(list(dict.fromkeys(self.because))) or "turnover"


def tightest(bounds: tuple[Bound, ...], months: int) -> tuple[Monthly, Monthly]:
    unbounded = np.full(months, np.inf)
    return (
        np.max([-unbounded, *(bound.low for bound in bounds)], axis=0),
        np.min([unbounded, *(bound.high for bound in bounds)], axis=0),
    )


def headcount_bounds(problem: Problem) -> tuple[Bound, ...]:
    """The stated bounds, and the people that fixed production needs within the overtime limit."""
    hours, most = problem.required_hours(problem.committed[0]), problem.most_hours_per_worker
    needed = np.divide(hours, most, out=np.where(hours > 0, np.inf, 0), where=most > 0)
    name = f"{OVERTIME} on the production of {joined(list(problem.limits.fixed_by))}"
    return (*problem.limits.headcount, Bound(name, needed, np.full(problem.months, np.inf)))


def corridor(problem: Problem) -> tuple[Monthly, Monthly]:
    """The least and most headcount of each month from which all later limits can be kept."""
    least, most = _reachable(problem)
    low, high = np.array([e.people for e in least]), np.array([e.people for e in most])
    fewest_hires, most_hires = tightest(problem.limits.net_hires, problem.months)
    staying, leavers = 1 - problem.turnover, problem.known_leavers
    for t in range(problem.months - 1, 0, -1):
        low[t - 1] = max(low[t - 1], (low[t] + leavers[t] - most_hires[t]) / staying)
        high[t - 1] = min(high[t - 1], (high[t] + leavers[t] - fewest_hires[t]) / staying)
    return low, np.maximum(low, high)


def _reachable(problem: Problem) -> tuple[list[_Edge], list[_Edge]]:
    """Follow the fewest and the most people forward, and refuse where they cross."""
    least = [_Edge(problem.opening_headcount, ())]
    most = list(least)
    bounds = headcount_bounds(problem)
    for t in range(problem.months):
        month = label(problem.first_month + t)
        lows = [_Edge(bound.low[t], (bound.name,)) for bound in bounds]
        highs = [_Edge(np.inf, ()), *(_Edge(bound.high[t], (bound.name,)) for bound in bounds)]
        for bound in problem.limits.net_hires:
            for other in problem.limits.net_hires:
                if bound.low[t] > other.high[t]:
                    raise Unplannable(
                        f"In {month}, {bound.name} and {other.name} cannot both hold. "
                        "Ease one of them."
                    )
            for edges, last, change in (lows, least[-1], bound.low), (highs, most[-1], bound.high):
                staying = last.people * (1 - problem.turnover) - problem.known_leavers[t]
                if np.isfinite(change[t]):
                    edges.append(_Edge(staying + change[t], (*last.because, bound.name)))
        low, high = max(lows, key=lambda e: e.people), min(highs, key=lambda e: e.people)
        if low.people > high.people + TOLERANCE:
            raise Unplannable(
                f"In {month} the limits cannot all hold: at least {figure(low.people)} people "
                f"under {low}, but at most {figure(high.people)} under {high} (starting from "
                f"{figure(problem.opening_headcount)}). Ease one of them."
            )
        least.append(low)
        most.append(high)
    return least[1:], most[1:]


def out_of_reach(problem: Problem, whole: bool) -> Unplannable:
    """The refusal for limits that only conflict once production, or rounding, is counted."""
    month = label(problem.first_month + problem.months - 1)
    short = problem.limits.final_stock > problem.base_stock[:, -1]
    names = list(problem.limits.fixed_by)
    if problem.hours.max_overtime is not None:
        names.append(OVERTIME)
        names += [name for edge in _reachable(problem)[1] for name in edge.because]
    if short.any():
        items = listed(np.array(problem.items)[short])
        names.insert(0, f"the final_stock of {items}")
    else:
        names += [bound.name for bound in problem.limits.headcount + problem.limits.net_hires]
    how = " in whole people and units" if whole else ""
    return Unplannable(
        f"By {month} these limits cannot all hold{how}: {joined(list(dict.fromkeys(names)))}. "
        "Ease one of them."
    )


def broken(problem: Problem, decisions: Decisions) -> tuple[Reached, ...]:
    found = [(name, room < -TOLERANCE) for name, room in _room(problem, decisions)]
    fixed = problem.limits.fixed_production, problem.limits.fixed_subcontracted
    for wanted, chosen in zip(fixed, (decisions.production, decisions.subcontracted), strict=True):
        found.append(
            ("fixed production", np.nan_to_num(np.abs(chosen - wanted)).max(axis=0) > TOLERANCE)
        )
    return _reached(problem, found)


def binding(problem: Problem, decisions: Decisions, whole: bool) -> tuple[Reached, ...]:
    """The limits that leave no room; in whole units, none for one more of the longest job."""
    hours = problem.hours_per_worker * np.maximum(decisions.headcount, 1)
    one_unit = np.minimum(problem.effort.max(axis=0) / np.maximum(hours, 1), 0.02)
    margin = {OVERTIME: np.maximum(one_unit * whole, 1e-5)}
    found = [(name, room <= margin.get(name, 1e-5)) for name, room in _room(problem, decisions)]
    return _reached(problem, found)


def _reached(problem: Problem, found: list[tuple[str, Flags]]) -> tuple[Reached, ...]:
    months: dict[str, set[Month]] = {}
    for name, flags in found:
        for t in np.flatnonzero(flags):
            months.setdefault(name, set()).add(problem.first_month + int(t))
    return tuple(Reached(name, tuple(sorted(when))) for name, when in months.items())


def _room(problem: Problem, decisions: Decisions) -> Iterator[tuple[str, Floats]]:
    """How far inside each limit the plan stands each month, relative to the plant's size."""
    limits, headcount = problem.limits, decisions.headcount
    size = np.maximum(headcount, 1)
    net_hires = problem.net_hires(headcount, decisions.leavers)
    for values, bounds in (headcount, limits.headcount), (net_hires, limits.net_hires):
        for bound in bounds:
            yield bound.name, np.minimum(values - bound.low, bound.high - values) / size
    if problem.hours.max_overtime is not None:
        most = problem.most_hours_per_worker
        spare = most * headcount - problem.required_hours(decisions.production)
        shut = (problem.hours_per_worker == 0) & (spare >= 0)
        yield OVERTIME, np.where(shut, np.inf, spare / np.maximum(most * size, 1))
    stock = problem.closing_stock(decisions.production, decisions.subcontracted)[:, -1]
    above = (stock - limits.final_stock) / np.maximum(problem.demand.max(axis=1), 1)
    yield "final_stock", np.append(np.full(problem.months - 1, np.inf), above.min())
