"""What every plan must satisfy before it is stored.

The published rows are held to the settings and the records, by formulas of this folder's own, so
that a fault in the planner cannot hide itself here. It borrows the estimates, the forecast, the
coefficients of a quadratic stock cost, what there is of each material, and the solver.
"""

import numpy as np
import pandas as pd

from mpdr_core.estimates import Coefficients, estimate
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.model.parts import further_decisions
from mpdr_core.model.plan import PlanRows
from mpdr_core.plant.material_supply import with_unsupplied_unfrozen
from mpdr_core.plant.situation import Situation
from mpdr_core.review.contract.parts import CLAUSES
from mpdr_core.review.contract.published import Published, equal


class BrokenPlan(Exception):
    """A fault in the planner, not in the input. The plan is not stored."""


def check_plan(
    rows: PlanRows,
    situation: Situation,
    outlook: Outlook,
    lower_bound: float,
    coefficients: Coefficients | None = None,
) -> tuple[str, ...]:
    """The promises that the plan keeps; raises if it misses any.

    Without `coefficients`, the situation's are estimated again.
    """
    coefficients = coefficients or estimate(situation.plant, situation.actuals)
    stock = rows.opening_stock.reindex(situation.plant.items.names).to_numpy()
    situation = with_unsupplied_unfrozen(situation, stock)
    plan = Published(rows, situation, outlook, coefficients, CLAUSES)
    people, units = plan.crews, plan.units
    counts = [people[name] for name in ("headcount", "hires", "layoffs")]
    counts += [units[name] for name in ("production", "subcontracted", "lost", "demand")]
    further = plan.further.values()
    figures = [*plan.totals.values(), *counts, *further, *units.values(), rows.costs["amount"]]
    least = lower_bound - 1e-7 * max(abs(lower_bound), 1)
    promises = {
        "every figure is finite": plan.has_each_row_once
        and all(np.isfinite(values).all() for values in figures),
        "no count is negative": all((v >= 0).all() for v in (*counts, *further, people["leavers"])),
        **{clause.promise: clause.adds_up(plan) for clause in plan.clauses if clause.promise},
        "every limit is kept": all(all(clause.limits(plan)) for clause in plan.clauses),
        "the cost is that of the published figures": _cost_is_right(plan),
        "the cost is not below its bound": rows.total_cost >= least,
    }
    if plan.whole:
        counts += [plan.further[x.name] for x in further_decisions(plan.plant) if x.whole]
        promises["people and units are whole"] = all((v == v.round()).all() for v in counts)
    if missed := [promise for promise, kept in promises.items() if not kept]:
        raise BrokenPlan(f"The plan failed its own check that {'; and that '.join(missed)}.")
    return tuple(promises)


def _cost_is_right(plan: Published) -> bool:
    stated = plan.rows.costs.pivot(index="month", columns="component", values="amount")
    amounts = {
        name: x.sum(axis=0) for clause in plan.clauses for name, x in clause.costs(plan).items()
    }
    worked_out = pd.DataFrame(amounts, plan.months)
    stated, worked_out = stated.align(worked_out, fill_value=0)
    sizes = worked_out.abs().to_numpy().max(axis=0)
    # A huge amount or rate widens the others' tolerance only by its last digits.
    sizes += 1e-4 * sizes.max() + 1e-6 * _stock_at_stake(plan)
    total = worked_out.to_numpy().sum()
    return equal(stated, worked_out, sizes) and equal(plan.rows.total_cost, total, sizes.max())


def _stock_at_stake(plan: Published) -> float:
    """The size of the terms whose difference is the expected cost of stock."""
    names = "holding_cost", "backorder_cost", "lost_sale_cost"
    units = np.abs(plan.units["closing_stock"]) + plan.units["demand"]
    return float(np.nansum([plan.of_items(name) * units for name in names]))
