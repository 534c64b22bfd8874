"""The learning rate (phi) and each item's hours per unit today (k[i,0]), from hours by item."""

from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Flags, ItemMonths, PerItem
from mpdr_core.estimates.estimate import Estimate, Evidence
from mpdr_core.estimates.experience import Experience, learned
from mpdr_core.estimates.observations import effective_count, ratio, recency, strays
from mpdr_core.estimates.regression import Belief, Lines, fit_lines
from mpdr_core.months import spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import listed

SLOPE_HALF_LIFE = 36
SLOPE_SPREAD = 0.15
LEVEL_HALF_LIFE = 12
LISTED_LOTS = 0.1
"""The item list's hours per unit weigh as much as this many lots."""
STRAY_FACTOR = 3
FEWEST_LOTS = 3
CHARTED_ITEMS = 8


@dataclass(frozen=True)
class Learning:
    """`earned_hours` is the work in each month's production, in the same hours as the plan's.

    `cumulative_units` is NaN for an item without learning.
    """

    rate: Estimate
    hours_per_unit: PerItem
    cumulative_units: PerItem
    earned_hours: ItemMonths
    notes: tuple[str, ...]


def estimate_learning(
    plant: Plant, actuals: Actuals, experience: Experience, hours: ItemMonths
) -> Learning:
    """`hours` are the hours booked to each item, NaN where there are none to go by."""
    made = actuals.production
    per_unit = np.where(hours > 0, ratio(hours, made), np.nan)
    stray = _stray_lots(per_unit, plant.labour)
    per_unit[stray] = np.nan
    rate = _rate(plant, actuals, experience, per_unit)

    since_listed = learned(experience.today[:, None], experience.listed, rate.value)[:, 0]
    standard = plant.labour * since_listed
    as_todays_units = made * learned(experience.midpoints, experience.today, rate.value)
    timed = np.count_nonzero(per_unit > 0, axis=1) > 0
    # Hours in a month that finished nothing went into the units of another month.
    booked = timed[:, None] & (hours > 0) & (made >= 0) & ~stray
    today = _level(standard, np.where(booked, hours, 0), np.where(booked, as_todays_units, 0))

    earned = np.where(booked, hours, today[:, None] * as_todays_units)
    earned = np.where(stray, np.minimum(earned, hours), earned)
    notes = _notes(plant, actuals, experience, stray, ratio(today, standard), timed)
    return Learning(rate, today, experience.today, earned, notes)


def _stray_lots(per_unit: ItemMonths, listed_hours: PerItem) -> Flags:
    """Lots far from the item's other lots or, where those are too few to say, from the list."""
    few = np.count_nonzero(per_unit > 0, axis=1, keepdims=True) < FEWEST_LOTS
    off_list = np.abs(np.log(ratio(per_unit, listed_hours[:, None]))) > np.log(STRAY_FACTOR)
    return np.where(few, off_list, strays(per_unit, STRAY_FACTOR))


def _rate(plant: Plant, actuals: Actuals, experience: Experience, per_unit: ItemMonths) -> Estimate:
    """Log hours per unit on log cumulative units: one slope, and a level for each item."""
    settings = plant.settings.learning
    if not settings.estimate:
        return Estimate.from_settings(settings.rate)

    def kept(why: str) -> Estimate:
        note = f"The learning rate is taken from the settings ({settings.rate:.0%}): {why}."
        return Estimate.from_settings(settings.rate, note)

    if np.isnan(per_unit).all():
        return kept("it takes a production file with an hours column, by item, to measure it")
    x, y = np.log2(experience.midpoints), np.log2(per_unit)
    lots = ~np.isnan(x + y)
    if not lots.any():
        return kept("it takes the cumulative units of the items with recorded hours to measure it")
    if lots.sum(axis=1).max() < FEWEST_LOTS:
        return kept(f"no item has {FEWEST_LOTS} months of production with an hours figure yet")
    belief = Belief(np.log2(settings.rate), SLOPE_SPREAD, bounds=(-1, 0), scatter=0.05)
    lines = fit_lines(x, y, recency(actuals.months, SLOPE_HALF_LIFE), belief)
    if lines.slope_error > 0.9 * SLOPE_SPREAD:
        return kept("cumulative units have grown too little over the recorded hours to show it")
    slopes = lines.slope + lines.errors_to_90 * lines.slope_error * np.array([0, -1, 1])
    rate, low, high = (2 ** slopes.clip(*belief.bounds)).tolist()
    evidence = _evidence(plant, actuals, lines, x, y)
    return Estimate(rate, low, high, int(lots.sum()), "data", evidence=evidence)


def _level(standard: PerItem, hours: ItemMonths, units: ItemMonths) -> PerItem:
    """Recent hours over recent units, which unlike a mean of logs adds up to the hours spent."""
    weights = recency(hours.shape[1], LEVEL_HALF_LIFE)
    measured = ratio(hours @ weights, units @ weights)
    lots = effective_count(units * weights)
    blend = measured * ratio(standard, measured).clip(1e-3) ** (LISTED_LOTS / (LISTED_LOTS + lots))
    return np.where(lots > 0, blend, standard)


def _evidence(
    plant: Plant, actuals: Actuals, lines: Lines, x: ItemMonths, y: ItemMonths
) -> tuple[Evidence, ...]:
    lots = ~np.isnan(x + y)
    hours = np.where(lots, actuals.production_hours, 0).sum(axis=1)
    fitted, margin = lines.at(x), lines.margin(x)
    return tuple(
        Evidence(
            month=actuals.first_month + int(month),
            observed=float(2 ** y[row, month]),
            fitted=float(2 ** fitted[row, month]),
            low=float(2 ** (fitted[row, month] - margin[row, month])),
            high=float(2 ** (fitted[row, month] + margin[row, month])),
            item=plant.items.names[row],
            cumulative_units=float(2 ** x[row, month]),
        )
        for row in np.argsort(-hours, kind="stable")[:CHARTED_ITEMS]
        for month in np.flatnonzero(lots[row])
    )


def _notes(
    plant: Plant,
    actuals: Actuals,
    experience: Experience,
    stray: Flags,
    against_list: PerItem,
    timed: Flags,
) -> tuple[str, ...]:
    def named(which: Flags) -> str:
        return listed(plant.items.names[row] for row in np.flatnonzero(which))

    notes = []
    if stray.any():
        which = named(stray.sum(axis=1) > 0)
        when = spans(actuals.first_month + np.flatnonzero(stray.any(axis=0)))
        notes.append(
            f"Hours per unit leave out figures for {which} in {when} that are over "
            f"{STRAY_FACTOR} times off the usual; check their quantity and hours."
        )
    if (moved := np.abs(against_list - 1) > 0.2).any():
        notes.append(
            f"The recorded hours per unit of {named(moved)} are more than 20% away from the item "
            "list's. The plan follows the records."
        )
    if timed.any() and (untimed := ~timed & (actuals.production > 0).any(axis=1)).any():
        notes.append(
            f"Hours per unit of {named(untimed)} come from the item list, as the production file "
            "has no usable hours for them."
        )
    if timed.any() and experience.overdrawn:
        notes.append(
            f"The learning rate leaves out {listed(experience.overdrawn)}: more production is on "
            "record than their cumulative units allow. Check those, and the month that they are of."
        )
    return tuple(notes)
