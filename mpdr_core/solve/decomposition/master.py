"""The cheapest plan, and a bound that proves it, by Dantzig-Wolfe decomposition.

Items share nothing but each month's hours. The master program prices those hours, each item
proposes its best supply at the prices, and the master mixes the proposals. The master's dual
value plus the most that any proposal could still save is a Lagrangian bound: it holds after every
round, converged or not.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mpdr_core.arrays import Floats, ItemMonths, Monthly
from mpdr_core.model.expression import Expression
from mpdr_core.model.parts import Ending, Hours, People, Pins, Production, Purchases, Stock
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.model.statement import Statement, parts_of
from mpdr_core.solve.decomposition.items import PRECISION, cheapest_supply, item_costs
from mpdr_core.solve.direct import Direct, runaway
from mpdr_core.solve.tangents import Estimate

KNOWN_PARTS = (People, Hours, Stock, Production, Purchases, Pins, Ending)
GROUPS = 32
MOST_ROUNDS = 400
IDLE_ROUNDS = 12
BORROWING = 1e6
"""The price of a month's hours from nowhere, which stand in until the proposals fit the limits."""


def decomposable(problem: Problem) -> bool:
    return all(isinstance(part, KNOWN_PARTS) for part in parts_of(problem.situation.plant))


@dataclass
class _Proposal:
    items: slice
    built: ItemMonths
    bought: ItemMonths
    last_used: int


class Decomposition(Direct):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        program, items = self.program, len(problem.items)
        self._edges = np.linspace(0, items, min(items, GROUPS) + 1).astype(int)
        self._proposals: dict[int, _Proposal] = {}
        self._round = 0
        # Bounds the proposals when hours are so idle that their price is negative.
        spare = self.monthly_hours * problem.months / problem.effort.min(axis=1)
        self._far_supply = 2 * (self.need + spare)
        # What a proposal's last digit can cost, which tells where a backlog is all but banned.
        dearest = np.nan_to_num(problem.items.backorder_cost)
        self._noise = float(2 * PRECISION * problem.months * dearest @ self.need)

        self._hours = program.rows(self.quantities["required_hours"])
        self._shares = program.rows(program.variables(np.zeros(len(self._edges) - 1)))
        program.hold(0, self._hours, 0)
        program.hold(1, self._shares, 1)
        one_each = sparse.eye_array(problem.months, format="csc")
        self._borrowed = program.columns(
            np.full(problem.months, BORROWING), one_each, self._hours.indices
        )
        wage = problem.settings.workforce.wage / max(problem.hours_per_worker.max(), 1)
        self._propose(np.full(problem.months, wage))
        # A proposal keeps an item's own limits, unless they clash with each other.
        first, nobody = self._proposals.values(), np.zeros(problem.months)
        supply = (
            np.vstack([each.built for each in first]),
            np.vstack([each.bought for each in first]),
        )
        breaches = Statement.of(problem, Decisions(nobody, nobody, *supply)).breaches()
        self._impossible = any(cells.ndim == 2 for cells in breaches)

    def state(self, leavers: Expression) -> Statement:
        hours = self.program.variables(
            np.full(self.problem.months, self.monthly_hours), low=-np.inf
        )
        given = {
            "leavers": leavers,
            "required_hours": hours,
            "production": self.problem.committed[0],
        }
        stated = Statement(self.problem, self.program, [People(), Hours()], **given)
        del stated.quantities["production"]  # it is the items' to decide, within their own limits
        return stated

    def minimise(self, tolerance: float) -> Estimate | None:
        bound, centre, gap = -np.inf, None, 1e-3
        last_round = self._round + MOST_ROUNDS
        while not self._impossible and (mixed := self.cost.minimise(max(tolerance / 2, gap / 10))):
            self._round += 1
            self._mix = self.program.values
            prices, worth = (
                self.cost.unit * self.program.prices(r) for r in (self._hours, self._shares)
            )
            self._drop_idle_proposals()
            proven = mixed.bound + float(np.minimum(self._propose(prices) - worth, 0).sum())
            if proven > bound:
                bound, centre = proven, prices
            elif centre is not None:
                # Prices overshoot from round to round; halfway back to the best ones is nearer.
                self._propose((centre + prices) / 2)
            gap = min((mixed.cost - bound) / max(abs(mixed.cost), self.cost.unit), 1e-3)
            if gap <= tolerance or self._round == last_round:
                return (
                    None
                    if self._mix[self._borrowed].max() > 1e-9
                    else Estimate(mixed.cost, bound - self._noise)
                )
        return None

    def supply(self) -> tuple[ItemMonths, ItemMonths]:
        built, bought = np.zeros((2, *self.problem.demand.shape))
        for column, proposal in self._proposals.items():
            if column < len(self._mix) and (share := self._mix[column]):
                built[proposal.items] += share * proposal.built
                bought[proposal.items] += share * proposal.bought
        if ((built + bought).sum(axis=1) > 0.99 * self._far_supply).any():
            raise runaway()
        return built, bought

    def _propose(self, prices: Monthly) -> Floats:
        """Offer the master each group's best supply. Returns what each costs at these prices."""
        problem, starts = self.problem, self._edges[:-1]
        built, bought = cheapest_supply(problem, prices, self._far_supply)
        costs = np.add.reduceat(item_costs(problem, built, bought), starts)
        hours = np.add.reduceat(problem.effort * built, starts)
        entries = sparse.csc_array(np.vstack([-hours.T / self.monthly_hours, np.eye(len(starts))]))
        rows = np.append(self._hours.indices, self._shares.indices)
        columns = self.program.columns(costs / self.cost.unit, entries, rows)
        for column, items in zip(columns, map(slice, starts, self._edges[1:]), strict=True):
            self._proposals[column] = _Proposal(
                items, built[items].copy(), bought[items].copy(), self._round
            )
        return np.asarray(costs + hours @ prices)

    def _drop_idle_proposals(self) -> None:
        idle = []
        for column, proposal in list(self._proposals.items()):
            if self._mix[column]:
                proposal.last_used = self._round
            elif self._round - proposal.last_used > IDLE_ROUNDS:
                idle.append(column)
                del self._proposals[column]
        self.program.bound(np.array(idle, np.int32), *np.zeros((2, len(idle))))
