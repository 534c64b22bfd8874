"""The cheapest plan, and a bound that proves it, by Dantzig-Wolfe decomposition.

Items share nothing but each month's hours. The master program prices those hours, each item
proposes its best supply at the prices, and the master mixes the proposals. The master's dual
value plus the most that any proposal could still save is a Lagrangian bound: it holds after every
round, converged or not.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mpdr_core.arrays import Floats, Monthly
from mpdr_core.model.costs import monthly_costs, total
from mpdr_core.model.limits import corridor
from mpdr_core.model.problem import Decisions, Problem, Unplannable
from mpdr_core.solve.decomposition.items import Supply, cheapest_supply, item_costs
from mpdr_core.solve.decomposition.master import FAR, Answer, Master
from mpdr_core.solve.repair import within_limits
from mpdr_core.solve.rule.decision_rule import Parameters, Rule

GROUPS = 8
MOST_ROUNDS = 400
IDLE_ROUNDS = 12


@dataclass(frozen=True)
class Optimum:
    """No plan within the limits costs less than `bound`."""

    decisions: Decisions
    cost: float
    bound: float


@dataclass
class _Proposal:
    group: int
    supply: Supply
    hours: Monthly
    cost: float
    idle_rounds: int = 0


class Decomposition:
    """Keeps its proposals between solves, so that a solve with other headcounts starts warm."""

    def __init__(self, problem: Problem, start: Decisions | None = None) -> None:
        """`start` must keep the limits."""
        self.problem = problem
        self.rounds = 0
        items = len(problem.items)
        if start is None:
            steady = Parameters(0.5, 0.8, 0.0, np.zeros(items))
            start = within_limits(problem, Rule(problem).decide(steady))
        edges = np.linspace(0, items, min(items, GROUPS) + 1).astype(int)
        self._groups = [slice(a, b) for a, b in pairwise(edges)]

        form, limits = problem.stock_cost, problem.limits
        wanted = np.maximum(form.target.max(axis=1), limits.final_stock)
        need = np.maximum(wanted - problem.base_stock.min(axis=1), 0) + problem.demand.max(axis=1)
        hours_each = max(problem.hours_per_worker.max(), 1)
        busy = need @ problem.effort.max(axis=1) / (hours_each * problem.months)
        self._people = max(problem.opening_headcount, start.headcount.max(), busy, 1)
        # Bounds the proposals when hours are so idle that their price is negative.
        spare = self._people * hours_each * problem.months / problem.effort.min(axis=1)
        self._far_supply = 2 * (need + spare)
        self._most_supply = np.minimum(limits.most_supply, self._far_supply)

        self._money = max(abs(total(monthly_costs(problem, start))), 1e-9)
        self._master = Master(problem, self._people, self._money)
        self._anchors = self._proposals_of(Supply(start.production, start.subcontracted))
        self._anchors += self._propose(np.full(problem.months, problem.workforce.wage / hours_each))
        self._proposals: list[_Proposal] = []

    def solve(
        self,
        tolerance: float,
        headcount: tuple[Monthly, Monthly] | None = None,
        cutoff: float = np.inf,
    ) -> Optimum | None:
        """The optimum to a relative `tolerance`; None if no plan below `cutoff` was found."""
        low, high = headcount or corridor(self.problem)
        bound, found, centre = -np.inf, None, None
        for _ in range(MOST_ROUNDS):
            self.rounds += 1
            proposals = self._anchors + self._proposals
            answer = self._mix(low, high, proposals)
            if answer is None:
                break
            found = answer, proposals
            offers = self._propose(answer.prices)
            values = np.array([offer.cost + answer.prices @ offer.hours for offer in offers])
            proven = answer.dual + float(np.minimum(values - answer.worth, 0).sum())
            if proven > bound:
                bound, centre = proven, answer.prices
            elif centre is not None:
                # Prices overshoot from round to round; halfway back to the best ones is nearer.
                offers += self._propose((centre + answer.prices) / 2)
            self._keep_useful(proposals, answer.mix, offers)
            if bound >= cutoff:
                return None
            if answer.cost - bound <= tolerance * max(abs(answer.cost), 1e-3 * self._money):
                break
        return None if found is None else self._optimum(*found, bound)

    def _propose(self, prices: Monthly) -> list[_Proposal]:
        return self._proposals_of(cheapest_supply(self.problem, prices, self._most_supply))

    def _proposals_of(self, supply: Supply) -> list[_Proposal]:
        costs, hours = item_costs(self.problem, supply), self.problem.effort * supply.built
        return [
            _Proposal(
                group,
                Supply(supply.built[rows].copy(), supply.bought[rows].copy()),
                hours[rows].sum(axis=0),
                float(costs[rows].sum()),
            )
            for group, rows in enumerate(self._groups)
        ]

    def _mix(self, low: Monthly, high: Monthly, proposals: list[_Proposal]) -> Answer | None:
        member = np.array([p.group for p in proposals]) == np.arange(len(self._groups))[:, None]
        hours = np.column_stack([proposal.hours for proposal in proposals])
        costs = np.array([proposal.cost for proposal in proposals])
        answer = self._master.solve(low, high, member.astype(float), hours, costs)
        if answer is None:
            return None
        return replace(answer, mix=answer.mix / ((member @ answer.mix) @ member))

    def _keep_useful(self, mixed: list[_Proposal], mix: Floats, offers: list[_Proposal]) -> None:
        for proposal, share in zip(mixed, mix, strict=True):
            proposal.idle_rounds = 0 if share > 1e-7 else proposal.idle_rounds + 1
        self._proposals = [p for p in self._proposals if p.idle_rounds < IDLE_ROUNDS] + offers

    def _optimum(self, answer: Answer, proposals: list[_Proposal], bound: float) -> Optimum:
        problem = self.problem
        built, bought = np.zeros_like(problem.demand), np.zeros_like(problem.demand)
        for proposal, share in zip(proposals, answer.mix, strict=True):
            built[self._groups[proposal.group]] += share * proposal.supply.built
            bought[self._groups[proposal.group]] += share * proposal.supply.bought
        # The cost is convex, so an optimum clear of the artificial bounds is the true one.
        runaway = ((built + bought).sum(axis=1) > 0.99 * self._far_supply).any()
        if runaway or answer.headcount.max() > 0.99 * FAR * self._people:
            raise Unplannable(
                "With these costs a plan always gets cheaper by employing more people or building "
                "more. Check that hours.idle_saving for a month's hours is below workforce.wage, "
                "or set workforce.max."
            )
        decisions = Decisions(
            answer.headcount,
            problem.leavers(answer.headcount),
            np.where(problem.may_build, built, problem.committed[0]),
            np.where(problem.may_buy, bought, problem.committed[1]),
        )
        cost = total(monthly_costs(problem, decisions))
        # A hair below, for the solver's own tolerance.
        return Optimum(decisions, cost, min(bound, cost) - 1e-9 * abs(cost))
