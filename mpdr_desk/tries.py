"""A try: any number of changes that are planned together. One that has a name is kept."""

from dataclasses import replace
from datetime import date
from itertools import combinations
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from fastapi import HTTPException
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError

from data_contracts.shock_event import Declaration
from mpdr_core.plant.changes import figure_of
from mpdr_desk import private_files
from mpdr_desk.scenarios import Choices, Scenario, refusal

NAMED = "tries.json"


class Try(NamedTuple):
    changes: tuple[Scenario, ...]

    @classmethod
    def of(cls, query: str) -> "Try":
        """The first change's fields, and an `and` with those of each further one."""
        pairs = parse_qsl(query)
        first = {name: value for name, value in pairs if name != "and"}
        more = (dict(parse_qsl(value)) for name, value in pairs if name == "and")
        return cls(tuple(dict.fromkeys(map(scenario_of, (first, *more)))))

    @property
    def query(self) -> str:
        first, *more = (urlencode(x.model_dump(exclude_defaults=True)) for x in self.changes)
        return "&".join([first, *(urlencode({"and": each}) for each in more)])

    def plus(self, change: Scenario) -> "Try":
        return Try(tuple(dict.fromkeys((*self.changes, change))))

    def swapped(self, old: Scenario, *new: Scenario) -> "Try":
        """With the `new` change in the place of that one, or with none."""
        return Try(tuple(x for each in self.changes for x in (new if each == old else [each])))

    def declaration(self, choices: Choices, reason: str) -> Declaration:
        """Two values for a figure are refused, unless one's months lie within the other's."""
        parts = [each.declaration(choices, reason) for each in self.changes]
        figures = (figure for each in self.changes for figure in each.figures(choices))
        for (one, months, value), (other, theirs, rival) in combinations(figures, 2):
            differ = figure_of(one.key) == figure_of(other.key) and (one, value) != (other, rival)
            if differ and months & theirs and not (months < theirs or theirs < months):
                raise refusal(f'"{one.label}" would have two values in one month. Take one out.')
        first, *more = sorted(parts, key=lambda each: each.cancel is None)
        return replace(first, more=tuple(more))


class Named(NamedTuple):
    name: str
    query: str
    by: str
    on: str


def scenario_of(fields: dict[str, str]) -> Scenario:
    try:
        return Scenario.model_validate(fields)
    except ValidationError as invalid:
        raise RequestValidationError(invalid.errors()) from None


def named_tries(folder: Path) -> list[Named]:
    return [Named(name, **each) for name, each in private_files.read(folder / NAMED).items()]


def keep(folder: Path, name: str, tried: Try, by: str) -> None:
    with private_files.changing(folder, folder / NAMED) as entries:
        entry = entries.setdefault(name, {"query": tried.query, "by": by, "on": str(date.today())})
        if entry["query"] != tried.query:
            raise HTTPException(409, f'{entry["by"]} has kept another try as "{name}".')


def forget(folder: Path, name: str) -> None:
    with private_files.changing(folder, folder / NAMED) as entries:
        entries.pop(name, None)
