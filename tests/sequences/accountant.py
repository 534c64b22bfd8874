"""A simulated plant's books, and the meeting's figures from them in plain arithmetic."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from tests.support.plants import SETTINGS, months, rows, write

FAMILY = {"A": "Pumps", "B": "Pumps", "C": "Valves", "D": None}
USUAL = {"A": 100, "B": 40, "C": 60, "D": 10}
UNIT_COST = {"A": 500, "B": 800, "C": 90, "D": 20}
HOLDING = 15
MORE_SETTINGS = """
[approval]
when = "never"
[checks]
stock_tolerance = 100
[[changes]]
from = "2024-12"
items.A.price = 1000
"""


def day(month):
    return date.fromisoformat(f"{month}-01")


@dataclass
class Books:
    """`units` are sold, built and counted, by month and item. `prices` are each month's own."""

    folder: object
    list_prices: dict = field(default_factory=lambda: {"A": 900, "B": 1300, "C": 150, "D": None})
    units: dict = field(default_factory=dict)
    people: dict = field(default_factory=dict)
    prices: dict = field(default_factory=dict)

    def open(self):
        settings = SETTINGS.replace("= 160", "= 160\nyear_starts = 4") + MORE_SETTINGS
        budget = [(m, "Pumps", 150_000) for m in months("2024-04", 12)]
        write(self.folder / "inbox/budget.csv", "month,family,revenue", budget)
        (self.folder / "plant.toml").write_text(settings)
        for month in months("2024-01", 6):
            self.close(month)
        return self

    def close(self, month):
        rng = np.random.default_rng(len(self.people))
        for item, usual in USUAL.items():
            self.units[month, item] = (
                usual * rng.uniform([0.8, 0.6, -0.05], [1.2, 1, 0.4])
            ).round()
        self.people[month] = int(rng.integers(21, 24)), int(rng.integers(0, 200))
        self.prices[month] = dict(self.list_prices)
        self.export()

    def export(self):
        for at, table in enumerate(("sales", "production", "stock")):
            lines = [(*key, figures[at]) for key, figures in self.units.items()]
            write(self.folder / f"inbox/{table}.csv", "month,item,quantity", lines)
        lines = [(month, *figures) for month, figures in self.people.items()]
        write(self.folder / "inbox/workforce.csv", "month,headcount,overtime_hours", lines)
        write(
            self.folder / "items.csv",
            "item,description,family,price,unit_cost,hours_per_unit,holding_cost,backorder_cost",
            [
                (x, f"<b>{x}</b> part", FAMILY[x], price, UNIT_COST[x], 16, HOLDING, 90)
                for x, price in self.list_prices.items()
            ],
        )

    def planned(self, run):
        """Demand, production and closing stock, by month and item."""
        sql = (
            "SELECT month, item, demand, production, closing_stock FROM item_plan WHERE run_id = ?"
        )
        return {(f"{m:%Y-%m}", item): rest for m, item, *rest in rows(self.folder, sql, [run])}

    def item_review(self, deciding):
        return sorted(
            (day(month), item, FAMILY[item], run, demand, sold, to_build, built, to_hold, held)
            for month, run in deciding.items()
            for item in USUAL
            for demand, to_build, to_hold in [self.planned(run)[month, item]]
            for sold, built, held in [self.units[month, item]]
        )

    def money(self, run, as_of):
        """Revenue, cost of sales and stock value by month and family, for closed months too."""
        plan, sums = self.planned(run), Counter()
        closed = {key: figures for key, figures in self.units.items() if key[0] <= as_of}
        owed = dict.fromkeys(USUAL)
        for (month, item), (demand, _, stock) in sorted((closed | plan).items()):
            before, owed[item] = owed[item], max(-stock, 0)
            shipped = demand - (0 if before is None else owed[item] - before)
            price = (self.prices[month] if month <= as_of else self.list_prices)[item]
            price = 1000 if item == "A" and month >= "2024-12" else price
            amounts = (
                shipped * (price or 0),
                shipped * UNIT_COST[item],
                max(stock, 0) * UNIT_COST[item],
            )
            for figure, amount in enumerate(amounts):
                sums[day(month), FAMILY[item], figure] += amount
        return dict(sums)
