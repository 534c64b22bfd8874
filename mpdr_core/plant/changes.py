"""[[changes]]: costs and limits that hold only from one month, or between two."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Self, TypeAlias

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from mpdr_core.arrays import Flags, Floats
from mpdr_core.months import Month, label
from mpdr_core.plant.cost_curves import FITTED
from mpdr_core.plant.section import Amount, MonthCount, Number, Section, WrittenMonth, problem_in
from mpdr_core.wording import did_you_mean

Key: TypeAlias = tuple[str, ...]
Positive = Annotated[Number, Field(gt=0, le=1e14)]
FIXED = ("name", "hire_lead_months", "ramp", "helps", "productivity", "source", "target", *FITTED)
"""The settings that are neither costs nor limits."""


class ItemTerms(Section):
    """The figures of an item that can change."""

    holding_cost: Positive | None = Field(
        default=None, description="Cost of holding a unit for a month, if it has no unit cost"
    )
    backorder_cost: Positive | None = Field(
        default=None, description="Cost of owing a unit for a month"
    )
    service_level: Annotated[Number, Field(gt=0, lt=1)] | None = Field(
        default=None, description="Share of months to be on time, like 0.95, in place of that cost"
    )
    lost_sale_cost: Positive | None = None
    production_cost: Amount | None = None
    subcontract_cost: Amount | None = None
    setup_cost: Amount | None = None
    min_lot: Amount | None = None
    min_stock: Annotated[Number, Field(ge=-1e14, le=1e14)] | None = None
    max_stock: Amount | None = None
    min_cover: Annotated[Number, Field(ge=0, le=60)] | None = None
    max_cover: Annotated[Number, Field(ge=0, le=60)] | None = None
    stock_penalty: Positive | None = None
    stock_cover: Annotated[Number, Field(ge=-100, le=100)] | None = None
    stock_floor: Amount | None = None
    stock_base: Number | None = None
    price: Positive | None = None
    unit_cost: Amount | None = None

    @model_validator(mode="after")
    def _one_cost_of_a_shortage(self) -> Self:
        if self.service_level and self.backorder_cost:
            raise ValueError("service_level stands in for backorder_cost; give one of them")
        return self


class MaterialTerms(Section):
    months_late: MonthCount = Field(default=0, title="Months late, for the open orders then due")


class Change(BaseModel):
    """Any other key is a cost or a limit, by its dotted key."""

    model_config = ConfigDict(frozen=True, extra="allow", serialize_by_alias=True)

    first: WrittenMonth = Field(alias="from")
    last: WrittenMonth | None = Field(None, alias="to")

    @cached_property
    def figures(self) -> dict[Key, float]:
        return dict(flat(self.model_extra or {}, dotted=True))

    def holds(self, first_month: Month, months: int) -> Flags:
        each = first_month + np.arange(months)
        return np.asarray((each >= self.first) & (self.last is None or each <= self.last))

    def lies_within(self, other: "Change") -> bool:
        return self.first >= other.first and (self.last or np.inf) <= (other.last or np.inf)

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.last is not None and self.last < self.first:
            raise ValueError(f"to ({label(self.last)}) is before from ({label(self.first)})")
        if not self.figures:
            raise ValueError("nothing changes; give a cost or a limit, like workforce.wage = 3400")
        return self


def figure_of(key: Key) -> Key:
    """A machine's hours a day and its hours a month are one figure."""
    return (*key[:-1], "hours") if key[-1] == "hours_per_day" else key


class AdoptedChange(Change):
    """One that a planner has adopted, and that is not in plant.toml."""


_OF_EACH = {"items": ItemTerms(), "families": ItemTerms(), "materials": MaterialTerms()}


def dated(
    changes: Sequence[Change], key: Key, usual: float | None, first_month: Month, months: int
) -> Floats:
    """The setting with that key in each month. It is `usual` where no change covers it."""
    values = np.full(months, usual, float)
    for change in changes:
        if key in change.figures:
            values[change.holds(first_month, months)] = change.figures[key]
    return values


def check_changes(changes: Sequence[Change], sections: Mapping[Key, Section]) -> None:
    """Each section must be as sound in every month as it has to be without changes."""
    for change in changes:
        for key in change.figures:
            _check_key(change, key, sections)
    turns = {each.first for each in changes} | {each.last + 1 for each in changes if each.last}
    for month in sorted(turns):
        changed: dict[Key, dict[str, float]] = {}
        for number, change in enumerate(changes):
            for key, value in change.figures.items() if change.holds(month, 1) else ():
                place = key[:-1] if key[:-1] in sections else (*key[:-1], str(number))
                changed.setdefault(place, {})[key[-1]] = value
        for place, figures in changed.items():
            section = sections.get(place) or _OF_EACH[place[0]]
            usual = {name: value for name, value in section if name not in FITTED}
            try:
                section.model_validate(usual | figures, by_name=True)
            except ValidationError as invalid:
                where = f"in {'.'.join(place[:2])} from {label(month)}, by [[changes]]"
                raise ValueError(f"{where}, {problem_in(invalid)}") from None


def _check_key(change: Change, key: Key, sections: Mapping[Key, Section]) -> None:
    of_items = {key[:2]: _OF_EACH[key[0]]} if key[0] in _OF_EACH else {}
    known = [
        (*place, name)
        for place, section in {**sections, **of_items}.items()
        for name in type(section).model_fields
        if name not in FIXED
    ]
    if key not in known:
        name = ".".join(key)
        raise ValueError(
            f"the change from {label(change.first)} names {name}, which is no cost or limit that "
            f"can change here.{did_you_mean(name, map('.'.join, known))}"
        )


def flat(
    given: Mapping[str, object], place: Key = (), *, dotted: bool = False
) -> Iterator[tuple[Key, float]]:
    """The figures of nested tables, each with its key. The outermost names may be `dotted` keys."""
    for name, value in given.items():
        key = (*place, *(name.split(".") if dotted else [name]))
        if isinstance(value, Mapping):
            yield from flat(value, key)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            yield key, value
        else:
            raise ValueError(f"{'.'.join(key)} is {value!r}, but only numbers can change")
