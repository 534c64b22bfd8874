"""What is decided already: the planner's pins, and the frozen months of the plan in force."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import Floats
from mpdr_core.model.parts.part import Part
from mpdr_core.model.problem import Limit, Problem
from mpdr_core.months import label
from mpdr_core.plant.settings import Pin

FROZEN = "plan.frozen_months"


class Pins(Part):
    def limits(self, problem: Problem) -> Iterator[Limit]:
        for month, pin in sorted(problem.settings.pins.items()):
            if 0 <= (t := month - problem.first_month) < problem.months:
                only = np.where(np.arange(problem.months) == t, 1, np.nan)
                yield from _pinned(problem, f"pins.{label(month)}", pin, only)
        if problem.situation.frozen_months:
            yield from _frozen(problem)


def _pinned(problem: Problem, name: str, pin: Pin, only: Floats) -> Iterator[Limit]:
    """A pin of no hires leaves layoffs open, and one of no layoffs leaves hires open."""
    if pin.headcount is not None:
        yield Limit(f"{name}.headcount", "headcount", pin.headcount * only, pin.headcount * only)
    if pin.hires is not None:
        yield Limit(f"{name}.hires", "net_hires", (pin.hires or np.nan) * only, pin.hires * only)
    if pin.layoffs is not None:
        net = -pin.layoffs * only
        yield Limit(f"{name}.layoffs", "net_hires", net, net if pin.layoffs else np.nan)
    if pin.production:
        units = np.outer([pin.production.get(item, np.nan) for item in problem.items.names], only)
        yield Limit(f"{name}.production", "production", units, units, unit="units")


def _frozen(problem: Problem) -> Iterator[Limit]:
    """A month that has since been shut builds nothing, and an item no longer bought in is not."""
    for quantity, unit, void in (
        ("headcount", "people", False),
        ("production", "units", problem.hours_per_worker == 0),
        ("subcontracted", "units", np.isnan(problem.items.subcontract_cost[:, None])),
    ):
        kept = getattr(problem.situation.in_force, quantity).over(
            problem.first_month, problem.months
        )
        kept[..., problem.situation.frozen_months :] = np.nan
        kept = np.where(void, np.nan, kept.round() if problem.whole else kept)
        yield Limit(FROZEN, quantity, kept, kept, unit)
