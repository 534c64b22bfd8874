"""The cheapest plan, and a bound that proves it, by Dantzig-Wolfe decomposition.

Items share nothing but each month's hours and space. The master program prices those, each item
proposes its best supply at the prices, and the master mixes the proposals. The master's dual
value plus the most that any proposal could still save is a Lagrangian bound: it holds after every
round, converged or not.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from mpdr_core.arrays import Floats, ItemMonths, PerItem
from mpdr_core.model import parts
from mpdr_core.model.expression import Expression
from mpdr_core.model.problem import SUPPLY, Limit, Problem
from mpdr_core.model.program import Rows
from mpdr_core.model.statement import Statement, nothing_decided
from mpdr_core.model.steadiness import Anchor
from mpdr_core.solve.decomposition.items import PRECISION, cheapest_supply, item_costs
from mpdr_core.solve.optimum.direct import Direct, Optimum, runaway
from mpdr_core.solve.optimum.tangents import Estimate

SHARED_PARTS = (parts.People, parts.Hours, parts.Machines, parts.Storage, parts.Steadying)
SHARED = ("required_hours", "machine_hours", "stored")
GROUPS = 32
MOST_ROUNDS = 400
IDLE_ROUNDS, IDLE_ROUNDS_IF_DENSE = 12, 5
"""An unused proposal is dropped after so many; sooner if it has entries for several resources."""
BORROWING = 1e6
"""The price of hours or space from nowhere, which stand in until the proposals fit the limits."""


@dataclass
class _Proposal:
    items: slice
    supply: Floats
    last_used: int


class Decomposition(Direct):
    def __init__(
        self,
        problem: Problem,
        beside: Self | None = None,
        money: float = 0,
        varied: Sequence[str] = (),
    ) -> None:
        super().__init__(problem, beside, money, varied)
        program, items = self.program, len(problem.items)
        # More groups take fewer rounds, which pays where there are many prices and many items.
        groups = GROUPS * max(np.cbrt(items / 500), 1) if problem.load.shape[2] > 1 else GROUPS
        self._edges = np.linspace(0, items, min(items, int(groups)) + 1).astype(int)
        self._proposals: dict[int, _Proposal] = {}
        self._round = 0
        # Bounds the proposals when hours are so idle that their price is negative.
        spare = self.monthly_hours * problem.months / problem.effort.min(axis=1)
        self._far_supply = 2 * (self.need + spare)
        # What a proposal's last digit can cost, which tells where a backlog is all but banned.
        dearest = np.nan_to_num(problem.terms.shortage_cost).max(axis=1)
        self._noise = float(2 * PRECISION * problem.months * dearest @ self.need)

        shared = [program.rows(self.quantities[name]) for name in SHARED if name in self.quantities]
        self._shared = Rows(*map(np.vstack, zip(*shared, strict=True)))
        self._shares = program.rows(program.variables(np.zeros(len(self._edges) - 1)))
        program.bound_rows(0, self._shared, 0)
        program.bound_rows(1, self._shares, 1)
        rows = self._shared.indices.ravel()
        one_each = sparse.eye_array(len(rows), format="csc")
        self._borrowed = program.columns(np.full(len(rows), BORROWING), one_each, rows)
        wages = np.zeros_like(self._shared.size)
        wages[: len(problem.plant.crews)] = problem.hourly_wage
        self._propose(wages)
        # A proposal keeps an item's own limits, unless they conflict.
        supply = np.hstack([each.supply for each in self._proposals.values()])
        decided = nothing_decided(problem) | dict(zip(SUPPLY, supply, strict=True))
        breaches = Statement.of(problem, decided).breaches()
        self._impossible = any(problem.is_per_item(limit.quantity) for limit, _ in breaches)

    def state(self, leavers: Expression) -> Statement:
        problem, each_month = self.problem, np.ones(self.problem.months)
        sizes = {
            "required_hours": np.full_like(problem.known_leavers, self.monthly_hours),
            "machine_hours": np.outer(
                (problem.plant.machine_hours @ self.need).clip(1), each_month
            ),
            "stored": (np.nan_to_num(problem.items.space) @ self.need).clip(1) * each_month,
        }
        absent = {
            "machine_hours": not problem.settings.machines,
            "stored": not problem.settings.storage,
        }
        given = {
            name: self.program.variables(size, low=-np.inf)
            for name, size in sizes.items()
            if not absent.get(name)
        }
        own = {"production": problem.committed[0], "closing_stock": problem.base_stock}
        shared = [part for part in parts.parts_of(problem.plant) if isinstance(part, SHARED_PARTS)]
        if steadiness := problem.steadiness:  # the items bear the price of their own departures
            none = Anchor(own["production"], steadiness.production.price)
            problem = replace(problem, steadiness=steadiness._replace(production=none))
        stated = Statement(problem, self.program, shared, leavers=leavers, **given, **own)
        for name in own:  # they are the items' to decide, within their own limits
            del stated.quantities[name]
        return stated

    def solve(self, variant: Problem, tolerance: float) -> Optimum | None:
        found = super().solve(variant, tolerance)
        return found and found._replace(duals=found.duals | {"shared": self._prices})

    def discount(self, hours: Floats) -> None:
        """Ask so much less of each crew and machine than the items take."""
        less = np.zeros_like(self._shared.size)
        less[: len(hours)] = hours
        self.program.bound_rows(-less, self._shared, -less)

    def stock_duals(self, duals: dict[str, Floats]) -> dict[str, Floats]:
        """What each item would save at the master's prices, with a unit more room in a month."""
        problem, prices = self.problem, duals["shared"]
        limits = [x for x in problem.limits if x.quantity == "closing_stock" and x.name]
        if all(np.isnan(x.low).all() and np.isnan(x.high).all() for x in limits):
            return {}
        supply, _, _, worth = self._best(problem, prices)
        stock, (low, high) = problem.closing_stock(sum(supply)), problem.range_of("closing_stock")
        way = np.isclose(stock, low) * 1.0 - np.isclose(stock, high)
        others = tuple(x for x in problem.limits if x.quantity != "closing_stock")
        found = np.zeros_like(stock)
        for t in np.flatnonzero(way.any(axis=0)):
            moved = way * (np.arange(problem.months) == t)
            eased = Limit("", "closing_stock", low - moved.clip(0), high - moved.clip(max=0))
            saved = worth - self._best(replace(problem, limits=(*others, eased)), prices)[3]
            found[:, t] = way[:, t] * saved
        return {"closing_stock": found}

    def minimise(self, tolerance: float) -> Estimate | None:
        try:
            return self._in_rounds(tolerance)
        finally:
            self.program.expect_columns(False)

    def _in_rounds(self, tolerance: float) -> Estimate | None:
        if any(each._impossible for each in self.together):
            return None
        bound, centre, gap = -np.inf, None, 1e-3
        last_round = self._round + MOST_ROUNDS
        while mixed := self.cost.minimise(max(tolerance / 2, gap / 10)):
            self.program.expect_columns(True)
            proven = mixed.bound + sum(each._next_round() for each in self.together)
            if proven > bound:
                bound, centre = proven, [each._prices for each in self.together]
            elif centre is not None:
                # Prices overshoot from round to round; halfway back to the best ones is nearer.
                for each, best in zip(self.together, centre, strict=True):
                    each._propose((best + each._prices) / 2)
            gap = min((mixed.cost - bound) / max(abs(mixed.cost), self.cost.unit), 1e-3)
            if gap <= tolerance or self._round == last_round:
                borrows = any(self._mix[each._borrowed].max() > 1e-9 for each in self.together)
                return None if borrows else Estimate(mixed.cost, bound - self._noise)
        return None

    def _next_round(self) -> float:
        """Propose at the master's prices. Returns the most by which that can change its cost."""
        self._round += 1
        self._mix = self.program.values
        self._prices, worth = (
            self.cost.unit * self.program.prices(rows) for rows in (self._shared, self._shares)
        )
        self._drop_idle_proposals()
        return float(np.minimum(self._propose(self._prices) - worth, 0).sum())

    def supply(self) -> tuple[ItemMonths, ...]:
        supply = np.zeros((3, *self.problem.demand.shape))
        for column, proposal in self._proposals.items():
            if column < len(self._mix) and (share := self._mix[column]):
                supply[:, proposal.items] += share * proposal.supply
        if (supply.sum(axis=(0, 2)) > 0.99 * self._far_supply).any():
            raise runaway()
        return tuple(supply)

    def _best(self, problem: Problem, prices: Floats) -> tuple[Floats, PerItem, Floats, PerItem]:
        """Each item's supply at these prices; its own cost, what it takes, and its whole cost."""
        resources, stores = problem.load.shape[2], bool(problem.settings.storage)
        rent = prices[-1].clip(0) * stores
        supply = cheapest_supply(problem, prices[:resources], rent, self._far_supply)
        stock = problem.closing_stock(sum(supply))
        taken = problem.load * supply[0][..., None]
        if stores:
            taken = np.dstack([taken, np.nan_to_num(problem.items.space)[:, None] * stock.clip(0)])
        costs = item_costs(problem, stock, supply)
        return np.array(supply), costs, taken, costs + np.einsum("itk,kt->i", taken, prices)

    def _propose(self, prices: Floats) -> Floats:
        """Offer the master each group's best supply. Returns what each costs at these prices."""
        starts = self._edges[:-1]
        supply, *of_items = self._best(self.problem, prices)
        costs, taken, worth = (np.add.reduceat(each, starts) for each in of_items)
        taken = (taken.T / self._shared.size[..., None]).reshape(-1, len(starts))
        entries = sparse.csc_array(np.vstack([-taken, np.eye(len(starts))]))
        rows = np.append(self._shared.indices, self._shares.indices)
        columns = self.program.columns(costs / self.cost.unit, entries, rows)
        for column, items in zip(columns, map(slice, starts, self._edges[1:]), strict=True):
            self._proposals[column] = _Proposal(items, supply[:, items].copy(), self._round)
        return np.asarray(worth)

    def _drop_idle_proposals(self) -> None:
        idle, most = [], IDLE_ROUNDS if len(self._shared.size) == 1 else IDLE_ROUNDS_IF_DENSE
        for column, proposal in list(self._proposals.items()):
            if self._mix[column]:
                proposal.last_used = self._round
            elif self._round - proposal.last_used > most:
                idle.append(column)
                del self._proposals[column]
        self.program.drop(np.array(idle, np.int32))
