"""The small quadratic program that staffs the plant for the best mix of the items' proposals."""

from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse

from mpdr_core.arrays import Floats, Monthly
from mpdr_core.model.limits import tightest
from mpdr_core.model.problem import Problem
from mpdr_core.model.program import Program

FAR = 20
"""No variable may pass this many times the plant's size, which keeps the program bounded."""


@dataclass(frozen=True)
class Answer:
    """`dual` is the dual objective; `worth` is what each group's proposals must undercut."""

    headcount: Monthly
    mix: Floats
    cost: float
    dual: float
    prices: Monthly
    worth: Floats


class Master:
    """Works in units of the plant's size, its hours and a typical cost, so figures are near 1."""

    def __init__(self, problem: Problem, people: float, money: float) -> None:
        months, workforce, hours = problem.months, problem.workforce, problem.hours
        self._people, self._money = people, money
        self._hours = people * max(problem.hours_per_worker.max(), 1)
        self._fixed_cost = months * (workforce.fixed_cost + hours.fixed_cost)
        regular = problem.hours_per_worker * people / self._hours
        per_person, per_hour = people / money, self._hours / money

        program = Program()
        wage = workforce.wage * per_person - hours.idle_saving * per_hour * regular
        load = (hours.idle_saving + hours.load_cost) * per_hour
        premium = (hours.overtime_cost - hours.idle_saving) * per_hour
        program.variables("headcount", months, cost=wage)
        program.variables("required", months, -np.inf, cost=load)
        program.variables("overtime", months, 0, FAR * months, premium)
        program.variables("hires", months, 0, FAR, workforce.hire_cost * per_person)
        program.variables("layoffs", months, 0, FAR, workforce.layoff_cost * per_person)

        staying = 1 - problem.turnover
        kept = staying * problem.opening_headcount * np.eye(months)[0] - problem.known_leavers
        change = np.eye(months) - staying * np.eye(months, k=-1)
        fewest, most = tightest(problem.limits.net_hires, months)
        balance = {"headcount": change, "hires": -1, "layoffs": 1}
        program.require(kept / people, balance, kept / people)
        program.require(fewest / people, {"hires": 1, "layoffs": -1}, most / people)
        program.require(0, {"overtime": 1, "required": -1, "headcount": regular}, np.inf)
        if hours.max_overtime is not None:
            allowed = problem.most_hours_per_worker * people / self._hours
            program.require(-np.inf, {"required": 1, "headcount": -allowed}, 0)

        def product(left: dict[str, Floats | float], right: dict[str, Floats | float]) -> Floats:
            half = (program.matrix(left).T @ program.matrix(right)).toarray()
            return np.asarray(half + half.T)

        excess: dict[str, Floats | float] = {"required": 1, "headcount": -regular}
        squares = people * per_person * (
            workforce.hire_cost_squared * product({"hires": 1}, {"hires": 1})
            + workforce.layoff_cost_squared * product({"layoffs": 1}, {"layoffs": 1})
        ) + self._hours * per_hour * (
            hours.imbalance_cost_squared * product(excess, excess)
            + hours.interaction_cost * product({"required": 1}, {"headcount": regular})
        )
        matrix, low, high = program.constraints()
        self._squares = sparse.coo_array(np.triu(squares))
        self._linear = program.column("cost")
        self._rows = np.vstack([np.eye(len(self._linear)), matrix.toarray()])
        self._low = np.append(program.column("low"), low)
        self._high = np.append(program.column("high"), high)
        self._required = program.matrix({"required": 1}).toarray()

    def solve(
        self, low: Monthly, high: Monthly, groups: Floats, hours: Floats, costs: Floats
    ) -> Answer | None:
        """Mix the proposals (columns) of each group, with headcount between `low` and `high`."""
        months, count, size = len(low), len(costs), len(self._linear)
        lows = np.append(low / self._people, self._low[months:])
        highs = np.append(np.minimum(high / self._people, FAR), self._high[months:])
        equal = highs - lows < 1e-12
        above, below = np.isfinite(lows) & ~equal, np.isfinite(highs) & ~equal
        own = np.vstack([self._rows[equal], -self._rows[above], self._rows[below]])
        # A proposal of very many hours is only ever taken in a very small share.
        scale = 1 / np.maximum(hours.max(axis=0) / self._hours, 1)
        matrix = np.block(
            [
                [-self._required, hours * scale / self._hours],
                [np.zeros((len(groups), size)), groups * scale],
                [own, np.zeros((len(own), count))],
                [np.zeros((count, size)), -np.eye(count)],
            ]
        )
        sides = [np.zeros(months), np.ones(len(groups)), lows[equal], -lows[above], highs[below]]
        equalities = months + len(groups) + int(equal.sum())
        squares = self._squares
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((squares.data, squares.coords), shape=(size + count,) * 2),
            np.append(self._linear, costs * scale / self._money),
            sparse.csc_matrix(matrix),
            np.concatenate([*sides, np.zeros(count)]),
            [
                clarabel.ZeroConeT(equalities),
                clarabel.NonnegativeConeT(matrix.shape[0] - equalities),
            ],
            _solver_settings(),
        ).solve()
        if solution.status not in (
            clarabel.SolverStatus.Solved,
            clarabel.SolverStatus.AlmostSolved,
        ):
            return None
        values, duals = np.array(solution.x), np.array(solution.z) * self._money
        return Answer(
            headcount=np.clip(values[:months] * self._people, low, high),
            mix=np.maximum(values[size:], 0) * scale,
            cost=solution.obj_val * self._money + self._fixed_cost,
            dual=solution.obj_val_dual * self._money + self._fixed_cost,
            prices=duals[:months] / self._hours,
            worth=-duals[months : months + len(groups)],
        )


def _solver_settings() -> "clarabel.DefaultSettings":
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = 1e-7
    settings.reduced_tol_feas = 1e-7
    return settings
