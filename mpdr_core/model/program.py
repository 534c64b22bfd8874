"""A sparse program held by HiGHS, which solves it again from where it stood after each change."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from mpdr_core.arrays import Floats
from mpdr_core.model.expression import Curve, Expression, Quantity

OPTIONS = {
    "output_flag": False,
    # On programs this small, these searches for a first answer take longer than all the rest.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
}
MOST_NODES = 2_000
"""A bound on effort that, unlike time, is the same on every machine."""
TOLERANCES = 1e-9, 1e-8, 1e-7
NEAR = 0.3
DEVEX = 1
DUAL, PRIMAL = 1, 4
_STATUS = highspy.HighsModelStatus
SETTLED = (
    _STATUS.kOptimal,
    _STATUS.kInfeasible,
    _STATUS.kUnboundedOrInfeasible,
    _STATUS.kSolutionLimit,
)
Indices = NDArray[np.int32]


class Rows(NamedTuple):
    """The solver's rows for an expression: less its `constant`, and divided by `size`."""

    indices: Indices
    constant: Floats
    size: Floats


class _Waiting(NamedTuple):
    """Cells that get their row only once a solution has taken them above `high`."""

    expression: Expression
    rows: Rows
    high: Floats


class Program:
    """A variable keeps its column for good. `_places` has where HiGHS holds each, or -1."""

    def __init__(self, tolerance: float = TOLERANCES[0]) -> None:
        self._places = np.zeros(0, np.int32)
        self.curves: list[Curve] = []
        self._waiting: list[_Waiting] = []
        self._highs: Any = highspy.Highs()
        self._solution: Any = None
        self.values, self.gap = np.zeros(0), 0.0
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._tolerate(tolerance)
        self.search_nearby(False)

    def variables(self, size: Floats, low: Quantity = 0, high: Quantity = np.inf) -> Expression:
        """A variable for each cell, whose usual value is `size`. A cell of size 0 stays 0."""
        made = size > 0
        columns = self.columns(np.zeros(made.sum()))
        self.bound_columns(
            columns, *(np.broadcast_to(end, size.shape)[made] / size[made] for end in (low, high))
        )
        terms = size[made], columns, np.append(0, np.cumsum(made))
        shape = size.size, len(self._places)
        return Expression(self, sparse.csr_array(terms, shape, float), np.zeros(size.shape))

    def columns(self, costs: Floats, entries: Any = None, rows: Indices | None = None) -> Indices:
        """New variables from 0 up, each with a column of the sparse `entries` in these `rows`."""
        first, count = len(self._places), len(costs)
        self._places = np.append(
            self._places, self._highs.getNumCol() + np.arange(count, dtype=np.int32)
        )
        if rows is None:
            entries, rows = sparse.csc_array((1, count)), np.zeros(1, np.int32)
        matrix = entries.nnz, entries.indptr[:-1], rows[entries.indices], entries.data
        self._highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *matrix)
        return np.arange(first, first + count, dtype=np.int32)

    def bound_columns(self, columns: Indices, low: Floats, high: Floats) -> None:
        self._highs.changeColsBounds(len(columns), self._places[columns], low, high)

    def drop(self, columns: Indices) -> None:
        """Variables that are in no expression. They stay 0, and no longer slow the solver."""
        self._highs.deleteCols(len(columns), self._places[columns])
        self._places[columns] = -1
        self._places[self._places >= 0] = np.arange(self._highs.getNumCol())

    def expect_columns(self, expected: bool) -> None:
        """Primal simplex is quicker after new variables, and dual simplex after new bounds."""
        self._highs.setOptionValue("simplex_strategy", PRIMAL if expected else DUAL)

    def require(self, low: ArrayLike, expression: Expression, high: ArrayLike) -> Rows:
        """Keep each cell within its range. One that has none gets no row."""
        rows = self.rows(expression, np.isfinite(low) | np.isfinite(high))
        self.bound_rows(low, rows, high)
        return rows

    def require_if_broken(self, expression: Expression, high: Floats) -> Rows:
        """The same, for many upper limits of which few bind. Each row slows every step."""
        # The usual weights of the dual simplex would be worked out anew after each added row.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        rows = self.rows(expression, False)
        self._waiting.append(_Waiting(expression, rows, high.copy()))
        return rows

    def rows(self, expression: Expression, where: ArrayLike = True) -> Rows:
        """A row for each cell, free until it is bounded. Cells left out get the index -1."""
        made, size = np.broadcast_to(where, expression.shape), expression.scale
        terms = (expression / size).terms[made.ravel()]
        first, free = self._highs.getNumRow(), np.full(terms.shape[0], np.inf)
        matrix = terms.nnz, terms.indptr[:-1], self._places[terms.indices], terms.data
        self._highs.addRows(len(free), -free, free, *matrix)
        indices = np.where(made, first + np.cumsum(made).reshape(made.shape) - 1, -1)
        return Rows(indices.astype(np.int32), expression.constant, size)

    def bound_rows(self, low: ArrayLike, rows: Rows, high: ArrayLike) -> None:
        for each in (each for each in self._waiting if each.rows is rows):
            each.high[:] = high
        made = rows.indices >= 0
        ends = (np.broadcast_to(end, made.shape)[made] - rows.constant[made] for end in (low, high))
        self._highs.changeRowsBounds(
            made.sum(), rows.indices[made], *(x / rows.size[made] for x in ends)
        )

    def minimise(self, *costs: Quantity) -> Floats:
        """Price their variables at the sum of all their cells. Returns each variable's cost."""
        each = np.zeros(len(self._places))
        for cost in costs:
            if isinstance(cost, Expression):
                each += cost.terms_over(len(each)).sum(axis=0)
            self.offset(np.sum(cost.constant if isinstance(cost, Expression) else cost))
        priced = np.flatnonzero(each)
        self._highs.changeColsCost(len(priced), self._places[priced], each[priced])
        return each

    def search_nearby(self, wanted: bool, effort: float = 0.05) -> None:
        """Whether a search for whole numbers also tries smaller programs around what it has.

        `effort` is the share of its work that goes to looking for answers, and not to proof.
        """
        for heuristic in "rens", "rins":
            self._highs.setOptionValue(f"mip_heuristic_run_{heuristic}", wanted)
        self._highs.setOptionValue("mip_heuristic_effort", effort)

    def offset(self, change: float) -> None:
        self._highs.changeObjectiveOffset(self._highs.getObjectiveOffset()[1] + change)

    def solve(
        self,
        whole: Sequence[Expression] = (),
        gap: float = 0,
        nodes: int = MOST_NODES,
        start: Floats | None = None,
    ) -> float | None:
        """The least cost, or None if there is no solution.

        `whole` are variables that must be multiples of their size. The cost is then that of a
        solution within the share `gap` of the least, or the best after a bounded effort, whose
        share is left in `self.gap`. The search may `start` from all variables' values.
        """
        highs = self._highs
        columns = np.concatenate([np.zeros(0, np.int32), *(each.terms.indices for each in whole)])
        places = self._places[columns]
        highs.changeColsIntegrality(len(places), places, np.ones(len(columns), np.uint8))
        highs.setOptionValue("mip_rel_gap", float(gap))
        highs.setOptionValue("mip_max_nodes", nodes)
        if start is not None:
            highs.setSolution(len(start), self._places, start)
        highs.run()
        for tolerance in TOLERANCES:  # where it has lost its way, it starts afresh
            if highs.getModelStatus() not in SETTLED:
                highs.clearSolver()
                self._tolerate(tolerance)
                highs.run()
        if highs.getModelStatus() not in SETTLED:
            raise ArithmeticError(f"the solver ended with {highs.getModelStatus().name}")
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        cost, self._solution = highs.getObjectiveValue(), highs.getSolution()
        self.gap = highs.getInfo().mip_gap if found else 0.0
        self.values = np.append(self._solution.col_value, 0)[self._places]
        self.values[columns] = self.values[columns].round()
        highs.changeColsIntegrality(len(places), places, np.zeros(len(columns), np.uint8))
        if found and self._add_broken_rows():
            return self.solve(whole, gap, nodes, start)
        return cost if found else None

    def value(self, expression: Expression) -> Floats:
        cells = expression.terms @ self.values[: expression.terms.shape[1]]
        return np.asarray(cells.reshape(expression.shape) + expression.constant)

    def prices(self, rows: Rows) -> Floats:
        """What the cost would rise by, if each row were held one higher."""
        return np.asarray(np.append(self._solution.row_dual, 0)[rows.indices] / rows.size)

    def _add_broken_rows(self) -> bool:
        """With those that would be next: all months of each item that comes `NEAR` its limit."""
        added = False
        for expression, rows, high in self._waiting:
            waits = np.isfinite(high) & (rows.indices < 0)
            values = self.value(expression)
            if (waits & (values - high > TOLERANCES[0] * rows.size)).any():
                is_near = waits & (values >= high - NEAR * np.abs(values))
                cells, added = waits & is_near.any(axis=-1, keepdims=True), True
                rows.indices[cells] = self.require(-np.inf, expression[cells], high[cells]).indices
        return added

    def _tolerate(self, tolerance: float) -> None:
        for side in "primal", "dual":
            self._highs.setOptionValue(f"{side}_feasibility_tolerance", tolerance)
