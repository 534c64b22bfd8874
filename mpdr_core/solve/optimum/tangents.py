"""Convex costs in a linear program, held from below by tangents.

A tangent never lies above its curve, so the program's least cost is a bound on the true one. Where
the solution shows a gap between the two, tangents are added until it closes.

Each tangent is a variable: the stretch of the argument over which it is the highest one, at its
slope. The cheaper stretches fill first. That adds no rows, which keeps the simplex method quick.
"""

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mpdr_core.arrays import Flags, Floats
from mpdr_core.model.expression import Curve, Quantity
from mpdr_core.model.program import Program

FIRST_POINTS = (0, -0.4, 0.4, -1, 1, -2, 2, -5, 5, -40, 40)
"""In widths from the curve's centre."""
CLOSER_POINTS = (0, -0.5, 0.5, -0.125, 0.125)
"""From a loose solution, as shares of the distance to its nearest tangent."""
MOST_REFINEMENTS = 60


class Estimate(NamedTuple):
    """The true `cost` of the program's solution, and a `bound` on that of any other."""

    cost: float
    bound: float


class ConvexCost:
    """A program's objective. `money` is its usual size."""

    def __init__(self, program: Program, money: float) -> None:
        self._program, self.unit = program, money / 1e4
        self._curves: list[_Tangents] = []

    def add(self, costs: Iterable[Quantity]) -> None:
        """Costs of variables that have none yet."""
        each = self._program.minimise(*(cost / self.unit for cost in costs))
        weights = ((curve, each[curve.value.terms.indices]) for curve in self._program.curves)
        self._curves += [_Tangents(self._program, *pair) for pair in weights if pair[1].any()]

    def minimise(self, tolerance: float) -> Estimate | None:
        """To within that share of the cost; None if the program has no solution."""
        refinements = count()
        while (bound := self._program.solve()) is not None:
            gaps = [curve.gaps() for curve in self._curves]
            gap, allowed = sum(each.sum() for each in gaps), tolerance * max(abs(bound), 1)
            if gap <= allowed or next(refinements) == MOST_REFINEMENTS:
                return Estimate((bound + gap) * self.unit, bound * self.unit)
            share = allowed / sum(map(len, gaps))
            for curve, each in zip(self._curves, gaps, strict=True):
                curve.refine(each > share)
        return None


class _Tangents:
    """Those of one curve. Arguments are in widths from its centre, and values in the objective."""

    def __init__(self, program: Program, curve: Curve, weight: Floats) -> None:
        self._program, self._curve, self._weight = program, curve, weight
        self._argument = (curve.argument - curve.centre) / curve.width
        self._rows = program.rows(self._argument)
        program.bound_rows(0, self._rows, 0)
        self._cells, self._columns = np.zeros(0, int), np.zeros(0, np.int32)
        self._points = self._slopes = self._intercepts = np.zeros(0)
        self._offset = 0.0
        self._add([np.full(len(weight), x) for x in FIRST_POINTS], np.full(len(weight), True))

    def gaps(self) -> Floats:
        """How far each cell's cost lies above its tangents, at the program's solution."""
        self._solution = self._program.value(self._argument).ravel()
        return np.maximum(self._at(self._solution)[0] - self._highest(self._solution), 0)

    def refine(self, loose: Flags) -> None:
        if loose.any():
            nearest = np.full(len(loose), np.inf)
            np.minimum.at(nearest, self._cells, np.abs(self._points - self._solution[self._cells]))
            self._add([self._solution + share * nearest for share in CLOSER_POINTS], loose)

    def _at(self, points: Floats) -> tuple[Floats, Floats]:
        width = self._curve.width
        values, slopes = self._curve.function(
            self._curve.centre + width * points.reshape(width.shape)
        )
        return self._weight * values.ravel(), self._weight * (slopes * width).ravel()

    def _highest(self, points: Floats) -> Floats:
        highest = np.full(len(points), -np.inf)
        np.maximum.at(highest, self._cells, self._intercepts + self._slopes * points[self._cells])
        return highest

    def _add(self, candidates: list[Floats], wanted: Flags) -> None:
        known = len(self._cells)
        for points in candidates:
            values, slopes = self._at(points)
            new = np.flatnonzero(wanted & (values - self._highest(points) > 1e-12))
            self._cells = np.append(self._cells, new)
            self._points = np.append(self._points, points[new])
            self._slopes = np.append(self._slopes, slopes[new])
            self._intercepts = np.append(self._intercepts, (values - slopes * points)[new])
        cells = self._cells[known:]
        entries = -1 / self._rows.size.ravel()[cells], cells, np.arange(len(cells) + 1)
        matrix = sparse.csc_array(entries, (len(wanted), len(cells)))
        columns = self._program.columns(self._slopes[known:], matrix, self._rows.indices.ravel())
        self._columns = np.append(self._columns, columns)
        self._set_stretches()

    def _set_stretches(self) -> None:
        """A cell's first tangent runs from far below to where the second takes over, and so on."""
        order = np.lexsort((self._points, self._cells))
        points, slopes, intercepts = (
            self._points[order],
            self._slopes[order],
            self._intercepts[order],
        )
        first = np.diff(self._cells[order], prepend=-1) > 0
        with np.errstate(divide="ignore", invalid="ignore"):
            meeting = np.fmin(
                np.fmax(-np.diff(intercepts) / np.diff(slopes), points[:-1]), points[1:]
            )
        start = np.where(first, 0, np.append(0, meeting))
        end = np.where(np.roll(first, -1), np.inf, np.append(meeting, 0))
        self._program.bound_columns(self._columns[order], np.where(first, -np.inf, 0), end - start)
        offset = float(intercepts[first].sum())
        self._program.offset(offset - self._offset)
        self._offset = offset
