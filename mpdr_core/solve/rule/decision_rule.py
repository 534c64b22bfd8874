"""The Multi-item Parametric Decision Rule (eq. 15), and its derivative by its parameters."""

import numpy as np

from mpdr_core.arrays import CrewMonths, Flags, Floats, ItemMonths
from mpdr_core.model.decision import Decisions
from mpdr_core.model.plan import Parameters
from mpdr_core.model.problem import Problem
from mpdr_core.plant.resources import ramp_shortfalls
from mpdr_core.solve.rule.inputs import Blend, Crews, Inputs
from mpdr_core.solve.rule.look_ahead import by_decays, weighed, weights
from mpdr_core.solve.rule.monthly_steps import backward, forward
from mpdr_core.solve.rule.smoothed_cost import prices_of, smoothed_cost

PREBUILD_MONTHS = 3


class Rule:
    """The rule applied to one problem. Without `staff_for_stock`, headcount ignores the gap."""

    def __init__(self, problem: Problem, staff_for_stock: bool = True) -> None:
        self.problem, self._staff_for_stock = problem, staff_for_stock
        months, plant = problem.months, problem.plant
        productive_hours = problem.utilization_ahead * problem.hours_per_worker_ahead
        shut, works_for = productive_hours == 0, np.array([c.works_for for c in plant.crews])
        workers_per_unit = problem.hours_per_unit_ahead / np.where(shut, np.inf, productive_hours)
        workers_per_unit = workers_per_unit[..., None] * plant.crew_shares[works_for].T[:, None]

        least_stock = problem.range_of("closing_stock")[0]
        target = np.clip(
            problem.stock_cost.target, *problem.range_of("closing_stock", ["", "final_stock"])
        )
        need = problem.demand_ahead.copy()
        need[:, months - 1] += np.maximum(least_stock[:, -1] - target[:, -1], 0)
        built_early = _before_bottlenecks(problem, _before_shutdowns(need, shut)) - need
        need += built_early
        carried_in = (np.cumsum(built_early, axis=1) - built_early)[:, :months]

        self._look_ahead = len(shut) - months + 1
        self._units = need[..., None].copy()
        self._people = np.ascontiguousarray(workers_per_unit * self._units)
        self._prices = prices_of(problem)
        crews = Crews(
            problem.opening_crews,
            problem.turnover,
            problem.known_leavers,
            np.nan_to_num(problem.settled_hires),
            *_corridor(problem),
            *problem.range_of("net_hires"),
            problem.recent_trainees,
            ramp_shortfalls(plant.crews),
            works_for,
            np.array([crew.productivity for crew in plant.crews], float),
            problem.hours_per_worker,
            np.fmin(problem.terms.hours.max_overtime, np.inf),
        )
        self._inputs = Inputs(
            crews,
            problem.opening_stock,
            problem.demand,
            target + carried_in,
            workers_per_unit[:, :months].copy(),
            problem.load,
            problem.most_machine_hours,
            least_stock,
            problem.base_stock + problem.supply_range[1],
            np.where(problem.may_build, np.nan, problem.committed[0]),
            problem.committed[1],
            problem.may_buy & _worth_buying(problem),
            problem.loses[:, 0].copy(),
        )

    def parameters(self, flat: Floats) -> Parameters:
        return Parameters.of(flat, len(self.problem.plant.crews))

    def decide(self, parameters: Parameters) -> Decisions:
        """Those of the basic parts."""
        trace = forward(self._inputs, self._blend(parameters)[0])
        people = {"headcount": trace.headcount, "leavers": self.problem.leavers(trace.headcount)}
        supply = {"production": trace.built, "subcontracted": trace.bought, "lost": trace.lost}
        return people | supply

    def cost(self, parameters: Parameters) -> float:
        trace = forward(self._inputs, self._blend(parameters)[0])
        return smoothed_cost(self._inputs, self._prices, self.problem.stock_cost, trace, 0.0)[0]

    def cost_and_gradient(self, parameters: Parameters, softness: float) -> tuple[float, Floats]:
        """The smoothed cost and its derivative by every parameter, in one pass each way."""
        (blend, slopes), form = self._blend(parameters), self.problem.stock_cost
        trace = forward(self._inputs, blend)
        cost, by_decisions = smoothed_cost(self._inputs, self._prices, form, trace, softness)
        by = backward(self._inputs, blend, trace, by_decisions)
        by_b = by_decays(
            self._people, slopes[0], by.people_ahead, by.b0[None] * self._staff_for_stock
        )
        by_d = by_decays(self._units, slopes[1], by.units_ahead[..., None], by.d0[:, None])
        return cost, Parameters(by.a, by_b[0], by.c, by_d[:, 0]).flat()

    def _blend(self, parameters: Parameters) -> tuple[Blend, tuple[Floats, Floats]]:
        """The parameters as the monthly steps take them, and the slopes of their weights."""
        b, b_slopes = weights(np.array(parameters.B, float)[None], self._look_ahead)
        d, d_slopes = weights(np.array(parameters.D, float)[:, None], self._look_ahead)
        blend = Blend(
            np.array(parameters.a, float),
            float(parameters.c),
            b[0, :, 0] * self._staff_for_stock,
            d[:, 0, 0].copy(),
            weighed(self._people, b),
            weighed(self._units, d).reshape(self.problem.demand.shape),
        )
        return blend, (b_slopes, d_slopes)


