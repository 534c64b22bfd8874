"""A simulated plant whose every name could be taken for markup, with a history of runs."""

from dataclasses import replace
from datetime import datetime

from mpdr_core.estimates import estimate
from mpdr_core.months import parse_month
from mpdr_core.outlook import outlook
from mpdr_core.planner import optimise
from mpdr_core.shocks import Shock
from mpdr_ledger import recall
from mpdr_ledger.record import Occasion, Planned, record_plan
from tests.plants import SETTINGS, accept, months, replan, write, write_sales

NAMES = [
    "</script>",
    "=1+1",
    "[bold]",
    "<b>x</b>",
    "덤프트럭 8톤",
    "007",
    "<!--<script>",
    "<r>&amp;%{y}</r>",
]
SHOCKED = "<b>x</b>"
PLANT = "<i>공장</i> & Co"
REASON = "</script><script>alert(1)</script> =1+1 [bold] <b>x</b> 파업"
SALES_FILE = "sales <b>x =1+1 [bold] 판매.csv"
MONTHS = months("2024-01", 9)
SALES = {
    name: [20 + 5 * i + (3 * t + i) % 5 for t in range(len(MONTHS))] for i, name in enumerate(NAMES)
}


def make_awkward_plant(folder):
    """Runs 1 to 3 plan from July, August and September; run 4 declares a shock.

    Layoffs are not recorded, so they have a planned cost and no actual one.
    """
    inbox = folder / "inbox"
    write_sales(inbox / SALES_FILE, SALES)
    lots = [(m, name, SALES[name][t], t) for name in NAMES for t, m in enumerate(MONTHS)]
    write(
        inbox / "production.csv",
        "month,item,quantity,hours",
        [(m, name, units, round(units * 10 * 0.99**t)) for m, name, units, t in lots],
    )
    write(inbox / "stock.csv", "month,item,quantity", [(m, name, 6) for m, name, *_ in lots])
    write(
        inbox / "workforce.csv",
        "month,headcount,quits,hours_worked,overtime_hours,idle_hours",
        [(m, 20, t % 2, 3300, 100, 0) for t, m in enumerate(MONTHS)],
    )
    write(
        folder / "items.csv",
        "item,hours_per_unit,holding_cost,backorder_cost,cumulative_units",
        [(name, 10, 15, 90, 500) for name in NAMES],
    )
    top = f'name = "{PLANT}"\nstandards_as_of = "2023-12"'
    settings = SETTINGS.replace('name = "Small works"', top) + "\n[learning]\nrate = 0.9\n"
    (folder / "plant.toml").write_text(settings, "utf-8")
    for month in MONTHS[-3:]:
        replan(folder, month)
    _declare(folder, Shock(-50, "percent", (SHOCKED,), parse_month("2024-11"), 2, REASON))
    return folder


def _declare(folder, shock):
    basis = recall.basis_for(folder, accept(folder))
    situation = replace(basis.situation, shocks=(shock,))
    basis = replace(basis, situation=situation, declared=shock, is_shock=True)
    coefficients, demand = estimate(situation.plant, situation.actuals), outlook(situation)
    solution = optimise(situation, coefficients, demand)
    occasion = Occasion(datetime(2025, 1, 1), "shock", "tests", shock.reason, "0", (), None)
    planned = Planned(basis, coefficients, demand, solution, basis.accepted.findings)
    record_plan(folder, occasion, planned)
