"""The item list, and its ties to the settings."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, error
from data_contracts.settings.defaults import SOURCES, filled_in
from data_contracts.settings.folder import FILE
from data_contracts.settings.plant_toml import InputSettings, Settings
from mpdr_core.months import label
from mpdr_core.plant.items import DEFAULTS, Items, Plant
from mpdr_core.plant.settings import PlanSettings
from mpdr_core.wording import did_you_mean, listed

TEXTS = ("like", "replaces", "family", "description", "supplier", *SOURCES)
FIGURES = tuple(field.name for field in fields(Items) if field.name not in ("names", *TEXTS))


def completed(frame: pd.DataFrame, settings: InputSettings) -> pd.DataFrame:
    plan = settings.plan if isinstance(settings, Settings) else PlanSettings()
    return filled_in(frame, settings.families, settings.items.defaults, plan.capital_rate)


def items_from(frame: pd.DataFrame) -> Items:
    figures: dict[str, Any] = {name: np.array(frame[name], dtype=float) for name in FIGURES}
    texts: dict[str, Any] = {name: tuple(frame[name]) for name in TEXTS}
    return Items(tuple(frame["item"]), **texts, **figures)


def mismatches(settings: Settings, items: Items) -> list[Finding]:
    """Settings that name no item, or that the item list makes incomplete."""
    return [error("settings", "fits the items", f"{FILE}: {d}") for d in _problems(settings, items)]


def uncosted(plant: Plant) -> list[Finding]:
    """Items that only have a stock_penalty, when the settings ask for the expected cost."""
    items = plant.items
    shortage_costs = [items.backorder_cost, items.service_level, items.lost_sale_cost]
    lacking = np.isnan(items.holding_cost) | np.isnan(shortage_costs).all(axis=0)
    if plant.settings.plan.inventory_cost == "quadratic" or not lacking.any():
        return []
    names = listed(np.array(plant.items.names)[lacking])
    detail = f"The expected inventory cost needs a holding cost and a backorder cost for {names}."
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
        people = (x for p in (pin, *pin.crews.values()) for x in (p.headcount, p.hires, p.layoffs))
        figures = *people, *pin.production.values()
        if settings.plan.whole_numbers and any((figure or 0) % 1 for figure in figures):
            yield f"{key} has a fraction, but plan.whole_numbers is true."
        for name, units in pin.production.items() if settings.plan.whole_numbers else ():
            if name in items.row and units % (batch := items.batch[items.row[name]]) > 0:
                yield f'{key}.production of "{name}" is no multiple of its batch, {batch:g}.'
    yield from _unknown_in_changes(settings, items)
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


def _unknown_in_changes(settings: Settings, items: Items) -> Iterator[str]:
    families = set(items.family) - {""}
    for name in sorted(settings.families.keys() - families):
        yield f'"{name}" is the family of no item.{did_you_mean(name, families)}'
    for change in settings.changes:
        for key in (key for key in change.figures if key[0] in ("items", "families")):
            known = (*items.names, DEFAULTS) if key[0] == "items" else families
            rows = items.meant_by(key)
            where = f"the change from {label(change.first)} names {'.'.join(key)}"
            if key[1] not in known:
                yield f'{where}, but there is no "{key[1]}".{did_you_mean(key[1], known)}'
            elif not rows.any():
                yield f"{where}, but each of those items has a figure of its own."
            elif key[2] == "lost_sale_cost" and np.isnan(items.lost_sale_cost[rows]).all():
                yield f"{where}, but only an item that has a lost_sale_cost can have it changed."
