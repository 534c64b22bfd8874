"""Utilization (U): the share of an hour at work that goes into the items."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from mpdr_core.arrays import Flags, Monthly
from mpdr_core.estimates.attendance import Attendance
from mpdr_core.estimates.estimate import Estimate, Evidence
from mpdr_core.estimates.observations import ratio, recency, strays
from mpdr_core.estimates.regression import Belief, Lines, fit_lines
from mpdr_core.months import Month, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import listed

HALF_LIFE = 12
SPREAD = 0.15
"""How far off the settings may well be, both in utilization today and in gap / shift."""
CREDIBLE = (0.2, 1.5)
STRAY_FACTOR = 1.25
FEWEST_MONTHS = 3


@dataclass(frozen=True)
class Curve:
    """Eq. 20, with months counted from `origin`. It is level before then."""

    ceiling: float
    gap: float
    shift: float
    origin: Month

    def newness(self, first_month: Month, months: int) -> Monthly:
        age = np.maximum(np.arange(months) + first_month - self.origin, 0)
        return 1 / (age + self.shift)

    def over(self, first_month: Month, months: int) -> Monthly:
        return self.ceiling - self.gap * self.newness(first_month, months)


def estimate_utilization(
    plant: Plant, actuals: Actuals, attendance: Attendance, earned: Monthly
) -> tuple[Estimate, Curve]:
    """Eq. 20 fitted to earned over occupied hours, in the months that had work for everyone."""
    settings, dated = plant.settings.utilization, plant.settings.standards_as_of
    origin = actuals.first_month if dated is None else dated
    prior = Curve(settings.ceiling, settings.gap, settings.shift, origin)
    assumed = float(prior.over(actuals.as_of, 1)[0])
    if not settings.estimate:
        return Estimate.from_settings(assumed), prior

    observed = ratio(earned, attendance.occupied)
    credible = (observed >= CREDIBLE[0]) & (observed <= CREDIBLE[1])
    stray = strays(observed, STRAY_FACTOR) | ((observed > 0) & ~credible)
    used = attendance.fully_loaded(np.where(stray, np.nan, earned))
    if why := _obstacle(plant, actuals, observed, used):
        note = f"Utilization is taken from the settings ({assumed:.0%}): {why}."
        return Estimate.from_settings(assumed, note), prior

    x = prior.newness(actuals.first_month, actuals.months)
    lines = _fit(x, np.where(used, observed, np.nan), prior)
    curve = replace(prior, ceiling=float(lines.at(np.zeros(1)).item()), gap=0 - lines.slope)
    fitted, margin = curve.over(actuals.first_month, actuals.months), lines.margin(x)[0]
    points = np.column_stack([observed, fitted, np.maximum(fitted - margin, 0), fitted + margin])
    monthly = [Evidence(actuals.first_month + t, *row) for t, row in enumerate(points.tolist())]
    evidence = tuple(compress(monthly, used))
    note = _caveats(actuals, stray, unknown_idle=~attendance.idle_is_known & (observed > 0))
    now = monthly[-1]
    return Estimate(now.fitted, now.low, now.high, len(evidence), "data", note, evidence), curve


def _obstacle(plant: Plant, actuals: Actuals, observed: Monthly, used: Flags) -> str:
    """Why the records cannot tell, or nothing if they can."""
    if not (observed > 0).any():
        return (
            "it takes a production file, and hours worked and idle hours in the workforce file "
            "for the same months, to measure it"
        )
    sold = np.nansum(actuals.sales[:, observed > 0], axis=1).clip(0)
    sold = plant.labour * plant.bill.exploded(sold)
    unmade = (sold > 0) & ~(actuals.production > 0).any(axis=1)
    if sold[unmade].sum() > 0.05 * sold.sum():
        names = listed(plant.items.names[row] for row in np.flatnonzero(unmade))
        return f"the production file has no quantity for {names}, whose hours would look wasted"
    typical = np.median(observed[observed > 0])
    if not CREDIBLE[0] <= typical <= CREDIBLE[1]:
        return (
            f"the records put it at {typical:.0%}, which is not credible; check the hours per "
            "unit, and that the hours worked are the total of the people who make the items"
        )
    if used.sum() < FEWEST_MONTHS:
        return f"it takes {FEWEST_MONTHS} months with production, hours worked and idle hours"
    return ""


def _fit(newness: Monthly, observed: Monthly, prior: Curve) -> Lines:
    """The line of utilization on newness, whose slope is minus the gap."""
    # The steepest curve allowed still starts at half the lowest utilization seen.
    headroom = np.nanmin(observed) / 2 / max(1 / prior.shift - newness[-1], 0.5 / prior.shift)
    bounds = (-max(headroom, prior.gap), 0)
    belief = Belief(-prior.gap, SPREAD * prior.shift, bounds, scatter=0.01)
    lines = fit_lines(newness[None], observed[None], recency(len(observed), HALF_LIFE), belief)
    trust = SPREAD**2 / (SPREAD**2 + lines.level_error**2)
    assumed = prior.ceiling - prior.gap * lines.mean_x
    return replace(lines, mean_y=trust * lines.mean_y + (1 - trust) * assumed)


def _caveats(actuals: Actuals, stray: Flags, unknown_idle: Flags) -> str:
    notes = []
    if stray.any():
        notes.append(
            f"Utilization leaves out {spans(actuals.first_month + np.flatnonzero(stray))}, when "
            "production and hours worked were far out of step."
        )
    if unknown_idle.any():
        notes.append(
            "Where idle hours are not recorded, utilization counts only the busiest months and "
            "takes them to have had work for everyone; if they did not, it is too low."
        )
    return " ".join(notes)
