"""The limits, costs and pins that a planner can try and adopt, in the planner's words."""

from collections.abc import Iterator
from typing import NamedTuple

from mpdr_core.model.parts import further_decisions
from mpdr_core.model.parts.production import PRODUCTION
from mpdr_core.plant.changes import Key, MaterialTerms
from mpdr_core.plant.items import Plant
from mpdr_core.plant.resources import HoursSettings
from mpdr_core.plant.section import Section
from mpdr_core.plant.settings import ModelSettings, PeoplePin


class Choice(NamedTuple):
    """A setting's words, the parts of its key, and what it is now."""

    label: str
    key: Key
    now: float | None = None


def of_sections(settings: ModelSettings) -> Iterator[Choice]:
    for place, section in settings.changing_sections().items():
        lacking = HoursSettings.model_fields if getattr(section, "helps", None) else ()
        yield from (x for x in _titled(settings, place, section) if x.key[-1] not in lacking)


def limits_and_costs(plant: Plant) -> Iterator[Choice]:
    yield from of_sections(plant.settings)
    for material in plant.bill.materials.names:
        yield from _titled(plant.settings, ("materials", material), MaterialTerms())


def pins(plant: Plant) -> Iterator[Choice]:
    """Each key is that within a month's pin."""
    for place in (), *(("crews", name) for name in plant.settings.crews):
        yield from _titled(plant.settings, place, PeoplePin())
    for decision in *further_decisions(plant), PRODUCTION:
        for key in decision.over(plant):
            yield Choice(decision.label.format(*key), (decision.name, *key))


def _titled(settings: ModelSettings, place: Key, section: Section) -> Iterator[Choice]:
    """Where there are several crews, what binds the main one alone must not read as the plant's."""
    is_main = settings.crews and place in ((), ("workforce",), ("hours",))
    whose = settings.workforce.name if is_main else " to ".join(place[1:])
    for name, field in type(section).model_fields.items():
        if field.title:
            label = f"{field.title} ({whose})" if whose else field.title
            yield Choice(label, (*place, name), getattr(section, name))
