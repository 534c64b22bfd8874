"""An expression gives what the same formula gives on numbers, or refuses."""

import numpy as np
import pytest

from mpdr_core.arrays import running_total, shift
from mpdr_core.model.parts import parts_of
from mpdr_core.model.parts.part import Part
from mpdr_core.model.problem import Limit
from mpdr_core.model.program import Program
from mpdr_core.model.statement import Statement
from tests.core.test_real_parts import plant
from tests.support.problems import problem_of

FIGURES = np.array([[3.0, 1, 4, 1], [5, 9, 2, 6]])
FORMULAS = {
    "negation": lambda x: -x,
    "division": lambda x: x / np.array([1, 2, 4, 8]),
    "a row": lambda x: x[1],
    "the last month": lambda x: x[:, -1:],
    "rows by number": lambda x: x[[1, 1, 0]],
    "each month's total": lambda x: x.sum(axis=0),
    "each row's total": lambda x: x.sum(axis=1),
    "a row against all": lambda x: x - x[0],
    "a total spread over rows": lambda x: np.array([[0.25], [0.75]]) * x.sum(axis=0) + FIGURES,
    "a change": lambda x: x - shift(x),
    "a running total": lambda x: 7 - running_total(x),
}


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_a_formula_gives_the_same_on_variables_as_on_numbers(formula):
    program = Program()
    expression = formula(program.variables(np.full(FIGURES.shape, 10.0), FIGURES, FIGURES))
    program.solve()
    assert program.value(expression) == pytest.approx(formula(FIGURES))


def test_a_shift_moves_figures_later():
    assert shift(FIGURES, 2).tolist() == [[0, 0, 3, 1], [0, 0, 5, 9]]


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: x**3,
        lambda x: x**0.5,
        lambda x: x * x,
        lambda x: 1 / x,
        lambda x: x / x,
        lambda x: x > 0,
        lambda x: x == 0,
        lambda x: 1 if x else 0,
        lambda x: np.where(FIGURES > 2, x, 0),
        lambda x: np.maximum(x, 0),
    ],
)
def test_what_a_linear_program_cannot_state_is_refused(formula):
    with pytest.raises(TypeError):
        formula(Program().variables(FIGURES))


def test_a_limit_on_a_quantity_that_no_part_defines_is_an_error():
    problem = problem_of(plant()).with_limits(Limit("store", "closing_stok", high=5))
    with pytest.raises(LookupError, match="closing_stok"):
        Statement(problem, Program())


@pytest.mark.parametrize(
    ("method", "fault", "said"),
    [
        ("quantities", lambda _, q: q.define("stored", q["production"]), "two parts define"),
        ("quantities", lambda _, q: q["prodution"], 'Did you mean "production"'),
        ("balances", lambda _, q: {"stok": q["production"]}, "stok"),
    ],
)
def test_a_part_cannot_take_or_misspell_a_name_in_silence(method, fault, said):
    problem, part = problem_of(plant(columns={"space": 1}, storage={"space": 9})), Part()
    setattr(part, method, fault)
    with pytest.raises((LookupError, ValueError), match=said):
        Statement(problem, Program(), [*parts_of(problem.plant), part])
