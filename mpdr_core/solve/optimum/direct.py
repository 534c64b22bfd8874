"""The cheapest plan and a bound that proves it, from one program that all the parts state."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from mpdr_core.arrays import Floats, ItemMonths
from mpdr_core.model.decision import Decisions
from mpdr_core.model.expression import Expression
from mpdr_core.model.problem import SUPPLY, Limit, Problem, Unplannable
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement, nothing_decided
from mpdr_core.solve.optimum.branching import cheapest_whole
from mpdr_core.solve.optimum.tangents import ConvexCost, Estimate

FAR = 20
"""Headcount and hours may not pass this many times the plant's size, so the program is bounded."""
PROHIBITIVE = 1e3
PRICED = 1e-7
"""The share of the cost to which an eased problem is solved."""
VARIED = ("headcount", "net_hires", "required_hours")


class Optimum(NamedTuple):
    """No plan within the limits costs less than `bound`.

    `duals` say what the cost would rise by, if a limited quantity were held one higher.
    """

    decisions: Decisions
    cost: float
    bound: float
    duals: dict[str, Floats]


class Direct:
    """Solves a problem, and variants of it with other leavers, or with other limits on `VARIED`
    and on the further decisions.

    Each solve starts from what those before it have found. One that is stated `beside` another
    shares its program, and the two are solved for the sum of their costs. `money` is the size of
    that cost, if it is known. Variants may also limit the crews' quantities that are `varied`.
    """

    rough = 0.0
    """The share of the cost that is not worth a further solve, where those are slow."""

    def __init__(
        self,
        problem: Problem,
        beside: Self | None = None,
        money: float = 0,
        varied: Sequence[str] = (),
    ) -> None:
        self.problem = problem
        self.program: Program = beside.program if beside else Program()
        self.together: list[Self] = beside.together if beside else []
        self.together.append(self)
        hours_each = max(problem.hours_per_worker.max(), 1)
        wanted = np.maximum(problem.stock_cost.target - problem.base_stock, 0).max(axis=1)
        wanted = problem.plant.bill.exploded(np.maximum(wanted, problem.supply_range[0][:, -1]))
        self.need: Floats = wanted + problem.item_scale[:, 0]
        work = (self.need + problem.committed[0].sum(axis=1)) @ problem.effort.max(axis=1)
        fewest = problem.range_of("headcount")[0].sum(axis=0).max()
        people = max(problem.opening_headcount, fewest, work / (hours_each * problem.months), 1)
        self.monthly_hours = people * hours_each
        slowest = min(crew.productivity for crew in problem.plant.crews)
        self._far = dict.fromkeys(VARIED, FAR * people / slowest)
        self._far["required_hours"] = FAR * problem.months * self.monthly_hours

        leavers = self.program.variables(np.ones_like(problem.known_leavers), low=-np.inf)
        stated = self.state(leavers)
        self.quantities = q = stated.quantities
        self._varied = (*VARIED, *varied, *(each.name for each in problem.further))
        self._limited = stated.require_limits(self.program, but=self._varied)
        unexpected = leavers - problem.turnover * problem.previous(q["headcount"])
        self._leavers = self.program.rows(leavers), self.program.rows(unexpected)
        self._limited |= {name: self.program.rows(q[name]) for name in self._varied}
        self.cost: ConvexCost = (
            beside.cost if beside else ConvexCost(self.program, money or self._usual_cost(people))
        )
        self.cost.add(stated.costs().values())

    def solve(self, variant: Problem, tolerance: float) -> Optimum | None:
        """In fractions, to that share of the cost; None if the limits cannot all hold."""
        self.apply_limits(variant)
        if (found := self.minimise(tolerance)) is None:
            return None
        values = {name: self.program.value(self.quantities[name]) for name in self._varied}
        # The cost is convex, so an optimum clear of the artificial bounds is the true one.
        if any(values[name].max() > 0.99 * far for name, far in self._far.items()):
            raise runaway()
        built, bought, lost = self.supply()
        decided = {
            name: np.clip(values[name], *variant.range_of(name)).clip(0)
            for name in ("headcount", *(each.name for each in variant.further))
        }
        decided |= {
            "leavers": variant.leavers(decided["headcount"]),
            "production": np.where(variant.may_build, built.clip(0), variant.committed[0]),
            "subcontracted": np.where(variant.may_buy, bought.clip(0), variant.committed[1]),
            "lost": lost.clip(0, variant.demand.clip(0)),
        }
        duals = {n: self.cost.unit * self.program.prices(x) for n, x in self._limited.items()}
        bound = found.bound - 1e-9 * abs(found.bound)  # a hair below, for the solver's tolerance
        return Optimum(decided, found.cost, bound, duals)

    def whole_people(self, variant: Problem, cutoff: float, gap: float) -> Decisions | None:
        """The cheapest as the program stands, if it expects that to cost less than `cutoff`."""
        self.apply_limits(variant)
        whole = {name: self.quantities[name] for name in variant.whole_with_people}
        cutoff /= self.cost.unit
        if len(whole) == 1:
            headcount = cheapest_whole(self.program, whole["headcount"], cutoff, gap)
            return None if headcount is None else {"headcount": headcount}
        cost = self.program.solve(list(whole.values()), gap / 10)
        if cost is None or cost >= cutoff - gap / 10 * abs(cutoff):
            return None
        return {name: self.program.value(each) for name, each in whole.items()}

    def state(self, leavers: Expression) -> Statement:
        return Statement(self.problem, self.program, leavers=leavers)

    def minimise(self, tolerance: float) -> Estimate | None:
        return self.cost.minimise(tolerance)

    def supply(self) -> tuple[ItemMonths, ...]:
        return tuple(self.program.value(self.quantities[name]) for name in SUPPLY)

    def savings(self, variant: Problem, eased: Iterable[tuple[Limit, Problem]]) -> Iterator[float]:
        """How much less each of these problems costs, which differ from `variant` in that limit.

        A dual holds only as far as the next corner, which in a linear program may be no way at all.
        A unit of one item moves the plan too little to need more tangents.
        """
        self.apply_limits(variant)
        before = self.program.solve()
        for limit, problem in eased:
            self.apply_limits(problem, [limit.quantity])
            if not (is_small := bool(variant.codes_of(limit.quantity))):
                self.cost.minimise(PRICED)
            after = self.program.solve()
            self.apply_limits(variant, [limit.quantity])
            if not is_small:
                before = self.program.solve()  # with the same tangents, so their error cancels
            yield 0 if before is None or after is None else (before - after) * self.cost.unit

    def apply_limits(self, variant: Problem, quantities: Sequence[str] = ()) -> None:
        """Take over the variant's leavers, and its limits on these quantities or else on all."""
        leavers, unexpected = self._leavers
        free, held = (leavers, unexpected) if variant.turnover else (unexpected, leavers)
        self.program.bound_rows(-np.inf, free, np.inf)
        self.program.bound_rows(variant.known_leavers, held, variant.known_leavers)
        for name in quantities or self._varied:
            low, high = variant.range_of(name)
            self.program.bound_rows(
                low, self._limited[name], high.clip(max=self._far.get(name, np.inf))
            )

    def _usual_cost(self, people: float) -> float:
        problem = self.problem
        work = problem.required_hours(problem.item_scale).sum(axis=1, keepdims=True)
        staff = people * work / work.sum() * np.ones(problem.months)
        to_order = nothing_decided(problem)
        to_order |= {"headcount": staff, "production": problem.gross_demand}
        to_order["leavers"] = problem.leavers(staff)
        costs = np.abs(list(Statement.of(problem, to_order).costs().values())).sum(axis=1)
        # A cost that is meant as a ban must not set the scale, or the real ones would vanish in it.
        others = np.sort(costs)[:-1].sum() or np.inf
        return float(costs.clip(max=PROHIBITIVE * others).sum()) or 1.0


def runaway() -> Unplannable:
    return Unplannable(
        "With these costs a plan always gets cheaper by employing more people or building more. "
        "Check that hours.idle_saving for a month's hours is below workforce.wage, and the same "
        "in any other crew, or set workforce.max."
    )
