"""Whether anything that shapes a plan has changed."""

import hashlib
from dataclasses import fields, replace
from importlib.metadata import version
from typing import cast

import numpy as np

from data_contracts.settings.plant_toml import Settings
from mpdr_core.arrays import Dated
from mpdr_core.plant.settings import ModelSettings
from mpdr_core.plant.situation import Situation


def fingerprint(situation: Situation) -> str:
    """Equal for two runs that would plan from the same settings, items, facts, hours and shocks."""
    plant, digest = situation.plant, hashlib.sha256(version("mpdr-planner").encode())
    shaping = {*ModelSettings.model_fields, "approval"}
    digest.update(plant.settings.model_dump_json(include=shaping).encode())
    digest.update(np.array(cast(Settings, plant.settings).checks.load_range, float).tobytes())
    digest.update(repr([shock for shock in situation.shocks if shock.months]).encode())
    for record in plant.items, replace(situation.actuals, calendar=situation.calendar):
        for value in (getattr(record, field.name) for field in fields(record)):
            for part in vars(value).values() if isinstance(value, Dated) else [value]:
                if isinstance(part, np.ndarray):
                    digest.update(np.nan_to_num(part + 0.0, nan=np.inf).tobytes())
                else:
                    digest.update(repr(part).encode())
    return digest.hexdigest()
