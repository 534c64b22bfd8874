"""A form for each section of the settings, from its fields' own words and types."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from fastapi import HTTPException
from pydantic import BaseModel, TypeAdapter, ValidationError

from data_contracts.settings.plant_toml import Settings, read_toml
from data_contracts.settings.words import section_in
from mpdr_core.plant.section import WrittenMonth
from mpdr_core.typed_numbers import as_typed, refuse_ambiguous
from mpdr_desk.editing.edits import Draft
from mpdr_desk.editing.toml_file import Place, changed, written_at

YES_OR_NO = {"yes": True, "no": False}


class Entry(NamedTuple):
    """One of a form's fields. `value` is as written, and `usual` is what a blank stands for."""

    key: str
    label: str
    value: str
    usual: str
    choices: tuple[str, ...]
    is_number: bool
    is_list: bool


class Form(NamedTuple):
    """One of several alike, as a crew's, has their `kind`. A new one may need a name."""

    place: Place
    title: str
    entries: list[Entry]
    kind: str = ""
    is_new: bool = False

    @property
    def id(self) -> str:
        return json.dumps(self.place)

    @property
    def needs_name(self) -> bool:
        return self.is_new and self.place[-1] == ""

    @property
    def is_for_admins(self) -> bool:
        return self.place == ("approval",)

    @property
    def shown(self) -> str:
        """Its values, which come back with the form so that only what was changed is written."""
        return json.dumps({each.key: each.value for each in self.entries})


def forms(written: Mapping[str, Any]) -> list[Form]:
    return [Form((), "The plant", _entries(Settings, written)), *_within(Settings, (), written)]


def form_of(written: Mapping[str, Any], form_id: str) -> Form:
    for form in forms(written):
        if form.id == form_id:
            return form
    raise HTTPException(409, "Someone has removed that meanwhile. Load the page again.")


def filled(folder: Path, form_id: str, shown: str, typed: Mapping[str, str]) -> Draft:
    """Refused if someone else has changed one of the same fields meanwhile."""
    form = form_of(written := read_toml(folder), form_id)
    place, title, before = form.place, form.title, json.loads(shown)
    if form.needs_name:
        place = (*place[:-1], name := " ".join(typed.get("called", "").split()))
        title = f"{form.kind} {name}"
        if not name or written_at(written, place) is not None:
            raise HTTPException(409, f"Give the {form.kind.lower()} a name that is not in use.")
    elif isinstance(place[-1:] and place[-1], int) and form.shown != shown:
        raise HTTPException(409, "Someone has changed that list meanwhile. Load the page again.")
    values, said = {}, []
    for entry in form.entries:
        if (text := typed.get(f"is.{entry.key}", "").strip()) in (
            before.get(entry.key),
            entry.value,
        ):
            continue
        if entry.value != before.get(entry.key):
            now = entry.value or "blank"
            raise HTTPException(409, f'Someone has made "{entry.label}" {now} meanwhile.')
        values[*place, entry.key] = _value(entry, text)
        said.append(f"{title}: {entry.label} from {entry.value or 'blank'} to {text or 'blank'}.")
    section = written_at(written, place)
    left = (section if isinstance(section, dict) else {}) | {x[-1]: values[x] for x in values}
    if place and not form.kind and all(each is None for each in left.values()):
        values = {place: None}
    return Draft(changed(folder, values), ("settings",), said, form.is_for_admins)


def removed(folder: Path, form_id: str, shown: str) -> Draft:
    form = form_of(read_toml(folder), form_id)
    if not form.kind or form.is_new or form.shown != shown:
        raise HTTPException(409, "Someone has changed that meanwhile. Load the page again.")
    return Draft(changed(folder, {form.place: None}), ("settings",), [f"{form.title} is removed."])


def in_plain_words(text: str) -> str:
    """A refusal of the settings, with each key that has a form in that form's words."""
    text = re.sub(r"^plant\.toml: (in \w+, )?", "", text)
    text = re.sub(r"^in \w+\.(.*?), ", r"for \1, ", text)
    for form, entry in _every_entry():
        section = r"\.".join(str(part) or r"([^.]+)" for part in form.place)
        words = f'"{entry.label}"' + r" of \1" * form.needs_name
        text = re.sub(rf"\b{section}\.{entry.key}\b(\.\d+)?", words, text)
    labels = {entry.key: entry.label for _, entry in reversed(_every_entry())}
    text = re.sub(
        r"\b(\w+_\w+|min|max)\b", lambda x: f'"{labels[x[0]]}"' if x[0] in labels else x[0], text
    )
    return text[:1].upper() + text[1:]


def _within(model: type[BaseModel], place: Place, written: Mapping[str, Any]) -> Iterator[Form]:
    for name, field in sorted(model.model_fields.items(), key=lambda x: not x[1].is_required()):
        if not (section := section_in(field)):
            continue
        here, words, origin = (*place, name), field.description, get_origin(field.annotation)
        given = written_at(written, here)
        given = given if isinstance(given, list if origin is tuple else dict) else {}
        if not words:
            yield from _within(section, here, written) if origin is None else ()
        elif origin in (dict, tuple):
            keys: list[Any] = list(given if origin is dict else range(len(given)))
            for key in keys:
                title = f"{words} {key if origin is dict else key + 1}"
                yield Form((*here, key), title, _entries(section, given[key]), words)
            new = (*here, "" if origin is dict else len(keys))
            yield Form(new, f"Add a {words.lower()}", _entries(section, {}), words, is_new=True)
        else:
            yield Form(here, words, _entries(section, given))


@cache
def _every_entry() -> list[tuple[Form, Entry]]:
    return [(form, entry) for form in forms({}) for entry in form.entries]


def _entries(model: type[BaseModel], given: Any) -> list[Entry]:
    entries = []
    for name, field in model.model_fields.items():
        if (label := field.title or field.description) and not section_in(field):
            key, kinds = field.alias or name, (field.annotation, *get_args(field.annotation))
            words = (x for kind in kinds if get_origin(kind) is Literal for x in get_args(kind))
            choices = tuple(YES_OR_NO if bool in kinds else words)
            usual = "" if field.is_required() else _text(field.default)
            is_number = not (choices or str in kinds or WrittenMonth in kinds)
            is_list, value = get_origin(field.annotation) is tuple, _text(written_at(given, (key,)))
            entries.append(Entry(key, label, value, usual, choices, is_number, is_list))
    return entries


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return " ".join(map(_text, value))
    return as_typed(value) if isinstance(value, int | float) else str(value or "")


def _value(entry: Entry, text: str) -> Any:
    if not (text and entry.is_number):
        return (YES_OR_NO.get(text, text) if entry.choices else text) if text else None
    if entry.is_list:
        return [_number(entry, each) for each in re.split(r"[,;]?\s+", text)]
    return _number(entry, text)


def _number(entry: Entry, text: str) -> float:
    try:
        refuse_ambiguous(text)
        number = TypeAdapter(float).validate_python(text)
    except ValidationError:
        raise HTTPException(400, f'"{entry.label}" must be a number, like 1250.5.') from None
    except ValueError as cause:
        raise HTTPException(400, f'"{entry.label}": {cause}.') from None
    return int(number) if number.is_integer() else number
