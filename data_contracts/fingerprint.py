"""Whether anything that shapes a plan has changed."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from importlib.metadata import version
from typing import Any, cast

import numpy as np

from data_contracts.settings.plant_toml import Settings
from mpdr_core.plant.settings import ModelSettings
from mpdr_core.plant.situation import Situation


def fingerprint(situation: Situation) -> str:
    """Equal for two runs that would plan from the same settings, items, facts, hours and shocks."""
    plant, digest = situation.plant, hashlib.sha256(version("mpdr-planner").encode())
    shaping = {*ModelSettings.model_fields, "approval"}
    digest.update(plant.settings.model_dump_json(include=shaping).encode())
    digest.update(np.array(cast(Settings, plant.settings).checks.load_range, float).tobytes())
    digest.update(repr([shock for shock in situation.shocks if shock.months]).encode())
    actuals = replace(situation.actuals, calendar=situation.calendar)
    for part in _parts([plant.items, plant.routings, plant.setups, plant.bill, actuals]):
        if isinstance(part, np.ndarray):
            digest.update(np.nan_to_num(part + 0.0, nan=np.inf).tobytes())
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()


def _parts(values: Iterable[Any]) -> Iterator[Any]:
    for value in values:
        if is_dataclass(value):
            yield from _parts(getattr(value, field.name) for field in fields(value))
        elif isinstance(value, tuple) and any(map(is_dataclass, value[:1])):
            yield from _parts(value)
        elif isinstance(value, Mapping):
            yield from _parts([tuple(value), *value.values()])
        else:
            yield value
