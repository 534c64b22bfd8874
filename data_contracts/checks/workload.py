"""The records held against each other: demand, in hours of work, beside the hours that are paid.

This does not depend on knowing what can go wrong with an export. Whatever did, the two part ways.
"""

from dataclasses import dataclass
from typing import cast

import numpy as np

from data_contracts.findings import RECORDS, Finding
from data_contracts.settings.plant_toml import Settings
from mpdr_core.arrays import Monthly
from mpdr_core.estimates import Coefficients
from mpdr_core.forecast.outlook import Outlook
from mpdr_core.months import spans
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import IN_THE_SETTINGS, figure, listed

YEAR = 12
LASTING = 3
"""Months in a row that must be out of range, so that a passing collapse raises no doubt."""
LIKE_LAST_YEAR = 1.5


@dataclass(frozen=True)
class _Load:
    """What a typical one of these months takes, and what it pays for."""

    what: str
    months: range
    needed: float
    paid: float


def workload(
    situation: Situation, coefficients: Coefficients, outlook: Outlook | None = None
) -> Finding:
    """Whether the hours of recent sales, and of the forecast if given, are near those paid."""
    bounds = cast(Settings, situation.plant.settings).checks.load_range
    actuals = situation.actuals
    effort = situation.plant.bill.rolled_up(coefficients.hours_per_unit)
    effort = effort / coefficients.utilization.value
    needed = effort @ actuals.sales
    # Over a whole year, so that a shutdown month pays for as many hours as any other.
    each = situation.hours_per_worker(actuals.as_of - YEAR + 1, YEAR).mean()
    people = np.where(np.isnan(actuals.headcount), actuals.headcount[-1], actuals.headcount)
    paid = each * people + np.nan_to_num(actuals.overtime_hours)

    load = _over_the_year(situation, needed, paid, bounds)
    load = load or _of_late(situation, needed, paid, bounds)
    if load is None and outlook:
        # Today's people may fit the usual demand, or have followed a shock already.
        ahead, shocked = effort @ outlook.usual[:, :YEAR], effort @ outlook.demand
        if _side(ahead.mean(), paid[-1], bounds) and (
            np.isclose(shocked[0], ahead[0]) or _side(shocked[0], paid[-1], bounds)
        ):
            months = range(situation.first_month, situation.first_month + len(ahead))
            load = _Load("forecast demand", months, ahead.mean(), paid[-1])
    detail = _in_words(load) if load else ""
    return Finding(RECORDS, "demand fits the hours paid", "warning", detail, passed=load is None)


def _over_the_year(
    situation: Situation, needed: Monthly, paid: Monthly, bounds: tuple[float, float]
) -> _Load | None:
    """Both the median and the mean must be out: a season moves only one, a wild month the other."""
    known = ~np.isnan(needed[-YEAR:])
    needed, paid = needed[-YEAR:][known], paid[-YEAR:][known]
    typical = float(np.median(needed)), float(np.median(paid))
    if _side(*typical, bounds) * _side(needed.mean(), paid.mean(), bounds) <= 0:
        return None
    months = range(situation.first_month - len(needed), situation.first_month)
    return _Load("sales", months, *typical)


def _of_late(
    situation: Situation, needed: Monthly, paid: Monthly, bounds: tuple[float, float]
) -> _Load | None:
    """The last months against today's people, unless a shock or last year's season explains it."""
    months = range(situation.first_month - LASTING, situation.first_month)
    sides = [_side(hours, paid[-1], bounds) for hours in needed[-LASTING:]]
    if abs(sum(sides)) < LASTING or any(set(months) & set(s.span) for s in situation.shocks):
        return None
    load = _Load("sales", months, float(np.median(needed[-LASTING:])), paid[-1])
    then = slice(-YEAR - LASTING, -YEAR)
    if len(needed[then]) == LASTING:
        now, before = load.needed * np.median(paid[then]), np.median(needed[then]) * load.paid
        if before / LIKE_LAST_YEAR <= now <= before * LIKE_LAST_YEAR:
            return None
    return load


def _side(needed: float, paid: float, bounds: tuple[float, float]) -> int:
    """-1 below the range, 1 above it, and 0 within."""
    return int(needed > bounds[1] * paid) - int(needed < bounds[0] * paid)


def _in_words(load: _Load) -> str:
    times = f" ({load.needed / load.paid:,.2f} times)" if load.paid else ""
    if load.needed > load.paid:
        causes = (
            "quantities in other units than the item list's, or in money; totals counted twice; "
            "hours per unit that are minutes; a headcount that leaves people out"
        )
    else:
        causes = (
            "quantities in other units than the item list's, or with a minus sign; items missing "
            "from the export; hours per unit that are too low; a headcount with people who do not "
            "make these items"
        )
    return (
        f"The records do not fit together, so check them before acting on this plan. In "
        f"{spans(load.months)}, a typical month's {load.what} comes to "
        f"{figure(round(load.needed))} hours of work, but {figure(round(load.paid))} hours are "
        f"paid{times}. Likely causes: {causes}. If the figures are right, widen the checks' "
        f"range.{IN_THE_SETTINGS}checks.load_range."
    )


def batches(situation: Situation, outlook: Outlook) -> list[Finding]:
    """Lot numbers that were taken for batch sizes would stop production and lay everyone off."""
    plant = situation.plant
    demand = plant.bill.exploded(outlook.demand.sum(axis=1))
    hours, huge = plant.labour * demand, plant.items.batch > demand
    if not plant.settings.plan.whole_numbers or hours[huge].sum() <= hours.sum() / 4:
        return []
    detail = (
        f"One batch of {listed(np.array(plant.items.names)[huge])} is more than all that is "
        "forecast, so it may never be built. If that column holds no batch sizes, "
        f'clear it.{IN_THE_SETTINGS}batch = "" under [files.items].'
    )
    return [Finding(RECORDS, "batches fit demand", "warning", detail)]
