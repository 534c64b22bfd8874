"""A setting in the planner's words, from its field's own declaration."""

import re
from typing import get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from data_contracts.settings.plant_toml import Settings
from mpdr_core.plant.changes import Key


def section_in(field: FieldInfo) -> type[BaseModel] | None:
    kinds = field.annotation, *get_args(field.annotation)
    return next((x for x in kinds if isinstance(x, type) and issubclass(x, BaseModel)), None)


def setting_in_words(key: Key) -> str:
    """``Crew welders: Wage for a month``. A part that has no words is spelt out."""
    model: type[BaseModel] | None = Settings
    words: list[tuple[str, list[str]]] = []
    is_name = False
    for at, part in enumerate(key):
        field = model.model_fields.get(part) if model and not is_name else None
        if field:
            label = re.sub(", like .*", "", field.title or field.description or _spelt(part))
            words.append((label, []))
            model = section_in(field)
        elif is_name or not model or 0 < at < len(key) - 1:
            words[-1][1].append(part)
        else:
            words.append((_spelt(part), []))
        is_name = field is not None and get_origin(field.annotation) is dict
    between = " to " if "transfers" in key else ", "
    return ": ".join(f"{label} {between.join(names)}".rstrip() for label, names in words)


def _spelt(part: str) -> str:
    return part[:1].upper() + part[1:].replace("_", " ")
