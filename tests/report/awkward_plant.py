"""A simulated plant whose every name could be taken for markup, with a history of runs."""

from tests.support.plants import SETTINGS, months, replan, shock, write, write_sales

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
    shock(folder, "-50%", 2, (SHOCKED,), "2024-11", REASON)
    return folder
