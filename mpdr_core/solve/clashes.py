"""Why no plan exists: a smallest set of limits that clash, the month, and how far each is off."""

from bisect import bisect_left
from collections.abc import Collection, Iterable

import numpy as np

from mpdr_core.model.parts import People
from mpdr_core.model.parts.part import Part
from mpdr_core.model.problem import Problem, Unplannable
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement
from mpdr_core.months import label
from mpdr_core.solve.staff import Staff
from mpdr_core.wording import figure, joined, listed


def clash(problem: Problem, *, whole_people: bool = False, whole_units: bool = False) -> Exception:
    """The refusal of a problem for which a solver has found nothing."""
    for parts in [People()], []:  # most clashes need no item, and are then quick to find
        limits = _Limits(problem, parts, whole_people, whole_units)
        if not limits.can_hold(limits.names, problem.months - 1):
            break
    else:
        return ArithmeticError("the solver found no plan, though the limits allow one")

    months, names = range(problem.months), limits.names
    last = bisect_left(months, True, key=lambda t: not limits.can_hold(limits.names, t))
    for name in limits.names:
        if not limits.can_hold(others := [other for other in names if other != name], last):
            names = others
    how = " in whole people and units" if whole_people else ""
    return Unplannable(
        f"By {label(problem.first_month + last)} these limits cannot all hold{how}, starting from "
        f"{figure(problem.opening_headcount)} people: {joined(names)}. Ease one of them: "
        f"{', or '.join(limits.easing(name, names, last) for name in names)}."
    )


class _Limits:
    """A program with no costs, in which each named limit can be held, dropped or eased."""

    def __init__(
        self, problem: Problem, parts: Iterable[Part], whole_people: bool, whole_units: bool
    ) -> None:
        self._problem, self._program = problem, (program := Program())
        staff = Staff(problem, program, whole_people)
        units = {"production": program.variables(np.ones_like(problem.lot))} if whole_units else {}
        self._stated = Statement(problem, program, parts, **staff.given, **units)
        self._whole = [*staff.whole, *units.values()]
        self.names = list(dict.fromkeys(each.name for each in self._stated.limits if each.name))
        self._sides = []
        for limit in self._stated.limits:
            quantity = self._stated.quantities[limit.quantity]
            for room in quantity - limit.low, limit.high - quantity:
                applies = np.isfinite(room.constant)
                slack = program.variables(applies * room.size, high=0)
                self._sides.append((limit, slack, program.rows(room + slack, applies)))

    def can_hold(self, names: Collection[str], last: int) -> bool:
        """Whether these limits can all be kept up to the month `last`."""
        low = np.where(np.arange(self._problem.months) <= last, 0, -np.inf)
        for limit, _, rows in self._sides:
            self._program.hold(low if limit.name in ("", *names) else -np.inf, rows, np.inf)
        return self._program.solve(self._whole, gap=1e-3) is not None

    def easing(self, name: str, names: Collection[str], last: int) -> str:
        """How far the one limit must give for the others to hold."""
        program = self._program
        sides = [(limit, slack) for limit, slack, _ in self._sides if limit.name == name]
        columns = np.concatenate([slack.terms.indices for _, slack in sides])
        program.bound(columns, np.zeros(len(columns)), np.full(len(columns), np.inf))
        program.minimise(*(slack * (1 / limit.size) for limit, slack in sides))
        self.can_hold(names, last)
        program.bound(columns, *np.zeros((2, len(columns))))
        amounts = []
        for limit, slack in sides:
            if (by := program.value(slack).round(6)).any():
                items = np.array(self._problem.items.names)
                whose = f" of {listed(items[by.any(axis=1)])}" if by.ndim == 2 else ""
                amounts.append(f"{figure(np.ceil(by.max() * 100) / 100)} {limit.unit}{whose}")
        return f"{name} by {joined(amounts)}" if amounts else name
