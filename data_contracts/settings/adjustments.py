"""A limit, a cost or a pin that a planner has adopted for some months.

It holds, over whatever plant.toml says, until its months have closed or someone ends it.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, cast

from data_contracts.findings import InputRefused, error
from data_contracts.settings.items import mismatches
from data_contracts.settings.overrides import as_override, parse_override
from data_contracts.settings.plant_toml import Settings, stored_settings
from mpdr_core.months import Month, label, spans
from mpdr_core.plant.changes import AdoptedChange, figure_of
from mpdr_core.plant.items import Plant
from mpdr_core.plant.resources import PeopleSettings
from mpdr_core.typed_numbers import exactly


@dataclass(frozen=True)
class Adjustment:
    """`key` is as for --set, which has `overruled` it for one run. A new one has no id yet."""

    key: tuple[str, ...]
    value: float
    first_month: Month
    months: int
    reason: str = field(default="", compare=False)
    description: str = field(default="", compare=False)
    overruled: bool = field(default=False, compare=False)
    adjustment_id: int | None = field(default=None, compare=False)
    adopted_by: int | None = field(default=None, compare=False)

    @property
    def span(self) -> range:
        return range(self.first_month, self.first_month + self.months)

    @property
    def figure(self) -> tuple[str, ...]:
        return figure_of(self.key)

    @property
    def outlasts(self) -> bool:
        """Of closed months, estimates must know which were short, and supply what is late."""
        return self.key[0] in ("shutdown", "materials")

    @property
    def is_pin(self) -> bool:
        return self.key[0] == "pins"

    def in_words(self, name: str) -> str:
        return f"{name} in {spans(self.span)}: {exactly(self.value)}"

    def under(self, overrides: Sequence[str]) -> "Adjustment":
        keys = [parse_override(each)[0] for each in overrides]
        return replace(self, overruled=True) if self.key in keys else self

    def covers(self, other: "Adjustment", first_month: Month) -> bool:
        """Whether it takes all the months that the other has left, and so ends it."""
        left = {month for month in other.span if month >= first_month or other.outlasts}
        return other.figure == self.figure and bool(left) and left <= set(self.span)

    def holds_among(self, adopted: Sequence["Adjustment"]) -> bool:
        """Whether it is among those, and no later one has taken any of its months."""
        rivals = [x for x in adopted if x.figure == self.figure and set(x.span) & set(self.span)]
        return rivals[-1:] == [self] and not rivals[-1].overruled


def adjusted(plant: Plant, adjustments: Sequence[Adjustment], first_month: Month) -> Plant:
    """For a plan from that month on. Each must still fit the plant's settings and items."""
    for each in adjustments:
        if (each.span.stop > first_month or each.outlasts) and not each.overruled:
            try:
                plant = _with(plant, each)
            except InputRefused as refusal:
                raise _misfit(each, refusal) from None
    return plant


def as_it_was_run(plant: Plant, adjustments: Sequence[Adjustment]) -> Plant:
    """For pricing closed months: with every adopted cost that still has its crew or machine."""
    for each in adjustments:
        with suppress(InputRefused):
            plant = plant if each.is_pin else _with(plant, each)
    return plant


def _with(plant: Plant, adjustment: Adjustment) -> Plant:
    settings = cast(Settings, plant.settings)
    written, key, value = settings.model_dump(mode="json"), adjustment.key, adjustment.value
    if adjustment.is_pin:
        if key[2] == "production":
            key = (*key[:3], settings.items.aliases.get(key[3], key[3]))
        checked = stored_settings(written, [as_override(key, value)])
        if faults := mismatches(checked, plant.items):
            raise InputRefused(faults)
        return replace(plant, settings=settings.model_copy(update={"pins": checked.pins}))
    figures: Any = reduce(lambda inner, name: {name: inner}, reversed(key), cast(Any, value))
    change = {"from": label(adjustment.span[0]), "to": label(adjustment.span[-1])} | figures
    stored_settings(written | {"changes": [*written.get("changes", ()), change]})
    changes = (*settings.changes, AdoptedChange.model_validate(change))
    return replace(plant, settings=settings.model_copy(update={"changes": changes}))


def _misfit(adjustment: Adjustment, refusal: InputRefused) -> InputRefused:
    why = re.sub(r"^in .*, by \[\[changes]], ", "", str(refusal).partition(": ")[2])
    for name, setting in PeopleSettings.model_fields.items():
        why = re.sub(rf"\b{name}(?= \()", f"the {(setting.title or name).lower()}", why)
    detail = f'"{adjustment.description}" cannot hold: {why}'
    if adjustment.adjustment_id:
        detail += f" It was adopted as decision {adjustment.adjustment_id}: end that first."
    return InputRefused([error("settings", "decisions fit", detail)])
