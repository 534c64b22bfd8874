"""The Multi-item Parametric Decision Rule (eq. 15), and its derivative by its parameters."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mpdr_core.arrays import Flags, Floats, ItemMonths, Monthly
from mpdr_core.model.plan import Parameters
from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.solve.rule.monthly_steps import Blend, Inputs, backward, forward
from mpdr_core.solve.rule.smoothed_cost import prices_of, smoothed_cost

PREBUILD_MONTHS = 3


def weights(decay: Floats, months: int) -> tuple[Floats, Floats]:
    """decay^j / sum decay^j along a last axis of `months`, and the derivative by `decay`."""
    j = np.arange(months)
    powers = decay[..., None] ** j
    slopes = np.zeros_like(powers)
    slopes[..., 1:] = j[1:] * powers[..., :-1]
    whole = powers.sum(axis=-1, keepdims=True)
    shares = powers / whole
    return shares, (slopes - shares * slopes.sum(axis=-1, keepdims=True)) / whole


class Rule:
    """The rule applied to one problem. Without `staff_for_stock`, headcount ignores the gap."""

    def __init__(self, problem: Problem, staff_for_stock: bool = True) -> None:
        self.problem, self._staff_for_stock = problem, staff_for_stock
        months, final_stock = problem.months, problem.range_of("closing_stock")[0][:, -1].copy()
        productive_hours = problem.utilization_ahead * problem.hours_per_worker_ahead
        shut = productive_hours == 0
        workers_per_unit = problem.hours_per_unit_ahead / np.where(shut, np.inf, productive_hours)

        need = problem.demand_ahead.copy()
        need[:, months - 1] += np.maximum(final_stock - problem.stock_cost.target[:, -1], 0)
        built_early = _before_shutdowns(need, shut) - need
        need += built_early
        carried_in = (np.cumsum(built_early, axis=1) - built_early)[:, :months]

        self._look_ahead = len(shut) - months + 1
        self._units = sliding_window_view(need, self._look_ahead, axis=1)
        self._people = sliding_window_view(workers_per_unit * need, self._look_ahead, axis=1)
        self._prices = prices_of(problem)
        self._inputs = Inputs(
            problem.opening_headcount,
            problem.opening_stock,
            problem.demand,
            problem.stock_cost.target + carried_in,
            workers_per_unit[:, :months].copy(),
            problem.effort,
            problem.turnover,
            problem.known_leavers,
            *_corridor(problem),
            *problem.range_of("net_hires"),
            problem.most_hours_per_worker,
            final_stock,
            problem.base_stock + problem.supply_range[1][:, None],
            np.where(problem.may_build, np.nan, problem.committed[0]),
            problem.committed[1],
            problem.may_buy & _worth_buying(problem)[:, None],
        )

    def decide(self, parameters: Parameters) -> Decisions:
        trace = forward(self._inputs, self._blend(parameters)[0])
        leavers = self.problem.leavers(trace.headcount)
        return Decisions(trace.headcount, leavers, trace.built, trace.bought)

    def cost(self, parameters: Parameters) -> float:
        trace = forward(self._inputs, self._blend(parameters)[0])
        return smoothed_cost(self._inputs, self._prices, self.problem.stock_cost, trace, 0.0)[0]

    def cost_and_gradient(self, parameters: Parameters, softness: float) -> tuple[float, Floats]:
        """The smoothed cost and its derivative by a, B, c and each D, in one pass each way."""
        blend, slopes = self._blend(parameters)
        trace = forward(self._inputs, blend)
        cost, by_headcount, by_built, by_bought = smoothed_cost(
            self._inputs, self._prices, self.problem.stock_cost, trace, softness
        )
        by = backward(self._inputs, blend, trace, by_headcount, by_built, by_bought)
        by_b = np.einsum("it,itj->j", by.people_ahead, self._people)
        by_d = np.einsum("it,itj->ij", by.units_ahead, self._units)
        by_b[0] += by.b0 * self._staff_for_stock
        by_d[:, 0] += by.d0
        gradient = Parameters(by.a, by_b @ slopes[0], by.c, (by_d * slopes[1:]).sum(axis=1))
        return cost, gradient.flat()

    def _blend(self, parameters: Parameters) -> tuple[Blend, Floats]:
        """The parameters as the monthly steps take them, and the slopes of their weights."""
        shares, slopes = weights(parameters.decays, self._look_ahead)
        b, d = shares[0], shares[1:]
        people_ahead = np.einsum("itj,j->it", self._people, b, order="C")
        units_ahead = np.einsum("itj,ij->it", self._units, d, order="C")
        a, c = float(parameters.a), float(parameters.c)
        b0 = float(b[0] * self._staff_for_stock)
        return Blend(a, c, b0, d[:, 0].copy(), people_ahead, units_ahead), slopes


def _corridor(problem: Problem) -> tuple[Monthly, Monthly]:
    """The least and most headcount of each month from which all later limits can be kept."""
    (low, high), (fewest, most) = problem.range_of("headcount"), problem.range_of("net_hires")
    hours, each = problem.required_hours(problem.committed[0]), problem.most_hours_per_worker
    low = np.maximum(low, hours / np.where(each > 0, each, np.inf))
    staying, leavers = 1 - problem.turnover, problem.known_leavers
    for t in range(problem.months - 1, 0, -1):
        low[t - 1] = max(low[t - 1], (low[t] + leavers[t] - most[t]) / staying)
        high[t - 1] = min(high[t - 1], (high[t] + leavers[t] - fewest[t]) / staying)
    return low, np.maximum(low, high)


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
    """Items for which buying what overtime cannot cover beats half a horizon of backorder."""
    overtime = problem.effort[:, 0] * problem.settings.hours.overtime_cost
    making = np.nan_to_num(problem.items.production_cost) + overtime
    form = problem.stock_cost
    waiting = np.where(form.penalty > 0, np.inf, form.backorder * problem.months / 2)
    return problem.items.subcontract_cost - making <= waiting
