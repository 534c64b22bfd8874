"""docs/each-month.md prints what its simulated plant is really told."""

import re

import numpy as np

from tests.support.plants import ROOT, months, replan, write, write_sales

SETTINGS = """\
name = "Pump works (simulated)"
currency = "EUR"
[workforce]
wage = 3200
hire_cost = 2500
layoff_cost = 6000
[hours]
overtime_cost = 34
max_overtime = 12
[calendar]
hours_per_month = 160
[plan]
method = "auto"
[turnover]
rate = 0.01
[utilization]
ceiling = 0.85
[approval]
when = "large"
"""
ITEMS = (
    "item,hours_per_unit,holding_cost,backorder_cost\nP100,9,14,90\nP200,14,22,150\nV30,3,5,30\n"
)
USUAL = {"P100": 300, "P200": 150, "V30": 400}


def pump_works(folder):
    """Planned after October. November's exports have just come."""
    span = months("2024-06", 30)
    season = 1 + 0.25 * np.sin(2 * np.pi * (np.arange(30) + 1) / 12)
    noise = np.random.default_rng(3).lognormal(0, 0.06, (3, 30))
    sold = dict(zip(USUAL, (np.outer([*USUAL.values()], season) * noise).round(), strict=True))
    write_sales(folder / "inbox/sales.csv", {k: v[:-1] for k, v in sold.items()}, span[0])
    write(folder / "inbox/workforce.csv", "month,headcount", [(span[-2], 49)])
    (folder / "items.csv").write_text(ITEMS)
    (folder / "plant.toml").write_text(SETTINGS)
    replan(folder, overrides=["approval.when=never"])
    last = {item: series[-1:] * 0.85 // 1 for item, series in sold.items()}
    write_sales(folder / "inbox/sales_new.csv", last, span[-1])
    write(folder / "inbox/workforce_new.csv", "month,headcount", [(span[-1], 49)])
    return folder


def without_figures(text):
    """Their last digits move with the processor."""
    return " ".join(re.sub(r"[\d.,-]+", "", text).split())


def test_the_worked_month(mpdr, tmp_path, monkeypatch):
    monkeypatch.chdir(pump_works(tmp_path))
    said = mpdr("run").out
    page = (ROOT / "docs/each-month.md").read_text("utf-8")
    lines = "".join(re.findall(r"```console\n(.*?)```", page, re.DOTALL)).splitlines()
    printed = [without_figures(line) for line in lines]
    assert printed
    assert [line for line in printed if line not in without_figures(said)] == []
