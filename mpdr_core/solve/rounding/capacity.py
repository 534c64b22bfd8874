"""What production may take of each crew, each machine and the store, once headcount is fixed."""

import numpy as np

from mpdr_core.arrays import Flags, Floats, PerItem
from mpdr_core.model.decision import Decisions
from mpdr_core.model.problem import TOLERANCE, Problem
from mpdr_core.model.statement import Statement


class Capacity:
    """Resources are the crews, then the machines, then the store. `most` is each one's by month."""

    def __init__(self, problem: Problem, staffed: Decisions) -> None:
        self.problem, self.load = problem, problem.load
        regular = Statement.of(problem, staffed).quantities["regular_hours"]
        set_up = np.zeros(problem.demand.shape) if problem.setups is None else problem.setups
        of_crews, of_machines = np.vsplit(problem.plant.setup_hours @ set_up, [len(regular)])
        self.regular, machines = regular - of_crews, problem.most_machine_hours - of_machines
        overtime = np.fmin(problem.terms.hours.max_overtime * staffed["headcount"], np.inf)
        most = [self.regular + overtime, machines, problem.range_of("stored")[1]]
        self.most = np.vstack(most) + TOLERANCE / 10
        self.space = np.nan_to_num(problem.items.space)

    @property
    def is_open(self) -> Flags:
        """The items and months in which there are hours for one step at least."""
        fits = self.load * self.problem.step[..., None] <= self.most[:-1].T.clip(0)
        return np.asarray(fits.all(axis=2))

    def excess(self, t: int, base_stock: PerItem, built: PerItem) -> Floats:
        """`base_stock` is the month's closing stock with nothing built."""
        used = np.append(built @ self.load[:, t], self.space @ (base_stock + built).clip(0))
        return np.asarray(used - self.most[:, t])

    def relief(self, resource: int, t: int, stock: PerItem, fewer: PerItem) -> PerItem:
        """What building so much less of each item frees."""
        if resource < self.load.shape[2]:
            return np.asarray(self.load[:, t, resource] * fewer)
        return np.asarray(self.space * np.clip(stock, 0, fewer))
