"""Convex costs held from below by rows, so that other rows can bear on them too."""

import numpy as np

from mpdr_core.arrays import Flags, Floats
from mpdr_core.model.expression import Curve
from mpdr_core.model.program import Program
from mpdr_core.solve.optimum.tangents import FIRST_POINTS


class Outline:
    """The tangents of a curve, in the `cells` that nothing else holds up."""

    def __init__(self, program: Program, curve: Curve, cells: Flags | bool = True) -> None:
        self._program, self._curve, self._cells = program, curve, cells
        self._slopes: list[Floats] = []
        columns = curve.value.terms.indices
        program.bound_columns(columns, *(np.full(len(columns), end) for end in (-np.inf, np.inf)))
        for point in FIRST_POINTS:
            self.touch(curve.centre + point * curve.width)

    def solution(self) -> Floats:
        return self._program.value(self._curve.argument)

    def touch(self, points: Floats) -> None:
        """Add the tangent at each, unless there is one of about that slope."""
        curve = self._curve
        values, slopes = curve.function(np.ascontiguousarray(points))
        is_known = np.any([np.isclose(slopes, each, rtol=1e-3) for each in self._slopes], axis=0)
        is_new = self._cells & ~is_known
        self._slopes.append(np.where(is_new, slopes, np.nan))
        above = curve.value - (curve.argument - points) * slopes - values
        self._program.bound_rows(0, self._program.rows(above, is_new), np.inf)
