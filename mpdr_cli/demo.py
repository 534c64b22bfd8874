"""The demo: the paper's eight trucks and their costs, with three years of simulated history."""

from datetime import date
from pathlib import Path
from string import Template

import numpy as np

from data_contracts.settings.folder import FILE
from data_contracts.tables import WORKFORCE
from mpdr_cli.starter import TEMPLATES, write_table
from mpdr_core.months import label, month_of
from mpdr_ledger.audit import Rows

NAME = "Truck plant (simulated)"
MONTHS, HOURS_PER_WORKER = 36, 200
TRUCKS = {
    # Tables 1 and 2, then simulated: hours per unit, units built before, and sales a month.
    "T1": (2250, 0.85, 1450, 1.0, 195, 900, 33),
    "T2": (2550, 0.88, 1830, 0.8, 218, 750, 27),
    "T3": (3180, 0.95, 2210, 0.5, 262, 450, 16),
    "T4": (3630, 1.11, 2350, 0.7, 297, 360, 13),
    "T5": (6210, 1.28, 3720, 0.0, 480, 150, 6),
    "T6": (5870, 1.42, 3250, 0.2, 455, 180, 7),
    "T7": (1820, 0.55, 1230, 0.7, 160, 600, 21),
    "T8": (860, 0.42, 530, 0.5, 80, 1050, 40),
}
COLUMNS = (
    "unit_cost",
    "handling_cost",
    "margin",
    "competition",
    "hours_per_unit",
    "cumulative_units",
)
# The simulated truth differs from the settings, so that the estimates have something to find.
TURNOVER, LEARNING, CEILING = 0.019, 0.88, 0.93


def make_demo(folder: Path) -> None:
    """The history ends last month, so the schedule finds it current. Its figures never change."""
    first = month_of(date.today()) - MONTHS
    items = [(name, *row[:-1]) for name, row in TRUCKS.items()]
    write_table(folder / "items.csv", Rows(("item", *COLUMNS), list(items)))
    for name, rows in _history(first).items():
        write_table(folder / "inbox" / f"{name}_simulated.csv", rows)
    template = Template((TEMPLATES / "demo.toml").read_text("utf-8"))
    (folder / FILE).write_text(
        template.substitute(name=NAME, standards_as_of=label(first - 1)), "utf-8"
    )


def _history(first: int) -> dict[str, Rows]:
    """A plant run by rule of thumb: build the season's demand, and staff slowly toward it."""
    rng = np.random.default_rng(1975)
    standard, start, usual = np.array(list(TRUCKS.values()))[:, -3:].T
    so_far, stock, headcount = start.copy(), (0.3 * usual).round(), 165
    sales, production, counts, workforce = [], [], [], []
    for t in range(MONTHS):
        month = label(first + t)
        expected = usual * 1.005**t * (1 + 0.16 * np.sin(2 * np.pi * (t - 0.5) / 12))
        sold = (expected * rng.lognormal(0, 0.04) * rng.lognormal(-0.013, 0.16, len(usual))).round()
        built = np.maximum(expected + 0.6 * (0.3 * expected - stock), 0).round()
        per_unit = standard * ((so_far + built / 2) / start) ** np.log2(LEARNING)
        hours = (built * per_unit * rng.lognormal(0, 0.03, len(usual))).round()
        worked = round(hours.sum() / ((CEILING - 3.6 / (t + 25)) * rng.lognormal(0, 0.01)))
        so_far, stock = so_far + built, stock + built - sold

        quits = int(rng.binomial(headcount, TURNOVER))
        change = round(0.35 * (worked / HOURS_PER_WORKER - headcount)) + quits
        hires, layoffs = max(change, 0), max(-change - 2, 0)
        headcount += hires - quits - layoffs
        excess = worked - headcount * HOURS_PER_WORKER
        workforce.append(
            (month, headcount, hires, quits, layoffs, worked, max(excess, 0), max(-excess, 0))
        )
        for row, item in enumerate(TRUCKS):
            sales.append((month, item, sold[row]))
            production.append((month, item, built[row], hours[row]))
            counts.append((month, item, stock[row]))

    by_item = ("month", "item", "quantity")
    return {
        "sales": Rows(by_item, list(sales)),
        "production": Rows((*by_item, "hours"), list(production)),
        "stock": Rows(by_item, list(counts)),
        "workforce": Rows(("month", *WORKFORCE.figures), list(workforce)),
    }
