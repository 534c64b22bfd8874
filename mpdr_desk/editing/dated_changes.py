"""The settings' dated changes: listed in words, added and removed."""

import json
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from fastapi import HTTPException

from data_contracts.findings import InputRefused
from data_contracts.settings.adjustable import Choice, of_sections
from data_contracts.settings.plant_toml import read_toml, settings_from
from mpdr_core.months import label
from mpdr_core.plant.changes import Change
from mpdr_core.typed_numbers import exactly
from mpdr_desk.editing.edits import Draft
from mpdr_desk.editing.toml_file import changed


class DatedChanges(NamedTuple):
    """The `choices` by their keys, and the words of those `listed` by what identifies each."""

    choices: dict[str, Choice]
    listed: list[tuple[str, str]]

    @classmethod
    def of(cls, folder: Path) -> "DatedChanges":
        """Empty until the settings are sound."""
        with suppress(InputRefused):
            settings = settings_from(read_toml(folder))
            found = cls({json.dumps(each.key): each for each in of_sections(settings)}, [])
            found.listed.extend((x.model_dump_json(), found.in_words(x)) for x in settings.changes)
            return found
        return cls({}, [])

    def in_words(self, change: Change) -> str:
        def named(key: tuple[str, ...]) -> str:
            choice = self.choices.get(json.dumps(key))
            return choice.label if choice else " ".join(key[1:]).replace("_", " ")

        figures = "; ".join(f"{named(key)}: {exactly(x)}" for key, x in change.figures.items())
        until = f" to {label(change.last)}" if change.last else " on"
        return f"From {label(change.first)}{until}. {figures}."


def added(folder: Path, setting: str, value: float, first: str, last: str) -> Draft:
    known = DatedChanges.of(folder)
    if setting not in known.choices:
        raise HTTPException(409, "That can no longer be changed. Load the page again.")
    figure: Any = int(value) if value.is_integer() else value
    nested = reduce(lambda inner, name: {name: inner}, reversed(known.choices[setting].key), figure)
    entry = {"from": first} | ({"to": last} if last else {}) | nested
    if last and last < first:
        raise HTTPException(400, "The last month is before the first.")
    contents = changed(folder, {("changes", len(known.listed)): entry})
    return Draft(contents, ("settings",), [known.in_words(Change.model_validate(entry))])


def removed(folder: Path, which: str) -> Draft:
    for at, (identity, words) in enumerate(DatedChanges.of(folder).listed):
        if identity == which:
            return Draft(
                changed(folder, {("changes", at): None}), ("settings",), [f"Removed: {words}"]
            )
    raise HTTPException(409, "Someone has changed that meanwhile. Load the page again.")
