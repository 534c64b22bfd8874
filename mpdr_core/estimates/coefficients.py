"""Everything that the plan takes from the plant's records, other than demand."""

from dataclasses import dataclass, replace

import numpy as np

from mpdr_core.arrays import ItemMonths, Monthly, PerItem
from mpdr_core.estimates.attendance import Attendance, attendance_of
from mpdr_core.estimates.estimate import Estimate
from mpdr_core.estimates.experience import experience_of
from mpdr_core.estimates.learning import Learning, estimate_learning
from mpdr_core.estimates.observations import ratio
from mpdr_core.estimates.turnover import estimate_turnover
from mpdr_core.estimates.utilization import Curve, estimate_utilization
from mpdr_core.months import Month
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant


@dataclass(frozen=True)
class Coefficients:
    """The plant at the end of `as_of`. `cumulative_units` is NaN for an item without learning.

    All crews are pooled: `hours_per_unit` are theirs together.

    `notes` are the assumptions that the three estimates' own notes do not state.
    """

    turnover: Estimate
    learning: Estimate
    utilization: Estimate
    ceiling: float
    gap: float
    shift: float
    origin: Month
    hours_per_unit: PerItem
    cumulative_units: PerItem
    notes: tuple[str, ...]

    def utilization_over(self, first_month: Month, months: int) -> Monthly:
        """U[t] (eq. 20), with months counted from `origin`; level before then."""
        return Curve(self.ceiling, self.gap, self.shift, self.origin).over(first_month, months)


def estimate(plant: Plant, actuals: Actuals) -> Coefficients:
    learning = learning_of(plant, actuals)
    utilization, curve = utilization_of(plant, actuals, learning)
    turnover = estimate_turnover(plant.settings.turnover, actuals)
    return coefficients_from(turnover, learning, utilization, curve)


def learning_of(plant: Plant, actuals: Actuals) -> Learning:
    experience = experience_of(plant, actuals)
    hours, doubt = _item_hours(plant, actuals, attendance_of(plant, actuals))
    learning = estimate_learning(plant, actuals, experience, hours)
    notes = [doubt, *learning.notes]
    if learning.rate.value < 1:
        counted = not np.isnan(experience.today).all()
        uncounted = "No learning is planned, because the item list gives no cumulative units."
        notes.append(experience.assumption if counted else uncounted)
    return replace(learning, notes=tuple(filter(None, notes)))


def utilization_of(plant: Plant, actuals: Actuals, learning: Learning) -> tuple[Estimate, Curve]:
    """It follows learning, since it must be measured in the hours that the plan uses."""
    earned = np.nansum(learning.earned_hours, axis=0)
    return estimate_utilization(plant, actuals, attendance_of(plant, actuals), earned)


def coefficients_from(
    turnover: Estimate, learning: Learning, utilization: Estimate, curve: Curve
) -> Coefficients:
    return Coefficients(
        turnover=turnover,
        learning=learning.rate,
        utilization=utilization,
        ceiling=curve.ceiling,
        gap=curve.gap,
        shift=curve.shift,
        origin=curve.origin,
        hours_per_unit=learning.hours_per_unit,
        cumulative_units=learning.cumulative_units,
        notes=learning.notes,
    )


def _item_hours(plant: Plant, actuals: Actuals, attendance: Attendance) -> tuple[ItemMonths, str]:
    """The hours by item that may replace the item list's, and a note if they cannot be labour."""
    unused = np.full_like(actuals.production_hours, np.nan)
    if not plant.settings.learning.estimate:
        return unused, ""
    booked = ratio(np.nansum(actuals.production_hours, axis=0), attendance.regular)
    if (booked > 0).any() and (times := np.median(booked[booked > 0])) > 2:
        return unused, (
            f"The production file's hours are not used: they come to {times:.1f} times the "
            "regular hours of the whole workforce. Are they minutes, or machine hours?"
        )
    return actuals.production_hours, ""
