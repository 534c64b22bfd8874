"""Plant folders for tests, and the monthly steps without Prefect around them."""

import csv
import shutil
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import pytest

from data_contracts.checks.validation import validate
from data_contracts.intake import read_plant
from data_contracts.shock_event import Declaration
from mpdr_core.months import label, parse_month
from mpdr_ledger import query
from mpdr_ledger.planning import recall
from mpdr_ledger.writing.record import Occasion
from tasks import withdrawals
from tasks.attempt import Attempt
from tasks.outputs import persist
from tasks.planning import check_plan, estimate, forecast, optimise
from tasks.shocks import declare

VERSION = version("mpdr-planner")
ROOT = Path(__file__).parents[2]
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


def close(folder, month, sales=None, headcount=20):
    """The month's exports arrive, in files of their own."""
    sold = {item: [quantity] for item, quantity in (sales or {"A": 100, "B": 40}).items()}
    write_sales(folder / f"inbox/sales_{month}.csv", sold, month)
    write(folder / f"inbox/workforce_{month}.csv", "month,headcount", [(month, headcount)])


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def accept(folder, as_of=None, overrides=(), today=None):
    intake = read_plant(folder, overrides, recall.holdings(folder))
    return recall.with_earlier_runs(
        folder, validate(intake, today or intake.today, as_of and parse_month(as_of)), overrides
    )


def plan(folder, as_of=None, overrides=()):
    return _plan(accept(folder, as_of, overrides))


def replan(folder, as_of=None, overrides=()):
    """Plan and store, and return the run's id."""
    return store(folder, plan(folder, as_of, overrides), occasion("manual", overrides))


def shock(
    folder,
    change="",
    months=0,
    items=(),
    first=None,
    reason="test",
    cancel=None,
    overrides=(),
    **more,
):
    """Declare a shock or cancel one, and return the run's id."""
    wanted = Declaration(change, items, first, months, reason, cancel, **more)
    situation = declare(folder, overrides, wanted)
    return store(folder, _plan(situation), occasion("shock", overrides, reason))


def adopt(folder, *adjustments, first=None, months=0):
    return shock(folder, months=months, first=first, adjustments=adjustments)


def withdraw(folder, file, *, last_version=False):
    token = withdrawals.intent(folder, file, last_version=last_version).token
    return withdrawals.withdraw(folder, file, token, "a mistake", last_version=last_version)


def add_settings(folder, text):
    edit(folder / "plant.toml", "[turnover]", f"{text}\n[turnover]")


def copy_of(name, into):
    """One of the plants that come with the tests."""
    return shutil.copytree(ROOT / "tests" / name, into / name)


def store(folder, planned, asked):
    situation = planned.problem.situation
    found = check_plan(folder, situation, planned)
    return persist(Attempt(folder, asked), situation, planned, found).run_id


def occasion(trigger="manual", overrides=(), reason=""):
    return Occasion(datetime(2025, 1, 1), trigger, "tests", reason, VERSION, tuple(overrides), None)


def _plan(situation):
    coefficients, demand = estimate(situation), forecast(situation)
    return optimise(situation, coefficients, demand)


def rows(folder, sql, parameters=()):
    return query(folder, sql, parameters).rows


def value(folder, sql):
    ((found,),) = rows(folder, sql)
    return found
