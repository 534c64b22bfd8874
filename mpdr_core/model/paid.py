"""Costs as the ledger keeps them: each amount, with the part of it that someone pays.

Only that part of a plan can be compared with the records. No count shows an expected shortage.
"""

import pandas as pd

from mpdr_core.model.parts import parts_of
from mpdr_core.model.parts.part import Costs, Quantities
from mpdr_core.model.plan import Plan, cost_rows
from mpdr_core.model.statement import Statement, actual_costs
from mpdr_core.plant.situation import Situation


def planned_rows(plan: Plan) -> pd.DataFrame:
    terms, q = plan.problem.terms, Statement.of(plan.problem, plan.decisions).quantities
    paid = Costs()
    for part in parts_of(terms.plant):
        paid |= part.paid(terms, q)
    return _with_paid(plan.rows().costs, cost_rows(paid, terms.first_month))


def actual_rows(situation: Situation) -> pd.DataFrame:
    """Of the closed months that have the facts for a cost."""
    first_month, paid = situation.actuals.first_month, Costs()
    terms = situation.terms(first_month, situation.actuals.months)
    for part in parts_of(situation.plant):
        if recorded := part.recorded(situation):
            paid |= part.paid(terms, Quantities(**recorded))
    costs = cost_rows(actual_costs(situation), first_month).dropna()
    return _with_paid(costs, cost_rows(paid, first_month))


def _with_paid(costs: pd.DataFrame, paid: pd.DataFrame) -> pd.DataFrame:
    return costs.merge(paid.rename(columns={"amount": "paid"}), "left").fillna({"paid": 0})
