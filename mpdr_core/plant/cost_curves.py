"""Eq. 17 and 18 fitted to a planner's points by least squares, as the paper made them."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, TypeAlias

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError, model_serializer, model_validator

from mpdr_core.arrays import Floats
from mpdr_core.plant.section import Number, Section

Bounded = Annotated[Number, Field(ge=-1e15, le=1e15, allow_inf_nan=False)]
Points: TypeAlias = tuple[tuple[Bounded, Bounded], ...]
"""Sizes, each with what it costs in a month."""

FITTED = {
    "hire_points": ("hire_cost", "hire_cost_squared"),
    "layoff_points": ("layoff_cost", "layoff_cost_squared"),
    "points": ("overtime_cost", "idle_saving", "imbalance_cost_squared", "fixed_cost"),
}
"""The settings that each list of points stands in for."""


class WithCurves(Section):
    """Its coefficients are filled in from its points, and it is stored with the points alone."""

    _READER: ClassVar[TypeAdapter[Points]] = TypeAdapter(Points)

    @model_validator(mode="before")
    @classmethod
    def _fitted(cls, given: Any) -> Any:
        for name in FITTED.keys() & cls.model_fields if isinstance(given, Mapping) else ():
            if name not in given:
                continue
            if both := [key for key in FITTED[name] if key in given]:
                raise ValueError(f"{name} stands in for {both[0]}; give one of them")
            try:
                points = cls._READER.validate_python(given[name])
            except ValidationError:
                raise ValueError(f"{name} must be pairs like [[5, 900], [10, 2100]]") from None
            given = {**given, **dict(zip(FITTED[name], fit(name, points), strict=True))}
        return given

    @model_serializer(mode="wrap")
    def _as_typed(self, dump: Any) -> dict[str, Any]:
        dumped: dict[str, Any] = dump(self)
        fitted = {key for name in FITTED.keys() & dumped for key in FITTED[name]}
        return {key: value for key, value in dumped.items() if key not in fitted}


def fit(name: str, points: Points) -> list[float]:
    """The coefficients that FITTED names, within the bounds that keep the cost convex."""
    sizes, costs = np.reshape(points, (-1, 2)).T
    if not (sizes > 0).any():
        raise ValueError(f"{name} needs a point whose size is above 0")
    if name != "points":
        if (sizes < 0).any() or (costs < 0).any():
            raise ValueError(f"{name} counts people and their cost, so none may be negative")
        return _least_squares([sizes, sizes**2], costs)
    # Idle time saves the overtime rate less a surcharge that is never negative.
    idle, level = np.maximum(-sizes, 0), np.ones_like(sizes)
    if 0 in sizes:
        rate, surcharge, fixed, squared = _least_squares([sizes, idle, level, sizes**2], costs)
    else:
        rate, surcharge, squared, fixed = _least_squares([sizes, idle, sizes**2, level], costs)
    return [rate, rate - surcharge if idle.any() else 0.0, squared, fixed]


def cost_on_curve(section: Section, name: str, sizes: Floats) -> Floats:
    """By the section's coefficients. Hours are overtime above 0, and idle time below."""
    coefficients = [getattr(section, key) for key in FITTED[name]]
    if name != "points":
        return np.asarray(coefficients[0] * sizes + coefficients[1] * sizes**2)
    overtime, saving, squared, fixed = coefficients
    return np.asarray(np.where(sizes > 0, overtime, saving) * sizes + squared * sizes**2 + fixed)


def _least_squares(terms: Sequence[Floats], costs: Floats) -> list[float]:
    """Weights from 0 up. A term that the points cannot tell from those before it gets none."""
    from scipy.optimize import nnls  # slow to load, and most plants give no points

    scales = np.array([np.abs(term).max() or 1 for term in terms])
    columns, told = np.transpose(terms) / scales, list[int]()
    for at in range(len(terms)):
        if np.linalg.matrix_rank(columns[:, [*told, at]]) > len(told):
            told.append(at)
    weights = np.zeros(len(terms))
    weights[told] = nnls(columns[:, told], costs)[0]
    weights[weights < 1e-9 * np.abs(costs).max()] = 0
    return [float(f"{weight:.12g}") for weight in weights / scales]
