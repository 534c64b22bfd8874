"""The same cost as the rule's, minimised over all headcount and production directly."""

from mpdr_core.model.problem import Decisions, Problem
from mpdr_core.solve.decomposition.branching import cheapest_in_whole_people
from mpdr_core.solve.decomposition.pricing import Decomposition, Optimum

__all__ = ["Optimum", "cheapest_in_whole_people", "optimum"]


def optimum(problem: Problem, tolerance: float = 1e-9, start: Decisions | None = None) -> Optimum:
    """The cheapest plan in fractional people and units, with its bound."""
    found = Decomposition(problem, start).solve(tolerance)
    if found is None:
        raise ArithmeticError("the solver could not price this plant's hours")
    return found
