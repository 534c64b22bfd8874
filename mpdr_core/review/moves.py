"""A plan's large moves, each with the limits that would keep it or rule it out."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mpdr_core.arrays import Flags, Floats
from mpdr_core.model.parts.people import in_crew
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Limit
from mpdr_core.months import in_words
from mpdr_core.wording import counted

LARGE = 0.05
"""Of a crew's regular hours in a month: overtime, idle time, or work done ahead or bought in."""
GROWTH = 0.02
"""Of a crew's people, hired in a month beyond those who leave. Any layoff is large."""


class Move(NamedTuple):
    """`hours` are those that it adds or takes away, by which moves of any kind compare.

    `words` can begin a sentence. One that `is_settled` was frozen, pinned or recruited already.
    """

    kind: str
    subject: str | None
    months: range
    amount: float
    hours: float
    words: str
    keeping: tuple[Limit, ...]
    without: Limit
    is_settled: bool


def large_moves(plan: Plan) -> list[Move]:
    """The largest first, and the settled last. Months in a row of the same move are one."""
    found = *_of_people(plan), *_of_hours(plan), *_of_further_parts(plan), *_buying_in(plan)
    return sorted(found, key=lambda move: (move.is_settled, -move.hours))


def size_of(plan: Plan, kind: str) -> Floats:
    """Making up a backlog, or stock that is under its target, is not building ahead."""
    if kind in plan.figures:
        return np.asarray(plan.figures[kind])
    problem, target = plan.problem, plan.problem.stock_cost.target
    spare = np.column_stack([problem.opening_stock - target[:, 0], plan.closing_stock - target])
    return np.asarray(problem.required_hours(np.diff(spare.clip(0))))


def _of_people(plan: Plan) -> Iterator[Move]:
    problem, q = plan.problem, plan.figures
    is_fixed = _is_fixed(plan, "headcount") | _is_fixed(plan, "net_hires")
    growth = q["hires"] - q["leavers"]
    is_large = growth >= np.maximum(GROWTH * problem.previous(q["headcount"]), 1)
    for kind, verb, cells, settled in (
        ("hires", "Hiring", is_large, is_fixed | ~np.isnan(problem.settled_hires)),
        ("layoffs", "Laying off", q["layoffs"] >= 0.5, is_fixed),
    ):
        for row, months, where, is_settled in _stretches(plan, cells, settled):
            crew, amount = problem.plant.crews[row], float(np.nansum(q[kind] * where))
            people = counted(round(amount, 1), "person", "people")
            none = np.nan_to_num(problem.settled_hires) * where
            yield Move(
                kind,
                crew.name,
                months,
                amount,
                amount * problem.hours_per_worker.max() * problem.months,
                f"{verb} {people}{in_crew(problem, crew)} in {in_words(months)}",
                _kept(plan, where, "net_hires"),
                Limit("", "net_hires", high=none)
                if kind == "hires"
                else Limit("", "net_hires", none),
                is_settled,
            )


def _of_hours(plan: Plan) -> Iterator[Move]:
    problem, q = plan.problem, plan.figures
    ahead = size_of(plan, "building_ahead")
    is_settled = _is_fixed(plan, "headcount") & ~problem.may_build.any(axis=0)
    for kind, hours, words in (
        ("overtime_hours", q["overtime_hours"], "Working {} of overtime"),
        ("idle_hours", q["idle_hours"], "Standing idle for {}"),
        ("building_ahead", ahead, "Building {} of work ahead of demand"),
    ):
        is_large = hours >= np.maximum(LARGE * q["regular_hours"], 1)
        is_large &= kind in q or not problem.settings.plan.setups  # lots are ahead of demand too
        for row, months, where, settled in _stretches(plan, is_large, is_settled):
            crew, amount = problem.plant.crews[row], float(np.nansum(hours * where))
            said = words.format(counted(round(amount), "hour")) + in_crew(problem, crew)
            yield Move(
                kind,
                crew.name,
                months,
                amount,
                amount,
                f"{said} in {in_words(months)}",
                _kept(plan, where, "headcount", "required_hours"),
                Limit("", kind, high=np.where(np.isnan(where), np.nan, 0))
                if kind in q
                else Limit(
                    "", "required_hours", high=(q["required_hours"] - ahead).clip(0) * where
                ),
                settled,
            )


def _of_further_parts(plan: Plan) -> Iterator[Move]:
    """Those that count people."""
    problem = plan.problem
    for each in (x for x in problem.further if x.unit == "people"):
        figures, labels = plan.figures[each.name], each.labels(problem.plant)
        for row, months, where, settled in _stretches(
            plan, figures >= 0.5, _is_fixed(plan, each.name)
        ):
            amount = float(np.nansum(figures * where))
            label = labels[row][:1].lower() + labels[row][1:]
            label = label.replace("people", "person", round(amount, 1) == 1)
            yield Move(
                each.name,
                " to ".join(each.over(problem.plant)[row]),
                months,
                amount,
                amount * problem.hours_per_worker.max() * problem.months,
                f"Getting {round(amount, 1):g} {label} in {in_words(months)}",
                _kept(plan, where, each.name),
                Limit("", each.name, high=np.where(np.isnan(where), np.nan, 0)),
                settled,
            )


def _buying_in(plan: Plan) -> Iterator[Move]:
    problem, bought = plan.problem, plan.subcontracted
    hours = (problem.effort * bought).sum(axis=0, keepdims=True)
    is_large = hours >= np.maximum(LARGE * plan.regular_hours, 1)
    for _, months, where, settled in _stretches(plan, is_large, ~problem.may_buy.any(axis=0)):
        amount = float(np.nansum(bought * where))
        yield Move(
            "subcontracted",
            None,
            months,
            amount,
            float(np.nansum(hours * where)),
            f"Buying in {counted(round(amount), 'unit')} in {in_words(months)}",
            _kept(plan, where, "subcontracted"),
            Limit("", "subcontracted", high=np.zeros_like(bought) * where),
            settled,
        )


def _stretches(
    plan: Plan, cells: Flags, is_settled: ArrayLike
) -> Iterator[tuple[int, range, Floats, bool]]:
    """Each row's months in a row: with an array that is 1 in their cells, and NaN elsewhere."""
    is_settled = np.broadcast_to(is_settled, cells.shape)
    for row in range(len(cells)):
        states = list(zip(cells[row], is_settled[row], strict=True))
        for (is_move, settled), group in groupby(range(len(states)), states.__getitem__):
            columns, where = list(group), np.full(cells.shape, np.nan)
            where[row, columns] = 1
            if is_move:
                yield row, plan.months[columns[0] : columns[-1] + 1], where, bool(settled)


def _kept(plan: Plan, where: Floats, *quantities: str) -> tuple[Limit, ...]:
    return tuple(Limit("", x, plan.figures[x] * where, plan.figures[x] * where) for x in quantities)


def _is_fixed(plan: Plan, quantity: str) -> Flags:
    return np.asarray(np.equal(*plan.problem.range_of(quantity)))
