"""Arrays of linear expressions, which take the same arithmetic as arrays of numbers.

So one formula prices a plan, prices a closed month, and states a program for the solver.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from mpdr_core.arrays import Floats

if TYPE_CHECKING:
    from mpdr_core.model.program import Program

Quantity: TypeAlias = Any
"""Numbers, or an Expression of the same shape."""

Convex: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]
"""A convex function of each cell: its values, and its slopes."""


@dataclass(frozen=True, eq=False)
class Expression:
    """Each cell is its `constant`, plus its row of `terms` times the program's variables."""

    program: "Program"
    terms: Any
    constant: Floats

    __array_ufunc__ = None  # numpy then leaves `array * expression` to this class

    def __add__(self, other: Quantity) -> "Expression":
        if not isinstance(other, Expression):
            return Expression(self.program, self.terms, self.constant + other)
        terms = self.program.widened(self.terms) + self.program.widened(other.terms)
        return Expression(self.program, terms, self.constant + other.constant)

    def __mul__(self, factor: Floats | float) -> "Expression":
        terms, factors = self.terms.copy(), np.broadcast_to(factor, self.constant.shape).ravel()
        terms.data *= factors.repeat(np.diff(terms.indptr))
        terms.eliminate_zeros()
        return Expression(self.program, terms, self.constant * factor)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: "Expression | Floats | float") -> "Expression":
        return self + other * -1

    def __rsub__(self, other: Floats | float) -> "Expression":
        return self * -1 + other

    def __matmul__(self, months: Floats) -> "Expression":
        """Combines months."""
        items = sparse.eye_array(self.constant.size // len(months))
        weights = sparse.kron(items, months.T, "csr")
        return Expression(self.program, weights @ self.terms, self.constant @ months)

    def __rmatmul__(self, items: Floats) -> "Expression":
        """Combines items, or crews."""
        months = sparse.eye_array(self.constant.shape[1])
        weights = sparse.kron(np.atleast_2d(items), months, "csr")
        return Expression(self.program, weights @ self.terms, items @ self.constant)

    def __pow__(self, two: int) -> Quantity:
        return convex(lambda x: (x**2, 2 * x), self, centre=0, width=self.size)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def size(self) -> Floats:
        """Each cell's largest term. Variables are scaled to be near 1."""
        largest = np.zeros(self.constant.size)
        cells = np.arange(len(largest)).repeat(np.diff(self.terms.indptr))
        np.maximum.at(largest, cells, np.abs(self.terms.data))
        return np.where(largest > 0, largest, 1).reshape(self.constant.shape)


class Curve(NamedTuple):
    """`value` stands for `function(argument)`, which bends within a few `width`s of `centre`."""

    value: Expression
    function: Convex
    argument: Expression
    centre: Floats | float
    width: Floats


def positive_part(quantity: Quantity) -> Quantity:
    """max(quantity, 0). In a program it is only at least that, so more must never be cheaper."""
    if not isinstance(quantity, Expression):
        return np.maximum(quantity, 0)
    part = quantity.program.variables(quantity.size)
    quantity.program.require(0, part - quantity, np.inf)
    return part


def convex(function: Convex, argument: Quantity, centre: Floats | float, width: Floats) -> Quantity:
    """A convex function of each cell, for use in a cost."""
    if not isinstance(argument, Expression):
        return function(argument)[0]
    value = argument.program.variables(np.ones_like(width), high=0)
    argument.program.curves.append(Curve(value, function, argument, centre, width))
    return value
