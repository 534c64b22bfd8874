"""Why a plan makes each large move: what the best plan with it saves on the best plan without.

Both are optima in fractions, so that neither rounding nor the method passes for a saving.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from mpdr_core.model.decision import Decisions
from mpdr_core.model.parts.setups import set_up_for
from mpdr_core.model.parts.stock import Stock
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Limit, Problem, Unplannable
from mpdr_core.model.statement import Statement
from mpdr_core.months import Month, in_words
from mpdr_core.review.moves import Move, large_moves, size_of
from mpdr_core.solve.feasibility.bans import all_banned
from mpdr_core.solve.feasibility.staff import before_rounding
from mpdr_core.solve.optimum.cheapest import solvers_for
from mpdr_core.solve.optimum.direct import Direct
from mpdr_core.wording import joined, money

MOST_MOVES, CELLS_SOLVED_AGAIN = 6, 10_000
"""So many moves are explained, or as many as those items and months allow, but at least one."""
CLOSE = 1e-6
"""The share of the cost to which each is solved. A saving of ten times that is taken for none."""
TELLING = 0.15
"""Of all the costs that rise without the move, for one of them to be named."""
WORDS = {
    "wages": "more wages",
    "hiring": "other hiring",
    "layoffs": "other layoffs",
    "transfers": "moving people",
    "machines": "machine overtime",
    "holding": "more stock",
    "shortage": "late deliveries",
    "production": "making more",
    "subcontracting": "buying in",
    "lost_sales": "lost sales",
    "ending": "too little stock at the end",
}


class Reason(NamedTuple):
    """`saving` is None if there is no plan without the move, and negative if that is cheaper."""

    move: str
    subject: str | None
    month: Month
    last_month: Month
    amount: float
    saving: float | None
    detail: str


def reasons(plan: Plan) -> tuple[Reason, ...]:
    """For the largest moves, in the order of their months."""
    most = np.clip(CELLS_SOLVED_AGAIN // plan.demand.size, 1, MOST_MOVES)
    moves = sorted(large_moves(plan)[:most], key=lambda move: move.months[0])
    with threadpool_limits(1):
        return tuple(_explained(plan, moves)) if moves else ()


def _explained(plan: Plan, moves: list[Move]) -> Iterator[Reason]:
    replanner = _Replanner(plan)
    for move in moves:
        with suppress(ArithmeticError, Unplannable):  # a plan stands without its reasons
            saving, why = _saving(plan, move, replanner)
            where = move.kind, move.subject, move.months[0], move.months[-1]
            given = ", with the same setups" * (
                plan.problem.settings.plan.setups and not move.is_settled
            )
            yield Reason(*where, move.amount, saving, f"{move.words} {why}{given}.")


def _saving(plan: Plan, move: Move, replanner: "_Replanner") -> tuple[float | None, str]:
    if move.is_settled:
        return None, "was settled before this plan: it is frozen, pinned or recruited"
    kept, without = replanner.with_and_without(move)
    if without is None:
        return None, "cannot be avoided: no plan without it keeps all the limits"
    plans = Plan.of(plan.problem, kept), Plan.of(plan.problem, without)
    saving = plans[1].total_cost - plans[0].total_cost
    amount = money(float(f"{abs(saving):.3g}"), plan.problem.settings.currency)
    if abs(saving) <= 10 * CLOSE * abs(plans[0].total_cost):
        return 0.0, "makes no difference to the cost"
    if saving < 0:
        but = ", if people and batches could be split" * plan.problem.whole
        return (
            saving,
            f"saves nothing on this forecast: going without could cost {amount} less{but}",
        )
    instead, dearer = _moved(move, *plans), joined(_dearer(*plans))
    return saving, f"saves {amount} against {instead}{dearer}"


def _moved(move: Move, kept: Plan, without: Plan) -> str:
    """Words to say so, if the next best thing is mostly the same move in other months."""
    rows = ~np.isnan(move.keeping[0].low).all(axis=1)
    sizes = (size_of(plan, move.kind)[rows].sum(axis=0).clip(0) for plan in (without, kept))
    rise = np.subtract(*sizes).clip(0)
    if rise.sum() < move.amount / 2:
        return ""
    months = kept.months[0] + np.flatnonzero(rise >= TELLING * rise.max())
    when = f"in {in_words(months)}" if months[-1] - months[0] < len(months) else "in other months"
    return f"doing so {when}, which would mean "


def _dearer(kept: Plan, without: Plan) -> list[str]:
    """The costs that rise most without the move."""
    before = _costs(kept)
    rises = {name: max(amount - before[name], 0) for name, amount in _costs(without).items()}
    first, *others = sorted(rises, key=lambda name: -rises[name])[:3]
    named = [first, *(name for name in others if rises[name] >= TELLING * sum(rises.values()))]
    is_idler = without.idle_hours.sum() > kept.idle_hours.sum()
    words = WORDS | {"hours": "idle time" if is_idler else "more paid hours"}
    return [words.get(name, name.replace("_", " ")) for name in named]


def _costs(plan: Plan) -> dict[str, float]:
    """With stock's split into holding and shortage, and that of hours into overtime and idling."""
    terms, q = plan.problem.terms, plan.figures
    sums = {name: float(amounts.sum()) for name, amounts in plan.costs.items()}
    sums["holding"] = float(Stock().paid(terms, q)["inventory"].sum())
    sums["shortage"] = sums.pop("inventory") - sums["holding"]
    rates, overtime = terms.hours, q["overtime_hours"]
    sums["overtime"] = (
        (rates.overtime_cost + rates.imbalance_cost_squared * overtime) * overtime
    ).sum()
    sums["hours"] -= sums["overtime"]
    return sums


class _Replanner:
    """One program serves all the moves of people and hours, each starting from the last."""

    def __init__(self, plan: Plan) -> None:
        problem = set_up_for(plan.problem, plan.production)
        banned = all_banned(problem)
        keeps_bans = banned is problem or not Statement.of(banned, plan.decisions).breaches()
        self._problem, self._plan = banned if keeps_bans else problem, plan
        self._money = 0 if keeps_bans else abs(plan.total_cost)
        self._solver = self._solver_of(self._problem)

    def with_and_without(self, move: Move) -> tuple[Decisions, Decisions | None]:
        """Leavers are as expected, unless the move only fits them as the plan has rounded them."""
        problem = self._problem
        for each in before_rounding(problem), problem.with_leavers(self._plan.decisions["leavers"]):
            if kept := self._cheapest(each, *move.keeping):
                return kept, self._cheapest(each, move.without)
        raise ArithmeticError("the solver did not find the plan again")

    def _cheapest(self, problem: Problem, *limits: Limit) -> Decisions | None:
        variant = problem.with_limits(*limits)
        of_items = problem.is_per_item(limits[0].quantity)
        found = (self._solver_of(variant) if of_items else self._solver).solve(variant, CLOSE)
        return found.decisions if found else None

    def _solver_of(self, problem: Problem) -> Direct:
        kind = solvers_for(problem)[0]
        return kind(problem, money=self._money, varied=("overtime_hours", "idle_hours"))
