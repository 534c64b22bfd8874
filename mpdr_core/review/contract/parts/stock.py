"""Stock follows from the month before, and has its cost to the end of the plan."""

import numpy as np
from scipy.special import ndtr, ndtri

from mpdr_core.arrays import Floats, ItemMonths, PerItem
from mpdr_core.model.formulation import NO_OVERTIME, stock_cost
from mpdr_core.plant.terms import Terms
from mpdr_core.review.contract.published import Clause, Published, equal, holds


class Stock(Clause):
    promise = "stock balances"

    def adds_up(self, plan: Published) -> bool:
        """From the stock that was counted, and against the demand that was forecast."""
        units, opening = plan.units, plan.opening_stock
        before = np.column_stack([opening, units["closing_stock"][:, :-1]])
        sold = before + units["production"] + units["subcontracted"] - units["closing_stock"]
        sold -= (used := plan.made @ units["production"])
        counted, overdue = plan.situation.actuals.stock[:, -1], plan.situation.actuals.overdue
        stored = np.where(np.isnan(plan.room), np.nan, plan.space @ units["closing_stock"].clip(0))
        return (
            holds(opening, np.minimum(counted, np.maximum(counted, 0) - overdue))
            and equal(units["demand"], plan.outlook.demand[:, : plan.count])
            and equal(
                sold + units["lost"] + plan.term("stock"),
                units["demand"],
                size=np.abs(before) + used,
            )
            and equal(plan.store["used"], stored)
        )

    def costs(self, plan: Published) -> dict[str, Floats]:
        inventory, target = _inventory(plan)
        ending = np.append(np.zeros(plan.count - 1), _ending(plan, target[:, -1]))
        return {"inventory": inventory, "ending": ending[None]}


def _inventory(plan: Published) -> tuple[ItemMonths, ItemMonths]:
    """The cost of each closing stock, and the target."""
    stock, demand, cv = plan.units["closing_stock"], plan.units["demand"], plan.outlook.cv
    if plan.settings.plan.inventory_cost == "quadratic":
        # Only the parabola's coefficients are borrowed. Table 3 of the paper is their check.
        form = stock_cost(Terms(plan.plant, plan.months[0], plan.count), demand, cv)
        return form.penalty * (stock - form.target) ** 2 + form.floor * demand**2, form.target
    held, owed, level = map(plan.of_items, ("holding_cost", "lost_sale_cost", "service_level"))
    for instead in held / (1 / level - 1), plan.of_items("backorder_cost"):
        owed = np.where(np.isnan(owed), instead, owed)
    demand = demand - plan.outlook.booked[:, : plan.count]  # which is certain
    spread, supply = np.sqrt(np.log1p(cv**2))[:, None], stock + demand
    with np.errstate(divide="ignore", invalid="ignore"):
        above = np.log(demand / supply) / spread + spread / 2
        short = demand * ndtr(above) - supply * ndtr(above - spread)
    short = np.where((spread * demand > 0) & (supply > 0), short, (-stock).clip(0))
    score = np.where(spread > 0, ndtri(owed / (held + owed)), 0)
    target = demand * np.expm1(spread * score - spread**2 / 2)
    return held * (stock + short) + owed * short, target


def _ending(plan: Published, target: PerItem) -> float:
    """What it takes to make up, later, the stock that is short at the end."""
    items, first, ahead = plan.items, plan.months[0], 2 * plan.count - 1
    if plan.settings.plan.ending == "open":
        return 0
    still_to_sell = np.fmax(
        plan.outlook.demand[:, plan.count : ahead].sum(axis=1), items.final_stock
    )
    is_run_down = (items.ends < first + ahead) & ~plan.is_component
    target = np.where(is_run_down, np.minimum(target, still_to_sell), target)

    month = max(plan.situation.hours_per_worker(first, ahead).max(), 1)
    people = plan.opening_crews[:, None]
    wage, overtime = plan.of_people("wage") / month, plan.of_hours("overtime_cost")
    hour = np.maximum(wage, overtime * ((wage == 0) | (overtime <= NO_OVERTIME * wage)))
    hour += plan.of_hours("load_cost") + plan.of_hours("interaction_cost") * month * people
    effort = plan.units["hours_per_unit"][:, -1] / plan.totals["utilization"][-1]
    own = np.nan_to_num(plan.of_items("production_cost")[:, -1])
    own += effort * (hour[:, -1].clip(0) @ plan.crew_shares)
    unit, before = own, np.full_like(own, np.nan)
    while not np.array_equal(unit, before, equal_nan=True):  # once for each level of components
        unit, before = (
            np.fmin(own + unit @ plan.made, plan.of_items("subcontract_cost")[:, -1]),
            unit,
        )
    unit = np.fmin(unit, plan.of_items("lost_sale_cost")[:, -1])
    return float(unit @ (target - plan.units["closing_stock"][:, -1]).clip(0))
