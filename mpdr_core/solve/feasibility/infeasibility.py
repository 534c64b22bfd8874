"""Why no plan exists: a smallest set of limits in conflict, the month, and how far each is off."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mpdr_core.model.expression import Expression
from mpdr_core.model.formulation import formulate
from mpdr_core.model.parts import People, is_basic
from mpdr_core.model.parts.part import Part
from mpdr_core.model.problem import Clash, Problem
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement
from mpdr_core.months import label
from mpdr_core.solve.feasibility.staff import Staff, before_rounding
from mpdr_core.wording import counted, figure, joined, listed

SINGULAR = {"people": "person", "units": "unit", "hours": "hour"}
EASED = ("min", "max", "max_hires", "max_layoffs", "max_overtime")
FAR_ENOUGH = [32**power for power in range(1, 7)]
"""Steps by which a setting is eased, until the limits hold."""


def infeasibility(
    problem: Problem, *, whole_people: bool = False, whole_units: bool = False
) -> Exception:
    """The refusal of a problem for which a solver has found nothing."""
    # Most conflicts need no item, and are then quick to find.
    for parts in [[People()], []] if is_basic(problem.plant) else [[]]:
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
    easings = [
        _eased_setting(problem, parts, name, names, whole_units) or limits.easing(name, names, last)
        for name in names
    ]
    how = " in whole people and units" if whole_people else ""
    clash = Clash(
        f"By {label(problem.first_month + last)} these limits cannot all hold{how}, starting from "
        f"{figure(problem.opening_headcount)} people: {joined(names)}. Ease one of them: "
        f"{', or '.join(easings)}."
    )
    clash.month = problem.first_month + last
    clash.limits = {name: x.removeprefix(name) for name, x in zip(names, easings, strict=True)}
    return clash


def limits_can_hold(problem: Problem) -> bool:
    stages = [(before_rounding(problem), False), (problem, True)][: 1 + problem.whole]
    every = (_Limits(stage, [], whole_people, whole_units=False) for stage, whole_people in stages)
    return all(limits.can_hold(limits.names, problem.months - 1) for limits in every)


def _eased_setting(
    problem: Problem, parts: Sequence[Part], name: str, names: list[str], whole_units: bool
) -> str | None:
    """The nearest value of a crew's setting at which the limits hold in every month."""
    plant = problem.plant
    crew = next((c for c in plant.crews for key in EASED if c.key(key) == name), None)
    key = name.rpartition(".")[2]
    if crew is None or problem.terms.changes(name):
        return None
    value = getattr(crew.hours if key == "max_overtime" else crew.people, key)
    step = 1 if problem.whole and key != "max_overtime" else 0.01
    step *= -1 if key.startswith("min") else 1

    def after(steps: int) -> float:
        return max(round((round(value / step, 6) // 1 + steps) * step, 2), 0)

    def holds(steps: int) -> bool:
        section = crew.hours_section if key == "max_overtime" else crew.section
        eased = replace(plant, settings=_with(plant.settings, (*section, key), after(steps)))
        situation = replace(problem.situation, plant=eased)
        trial = formulate(situation, problem.coefficients, problem.outlook, problem.months)
        stages = [(before_rounding(trial), False, False), (trial, True, whole_units)]
        return all(
            _Limits(stage, parts, *whole).can_hold(names, trial.months)
            for stage, *whole in stages[: 1 + problem.whole]
        )

    if (enough := next((steps for steps in FAR_ENOUGH if holds(steps)), None)) is None:
        return None
    return f"{name} to {figure(after(bisect_left(range(enough), True, lo=1, key=holds)))}"


def _with(settings: Any, key: Sequence[str], value: float) -> Any:
    if not key:
        return value
    if isinstance(settings, dict):
        return settings | {key[0]: _with(settings[key[0]], key[1:], value)}
    return settings.model_copy(update={key[0]: _with(getattr(settings, key[0]), key[1:], value)})


def in_whole_steps(
    problem: Problem, program: Program
) -> tuple[dict[str, Expression], list[Expression]]:
    """Production in whole units or batches, and the variables that must be whole for that."""
    steps = program.variables(problem.step)
    return {"production": steps + problem.committed[0] % problem.step}, [steps]


class _Limits:
    """A program with no costs, in which each named limit can be held, dropped or eased."""

    def __init__(
        self, problem: Problem, parts: Sequence[Part], whole_people: bool, whole_units: bool
    ) -> None:
        self._problem, self._program = problem, (program := Program())
        staff = Staff(problem, program, whole_people)
        units, whole = in_whole_steps(problem, program) if whole_units else ({}, [])
        self._stated = Statement(problem, program, parts, **staff.given, **units)
        self._whole = [*staff.whole, *whole]
        self.names = list(dict.fromkeys(each.name for each in self._stated.limits if each.name))
        self._sides = []
        for limit in self._stated.limits:
            quantity = self._stated.quantities[limit.quantity]
            for room in quantity - limit.low, limit.high - quantity:
                applies = np.isfinite(room.constant)
                slack = program.variables(applies * room.scale, high=0)
                self._sides.append((limit, slack, program.rows(room + slack, applies)))

    def can_hold(self, names: Collection[str], last: int) -> bool:
        """Whether these limits can all be kept up to the month `last`."""
        low = np.where(np.arange(self._problem.months) <= last, 0, -np.inf)
        for limit, _, rows in self._sides:
            self._program.bound_rows(low if limit.name in ("", *names) else -np.inf, rows, np.inf)
        return self._program.solve(self._whole, gap=1e-3) is not None

    def easing(self, name: str, names: Collection[str], last: int) -> str:
        """How far the one limit must give in any one month, for the others to hold."""
        program = self._program
        sides = [(limit, slack) for limit, slack, _ in self._sides if limit.name == name]
        columns = np.concatenate([slack.terms.indices for _, slack in sides])
        program.bound_columns(columns, np.zeros(len(columns)), np.full(len(columns), np.inf))
        program.minimise(*(slack / limit.size for limit, slack in sides))
        self.can_hold(names, last)
        program.bound_columns(columns, *np.zeros((2, len(columns))))
        amounts = []
        for limit, slack in sides:
            if (by := program.value(slack).round(6)).any():
                codes = np.array(self._problem.codes_of(limit.quantity))
                whose = f" of {listed(codes[by.any(axis=1)])}" if len(codes) else ""
                most = np.ceil(by.max()) if self._problem.whole else np.ceil(by.max() * 100) / 100
                months = np.atleast_2d(by).sum(axis=0) > 0
                when = (
                    ""
                    if months[last] and months.sum() == 1
                    else f" in {self._problem.situation.when(months)}"
                )
                amount = counted(most, SINGULAR.get(limit.unit, limit.unit), limit.unit)
                amounts.append(f"{amount}{whose}{when}")
        return f"{name} by {joined(amounts)}" if amounts else name