def _corridor(problem: Problem) -> tuple[CrewMonths, CrewMonths]:
    """The least and most headcount of each month from which all later limits can be kept."""
    (low, high), (fewest, most) = problem.range_of("headcount"), problem.range_of("net_hires")
    hours, each = problem.required_hours(problem.committed[0]), problem.most_hours_per_worker
    is_alone = np.count_nonzero(problem.plant.teams, axis=1)[:, None] == 1
    low = np.maximum(low, is_alone * hours / np.where(each > 0, each, np.inf))
    staying, leavers = 1 - problem.turnover, problem.known_leavers
    for t in range(problem.months - 1, 0, -1):
        low[:, t - 1] = np.maximum(low[:, t - 1], (low + leavers - most)[:, t] / staying)
        high[:, t - 1] = np.minimum(high[:, t - 1], (high + leavers - fewest)[:, t] / staying)
    return low, np.maximum(low, high)


def _before_bottlenecks(problem: Problem, demand: ItemMonths) -> ItemMonths:
    """Demand with what each month's machines have no room for moved to the month before."""
    hours, moved = problem.plant.machine_hours, demand.copy()
    for t in range(problem.months - 1, 0, -1) if len(hours) else ():
        share = problem.most_machine_hours[:, t] / np.maximum(hours @ moved[:, t], 1e-9)
        early = moved[:, t] * (1 - np.where(hours > 0, share[:, None], 1).min(axis=0, initial=1))
        moved[:, t - 1 : t + 1] += np.outer(early, [1, -1])
    return moved


def _before_shutdowns(demand: ItemMonths, shut: Flags) -> ItemMonths:
    """Demand with each shutdown month's spread over the working months just before it."""
    moved = demand.copy()
    for month in np.flatnonzero(shut):
        earlier = np.flatnonzero(~shut[:month])[-PREBUILD_MONTHS:]
        if len(earlier):
            moved[:, earlier] += demand[:, [month]] / len(earlier)
            moved[:, month] = 0
    return moved


def _worth_buying(problem: Problem) -> Flags:
    """Where buying what cannot be built beats losing the sale, or half a horizon of backorder."""
    terms, form = problem.terms, problem.stock_cost
    overtime = problem.effort[:, :1] * (problem.plant.crew_shares.T @ terms.hours.overtime_cost)
    making = np.nan_to_num(terms.of_items("production_cost")) + overtime
    waiting = making + np.where(form.penalty > 0, np.inf, form.backorder * problem.months / 2)
    return terms.of_items("subcontract_cost") <= np.where(
        problem.loses, terms.shortage_cost, waiting
    )
