"""The cost curves that were fitted to a planner's points: to draw, and how well they fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mpdr_core.plant.cost_curves import FITTED, cost_on_curve
from mpdr_core.plant.items import Plant
from mpdr_core.plant.section import Section
from mpdr_core.wording import counted, money

OF_WHAT = {"hire_points": "hiring", "layoff_points": "layoffs", "points": "overtime and idle time"}
TRACED = 40


def curve_rows(plant: Plant) -> pd.DataFrame:
    """Each point, and then the curve as far as they reach. Hours are traced both ways from 0."""
    frames = []
    for crew, section, name in _fitted(plant):
        sizes, costs = np.transpose(getattr(section, name))
        least = 0 if name != "points" else min(sizes.min(), -sizes.max() * (sizes.min() >= 0))
        traced = np.union1d(np.linspace(least, sizes.max(), TRACED), 0)
        every = np.append(sizes, traced)
        columns = {"size": every, "cost": np.append(costs, np.full_like(traced, np.nan))}
        columns["fitted"] = cost_on_curve(section, name, every)
        frames.append(pd.DataFrame(columns).assign(name=OF_WHAT[name], crew=crew))
    return pd.concat(frames) if frames else pd.DataFrame()


def curve_notes(plant: Plant) -> Iterator[str]:
    for crew, section, name in _fitted(plant):
        sizes, costs = np.transpose(getattr(section, name))
        misses = np.abs(cost_on_curve(section, name, sizes) - costs)
        worst, whose = int(misses.argmax()), f" in {crew}" if crew else ""
        said = f"The cost of {OF_WHAT[name]}{whose} is a curve fitted to "
        said += counted(len(sizes), "point")
        unit = ("hour", "hours") if name == "points" else ("person", "people")
        if misses[worst] <= 1e-6 * np.abs(costs).max():
            said += ", and passes through them all."
        else:
            said += (
                f". The worst is {money(misses[worst], plant.settings.currency)} off it: that of "
                f"{counted(sizes[worst], *unit)}, which costs {money(costs[worst])}."
            )
        if fixed := cost_on_curve(section, name, np.zeros(1))[0]:
            said += f" On it, a month with neither costs {money(fixed, plant.settings.currency)}."
        if name == "points" and sizes.min() >= 0 and getattr(section, FITTED[name][2]):
            said += " No point is of idle time, which is taken to bend upwards as overtime does."
        yield said


def _fitted(plant: Plant) -> Iterator[tuple[str | None, Section, str]]:
    for crew in plant.crews:
        for section in crew.people, crew.hours:
            for name in (name for name in FITTED if getattr(section, name, ())):
                yield crew.name if plant.settings.crews else None, section, name
