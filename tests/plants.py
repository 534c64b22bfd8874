"""Plant folders for tests, and the monthly steps without Prefect around them."""

import csv
import shutil
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from data_contracts.intake import read_plant
from data_contracts.validation import validate
from mpdr_core.estimates import estimate
from mpdr_core.months import label, parse_month
from mpdr_core.outlook import outlook
from mpdr_core.plan_contract import check_plan
from mpdr_core.planner import optimise
from mpdr_ledger import query, recall
from mpdr_ledger.record import Occasion, Planned, record_plan

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"

SETTINGS = """\
name = "Small works"

[workforce]
wage = 3000
hire_cost = 1500
layoff_cost = 4000

[hours]
overtime_cost = 28

[calendar]
hours_per_month = 160

[turnover]
rate = 0.02
"""
ITEMS = "item,hours_per_unit,holding_cost,backorder_cost\nA,20,15,90\nB,32,25,140\n"
SALES = {"A": [100, 104, 97, 102, 99, 101], "B": [40, 38, 43, 41, 39, 40]}


def shared(*parts):
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip("the shared test inputs are not beside the checkout")
    return path


def shared_plant(name, into):
    folder = shutil.copytree(shared("plants", name), into / name, copy_function=shutil.copyfile)
    for directory in folder, folder / "inbox":
        directory.chmod(0o755)
    return folder


def write(path, header, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def months(first, count):
    return [label(parse_month(first) + offset) for offset in range(count)]


def write_sales(path, sales, first="2024-01"):
    rows = [
        (month, item, quantity)
        for item, series in sales.items()
        for month, quantity in zip(months(first, len(series)), series, strict=True)
    ]
    write(path, "month,item,quantity", sorted(rows))


def small_plant(folder, first="2024-01", settings=""):
    """Two items and 20 people, with six months of made-up history."""
    write_sales(folder / "inbox" / "sales.csv", SALES, first)
    write(
        folder / "inbox" / "workforce.csv", "month,headcount", [(m, 20) for m in months(first, 6)]
    )
    (folder / "items.csv").write_text(ITEMS, "utf-8")
    (folder / "plant.toml").write_text(SETTINGS + settings, "utf-8")
    return folder


def accept(folder, as_of=None, overrides=()):
    intake = read_plant(folder, overrides, recall.holdings(folder))
    return validate(intake, intake.today, as_of and parse_month(as_of))


def plan(folder, as_of=None, overrides=()):
    basis = recall.basis_for(folder, accept(folder, as_of, overrides))
    situation = basis.situation
    coefficients, demand = estimate(situation.plant, situation.actuals), outlook(situation)
    solution = optimise(situation, coefficients, demand)
    check_plan(solution, situation.plant.settings.plan.whole_numbers)
    return replace(Planned(basis, coefficients, demand, solution), findings=basis.accepted.findings)


def replan(folder, as_of=None, overrides=()):
    """Plan and store, and return the run's id."""
    occasion = Occasion(datetime(2025, 1, 1), "manual", "tests", "", "0", tuple(overrides), None)
    return record_plan(folder, occasion, plan(folder, as_of, overrides))


def rows(folder, sql, parameters=()):
    return query(folder, sql, parameters).rows


def value(folder, sql):
    ((found,),) = rows(folder, sql)
    return found
