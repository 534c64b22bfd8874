"""The stated cost is that of the published figures, at each month's rates."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from mpdr_core.arrays import Floats, ItemMonths, Monthly, PerItem
from mpdr_core.model.formulation import stock_cost
from mpdr_core.plant.terms import Terms
from mpdr_core.review.contract.published import Published, equal


def cost_is_right(plan: Published) -> bool:
    stated = plan.rows.costs.pivot(index="month", columns="component", values="amount")
    worked_out = pd.DataFrame(_costs(plan), plan.months)
    stated = stated.reindex(columns=worked_out.columns, fill_value=0).reindex(worked_out.index)
    total, size = worked_out.to_numpy().sum(), worked_out.abs().to_numpy().max()
    return equal(stated, worked_out, size) and equal(plan.rows.total_cost, total, size)


def _costs(plan: Published) -> dict[str, Monthly]:
    people, units, pay, rate = plan.crews, plan.units, plan.of_people, plan.of_hours
    over, idle, load = people["overtime_hours"], people["idle_hours"], people["required_hours"]
    hires, layoffs = people["hires"], people["layoffs"]
    inventory, target = _inventory(plan)
    machine_rate = plan.of_machines("overtime_cost") * (plan.of_machines("max_overtime") > 0)
    amounts: dict[str, Floats] = {
        "wages": pay("fixed_cost") + pay("wage") * people["headcount"],
        "hiring": (pay("hire_cost") + pay("hire_cost_squared") * hires) * hires,
        "layoffs": (pay("layoff_cost") + pay("layoff_cost_squared") * layoffs) * layoffs,
        "hours": rate("fixed_cost")
        + rate("overtime_cost") * over
        - rate("idle_saving") * idle
        + rate("imbalance_cost_squared") * (over + idle) ** 2
        + (rate("load_cost") + rate("interaction_cost") * people["regular_hours"]) * load,
        "machines": machine_rate * plan.machines["overtime_hours"],
        "inventory": inventory,
        "production": np.nan_to_num(plan.of_items("production_cost")) * units["production"],
        "subcontracting": np.nan_to_num(plan.of_items("subcontract_cost")) * units["subcontracted"],
        "lost_sales": np.nan_to_num(plan.of_items("lost_sale_cost")) * units["lost"],
    }
    ending = np.append(np.zeros(plan.count - 1), _ending(plan, target[:, -1]))
    return {name: each.sum(axis=0) for name, each in amounts.items()} | {"ending": ending}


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
    target = demand * np.expm1(spread * ndtri(owed / (held + owed)) - spread**2 / 2)
    return held * (stock + short) + owed * short, target


def _ending(plan: Published, target: PerItem) -> float:
    """What it takes to make up, later, the stock that is short at the end."""
    items, first, ahead = plan.items, plan.months[0], 2 * plan.count - 1
    if plan.settings.plan.ending == "open":
        return 0
    still_to_sell = np.fmax(
        plan.outlook.demand[:, plan.count : ahead].sum(axis=1), items.final_stock
    )
    target = np.where(items.last_month < first + ahead, np.minimum(target, still_to_sell), target)

    month = max(plan.situation.hours_per_worker(first, ahead).max(), 1)
    people = plan.situation.actuals.of_crews("headcount")[:, -1:]
    hour = np.maximum(plan.of_people("wage") / month, plan.of_hours("overtime_cost"))
    hour += plan.of_hours("load_cost") + plan.of_hours("interaction_cost") * month * people
    effort = plan.units["hours_per_unit"][:, -1] / plan.totals["utilization"][-1]
    unit = np.nan_to_num(plan.of_items("production_cost")[:, -1])
    unit += effort * (hour[:, -1].clip(0) @ plan.crew_shares)
    for instead in "subcontract_cost", "lost_sale_cost":
        unit = np.fmin(unit, plan.of_items(instead)[:, -1])
    return float(unit @ (target - plan.units["closing_stock"][:, -1]).clip(0))
