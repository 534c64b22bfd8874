"""The demo: the paper's eight trucks and their costs, with three years of simulated history."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING

import numpy as np

from data_contracts.settings.folder import FILE
from data_contracts.tables import WORKFORCE
from deployments import prefect_server
from mpdr_cli.planning import LIBRARIES
from mpdr_cli.starter import TEMPLATES, write_table
from mpdr_cli.terminal import complain
from mpdr_core.months import label, month_of
from mpdr_ledger.reporting.audit import Rows
from mpdr_ledger.writing.verdicts import acting_as
from tasks.verdicts import decide

if TYPE_CHECKING:
    from flows import Outcome

NAME = "Truck plant (simulated)"
MONTHS, MONTHS_LIVED, HOURS_PER_WORKER = 36, 3, 200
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
BODIES = {
    # Simulated, as is each price: its unit cost and its margin.
    "T1": ("Cargo trucks", "Cargo truck, 4 t"),
    "T2": ("Cargo trucks", "Cargo truck, 5 t"),
    "T3": ("Cargo trucks", "Cargo truck, 8 t"),
    "T4": ("Heavy trucks", "Dump truck, 8 t"),
    "T5": ("Heavy trucks", "Mixer truck"),
    "T6": ("Heavy trucks", "Tanker"),
    "T7": ("Light trucks", "Light truck, 2.5 t"),
    "T8": ("Light trucks", "Pickup, 1 t"),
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
HOPE = 1.03
"""The budget, as times the trend."""
WITHOUT_AXLES = {"T1": 13, "T2": 10, "T3": 8}
"""The trucks by which the last month misses its plan."""


def live_through(folder: Path, overrides: list[str] | None) -> "Outcome":
    """Three month ends and a fleet order, and then a strike whose plan is left to the reader."""
    make_demo(folder, months_to_come=MONTHS_LIVED - 1)
    with prefect_server(folder, preload=LIBRARIES):
        from flows import monthly_replan, shock_replan

        def settled(outcome: "Outcome", story: str) -> None:
            if outcome.held and outcome.run_id:
                decide(folder, outcome.run_id, "approved", "a simulated approval")
            complain(f"Run {outcome.run_id}: {story}{', which was approved' * bool(outcome.held)}.")

        with _quietly(), acting_as("the demo"):
            for to_come in reversed(range(MONTHS_LIVED)):
                month = _export(folder, to_come)
                settled(monthly_replan(folder, overrides=overrides), f"the plan after {month}")
                if to_come == MONTHS_LIVED - 1:
                    order = shock_replan(
                        folder, "+15", 3, "a fleet order", ["T2"], label(month_of(date.today()))
                    )
                    settled(order, "a replan for a fleet order")
            complain("And now a port strike.\n")
            return shock_replan(folder, "-40%", 6, "a port strike")


@contextmanager
def _quietly() -> Iterator[None]:
    progress = logging.getLogger("mpdr.progress")
    progress.disabled = True
    try:
        yield
    finally:
        progress.disabled = False


def make_demo(folder: Path, months_to_come: int = 0) -> None:
    """The history ends last month, so the schedule finds it current. Its figures never change."""
    items = [(name, *row[:-1], *BODIES[name], _price(name)) for name, row in TRUCKS.items()]
    columns = "item", *COLUMNS, "family", "description", "price"
    write_table(folder / "items.csv", Rows(columns, items))
    write_table(folder / "inbox" / "budget_simulated.csv", _budget(month_of(date.today()) - MONTHS))
    _export(folder, months_to_come)
    template = Template((TEMPLATES / "demo.toml").read_text("utf-8"))
    standards_as_of = label(month_of(date.today()) - MONTHS - 1)
    (folder / FILE).write_text(
        template.substitute(name=NAME, standards_as_of=standards_as_of), "utf-8"
    )


def _price(item: str) -> float:
    unit_cost, _, margin, *_ = TRUCKS[item]
    return unit_cost + margin


def _trend(t: int) -> float:
    """Demand in the history's month `t`, as a share of the usual."""
    return float(1.005**t * (1 + 0.16 * np.sin(2 * np.pi * (t - 0.5) / 12)))


def _budget(first: int) -> Rows:
    """Each family's revenue for a year either side of today, a little above what is to come."""
    usual = Counter[str]()
    for name, (family, _) in BODIES.items():
        usual[family] += round(TRUCKS[name][-1] * _price(name))
    rows = [
        (label(first + t), family, round(HOPE * _trend(t) * revenue, -3))
        for t in range(MONTHS - 12, MONTHS + 12)
        for family, revenue in usual.items()
    ]
    return Rows(("month", "family", "revenue"), rows)


def _export(folder: Path, months_to_come: int) -> str:
    """Each table up to a month, in place of its last export. Returns that month."""
    today = month_of(date.today())
    last = label(today - 1 - months_to_come)
    for name, table in _history(today - MONTHS).items():
        (path := folder / "inbox" / f"{name}_simulated.csv").unlink(missing_ok=True)
        write_table(path, Rows(table.columns, [row for row in table.rows if row[0] <= last]))
    return last


def _history(first: int) -> dict[str, Rows]:
    """A plant run by rule of thumb: build the season's demand, and staff slowly toward it."""
    rng = np.random.default_rng(1975)
    standard, start, usual = np.array(list(TRUCKS.values()))[:, -3:].T
    so_far, stock, headcount = start.copy(), (0.3 * usual).round(), 165
    sales, production, counts, workforce = [], [], [], []
    for t in range(MONTHS):
        month = label(first + t)
        expected = usual * _trend(t)
        sold = (expected * rng.lognormal(0, 0.04) * rng.lognormal(-0.013, 0.16, len(usual))).round()
        built = np.maximum(expected + 0.6 * (0.3 * expected - stock), 0).round()
        per_unit = standard * ((so_far + built / 2) / start) ** np.log2(LEARNING)
        hours = (built * per_unit * rng.lognormal(0, 0.03, len(usual))).round()
        worked = round(hours.sum() / ((CEILING - 3.6 / (t + 25)) * rng.lognormal(0, 0.01)))
        if t == MONTHS - 1:  # people wait for axles, and the customers go elsewhere
            missed = np.array([WITHOUT_AXLES.get(item, 0) for item in TRUCKS])
            hours = (hours * (1 - missed / built)).round()
            built, sold = built - missed, sold - missed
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
        "sales": Rows(by_item, sales),
        "production": Rows((*by_item, "hours"), production),
        "stock": Rows(by_item, counts),
        "workforce": Rows(("month", *WORKFORCE.figures), workforce),
    }
