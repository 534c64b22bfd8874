"""Arrays of linear expressions, which take the same arithmetic as arrays of numbers.

So one formula prices a plan, prices a closed month, and states a program for the solver. Months
run along the last axis. Whatever a linear program cannot state raises TypeError.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, NoReturn, Protocol, TypeAlias

import numpy as np
from scipy import sparse

from mpdr_core.arrays import Floats, Integers

Quantity: TypeAlias = Any
"""Numbers, or an Expression of the same shape."""

Convex: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]
"""A convex function of each cell: its values, and its slopes."""


class Host(Protocol):
    """What an expression needs of the program whose variables it is made of."""

    curves: list["Curve"]

    def variables(self, size: Floats, *, high: float = ...) -> "Expression": ...
    def require(self, low: float, expression: "Expression", high: float) -> object: ...


@dataclass(frozen=True, eq=False)
class Expression:
    """Each cell is its `constant`, plus its row of `terms` times the program's variables."""

    program: Host
    terms: Any
    constant: Floats

    __array_ufunc__ = None  # numpy then leaves `array * expression` to this class

    def __add__(self, other: Quantity) -> "Expression":
        left = self._broadcast(other)
        if not isinstance(other, Expression):
            return Expression(self.program, left.terms, left.constant + other)
        right, width = other._broadcast(self), max(self.terms.shape[1], other.terms.shape[1])
        terms = left.terms_over(width) + right.terms_over(width)
        return Expression(self.program, terms, left.constant + right.constant)

    def __mul__(self, factor: Floats | float) -> "Expression":
        factors = np.asarray(factor)
        cells = self._broadcast(factors)
        terms = cells.terms.copy()
        terms.data *= np.broadcast_to(factors, cells.shape).ravel().repeat(np.diff(terms.indptr))
        terms.eliminate_zeros()
        return Expression(self.program, terms, cells.constant * factors)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Expression":
        return self * -1

    def __sub__(self, other: "Expression | Floats | float") -> "Expression":
        return self + other * -1

    def __rsub__(self, other: Floats | float) -> "Expression":
        return -self + other

    def __truediv__(self, divisor: Floats | float) -> "Expression":
        return self * (1 / divisor)

    def __pow__(self, exponent: int) -> Quantity:
        if exponent != 2:
            raise TypeError(f"an expression can be squared, but not raised to {exponent}")
        return convex(lambda x: (x**2, 2 * x), self, centre=0, width=self.scale)

    def __matmul__(self, months: Floats) -> "Expression":
        """Combines months."""
        weights = sparse.kron(sparse.eye_array(self.constant.size // len(months)), months.T, "csr")
        return Expression(self.program, weights @ self.terms, self.constant @ months)

    def __rmatmul__(self, rows: Floats) -> "Expression":
        """Combines rows: items, crews or machines."""
        table = rows if sparse.issparse(rows) else np.atleast_2d(rows)
        weights = sparse.kron(table, sparse.eye_array(self.shape[1]), "csr")
        return Expression(self.program, weights @ self.terms, rows @ self.constant)

    def __getitem__(self, index: Any) -> "Expression":
        return self._taken(self._cells[index])

    def sum(self, axis: int) -> "Expression":
        """Of rows by months: each month's total for axis 0, and each row's for axis 1."""
        ones = np.ones(self.shape[axis])
        return self.__rmatmul__(ones) if axis == 0 else self @ ones

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("an expression has no value until its program is solved")

    __bool__ = __eq__ = _refuse
    __array__: ClassVar[object] = _refuse

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def scale(self) -> Floats:
        """Each cell's largest term. Variables are scaled to be near 1."""
        largest = np.zeros(self.constant.size)
        cells = np.arange(len(largest)).repeat(np.diff(self.terms.indptr))
        np.maximum.at(largest, cells, np.abs(self.terms.data))
        return np.where(largest > 0, largest, 1).reshape(self.shape)

    def terms_over(self, variables: int) -> Any:
        """The terms, with room for the variables that were made after them."""
        entries = self.terms.data, self.terms.indices, self.terms.indptr
        return sparse.csr_array(entries, (self.constant.size, variables))

    @property
    def _cells(self) -> Integers:
        return np.arange(self.constant.size).reshape(self.shape)

    def _taken(self, cells: Integers) -> "Expression":
        return Expression(self.program, self.terms[cells.ravel()], self.constant.ravel()[cells])

    def _broadcast(self, other: Quantity) -> "Expression":
        shape = np.broadcast_shapes(self.shape, np.shape(other))
        return self if shape == self.shape else self._taken(np.broadcast_to(self._cells, shape))


class Curve(NamedTuple):
    """`value` stands for `function(argument)`, which bends within a few `width`s of `centre`."""

    value: Expression
    function: Convex
    argument: Expression
    centre: Floats | float
    width: Floats


def combined(rows: Any, quantity: Quantity) -> Quantity:
    """`rows @ quantity`, which a sparse table would not leave to an expression."""
    return quantity.__rmatmul__(rows) if isinstance(quantity, Expression) else rows @ quantity


def positive_part(quantity: Quantity) -> Quantity:
    """max(quantity, 0). In a program it is only at least that, so more must never be cheaper."""
    if not isinstance(quantity, Expression):
        return np.maximum(quantity, 0)
    part = quantity.program.variables(quantity.scale)
    quantity.program.require(0, part - quantity, np.inf)
    return part


def absolute(quantity: Quantity) -> Quantity:
    """|quantity|, on the same terms as `positive_part`."""
    return 2 * positive_part(quantity) - quantity


def convex(function: Convex, argument: Quantity, centre: Floats | float, width: Floats) -> Quantity:
    """A convex function of each cell, for use in a cost. `centre` and `width` are as in `Curve`."""
    if not isinstance(argument, Expression):
        return function(argument)[0]
    value = argument.program.variables(np.ones_like(width), high=0)
    argument.program.curves.append(Curve(value, function, argument, centre, width))
    return value
