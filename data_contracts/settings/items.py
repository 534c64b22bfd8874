"""The item list: costs filled in from the paper's Tables 1 and 2, and its ties to the settings."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, error
from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import Settings
from mpdr_core.months import label
from mpdr_core.plant.items import Items, Plant
from mpdr_core.wording import did_you_mean, listed

FIGURES = tuple(field.name for field in fields(Items) if field.name not in ("names", "like"))


def with_derived_costs(frame: pd.DataFrame, capital_rate: float) -> pd.DataFrame:
    holding = capital_rate * frame["unit_cost"] + frame["handling_cost"].fillna(0)
    backorder = frame["margin"] * (0.03 + 0.12 * frame["competition"])
    return frame.fillna({"holding_cost": holding, "backorder_cost": backorder})


def items_from(frame: pd.DataFrame) -> Items:
    figures = {name: np.array(frame[name], dtype=float) for name in FIGURES}
    return Items(tuple(frame["item"]), tuple(frame["like"]), **figures)


def mismatches(settings: Settings, items: Items) -> list[Finding]:
    """Settings that name no item, or that the item list makes incomplete."""
    return [error("settings", "fits the items", f"{FILE}: {d}") for d in _problems(settings, items)]


def uncosted(plant: Plant) -> list[Finding]:
    """Items that only have a stock_penalty, when the settings ask for the expected cost."""
    lacking = np.isnan(plant.items.holding_cost + plant.items.backorder_cost)
    if plant.settings.plan.inventory_cost == "quadratic" or not lacking.any():
        return []
    names = listed(np.array(plant.items.names)[lacking])
    detail = f"The expected inventory cost needs holding_cost and backorder_cost for {names}."
    return [error("items", "holding_cost is given", detail)]


def _problems(settings: Settings, items: Items) -> Iterator[str]:
    named = [("items.aliases", name) for name in settings.items.aliases.values()]
    decay = settings.rule.D
    if isinstance(decay, dict):
        named += [("rule.D", name) for name in decay]
    elif isinstance(decay, list) and len(decay) != len(items):
        yield f"rule.D has {len(decay)} figures for {len(items)} items."
    for month, pin in settings.pins.items():
        key = f"pins.{label(month)}"
        named += [(f"{key}.production", name) for name in pin.production]
        figures = pin.headcount, pin.hires, pin.layoffs, *pin.production.values()
        if settings.plan.whole_numbers and any((figure or 0) % 1 for figure in figures):
            yield f"{key} has a fraction, but plan.whole_numbers is true."
    for key, name in named:
        if name not in items.row:
            yield f'{key} names "{name}", which is no item.{did_you_mean(name, items.names)}'
    for key, names in ("ignore", settings.items.ignore), ("aliases", settings.items.aliases):
        for name in filter(items.row.__contains__, names):
            yield (
                f'items.{key} takes the sales of "{name}" away, but it is in the item list. '
                "Remove it from one of the two."
            )
    learns = settings.learning.rate < 1 and not np.isnan(items.cumulative_units).all()
    if learns and settings.standards_as_of is None:
        yield (
            "with learning, standards_as_of is needed: the month at whose end the item list's "
            "hours_per_unit and cumulative_units held."
        )
