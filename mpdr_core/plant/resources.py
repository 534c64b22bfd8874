"""The settings of what a plant works with: its crews, its machines and its store.

A limit or a cost with a title can be tried and adopted at the desk, under those words.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ConfigDict, Field, ValidationError, model_validator

from mpdr_core.arrays import Floats, shift
from mpdr_core.plant.cost_curves import Points, WithCurves
from mpdr_core.plant.section import (
    LONGEST_HORIZON,
    Amount,
    MonthCount,
    Number,
    Section,
    Share,
    problem_in,
    unused,
)

OvertimeCost = Annotated[Amount, Field(title="Cost of an overtime hour")]
MostOvertime = Annotated[
    Amount | None, Field(title="Most overtime hours in a month, for each person")
]


class PeopleSettings(WithCurves):
    """`ramp` is the share of a person's hours that a hire gives in each first month."""

    wage: Amount = Field(title="Wage for a month")
    fixed_cost: Amount = 0
    hire_cost: Amount = Field(default=0, title="Cost of a hire")
    hire_cost_squared: Amount = 0
    layoff_cost: Amount = Field(default=0, title="Cost of a layoff")
    layoff_cost_squared: Amount = 0
    min: Amount = Field(default=0, title="Fewest people")
    max: Amount | None = Field(default=None, title="Most people")
    max_hires: Amount | None = Field(default=None, title="Most hires in a month")
    max_layoffs: Amount | None = Field(default=None, title="Most layoffs in a month")
    hire_lead_months: MonthCount = unused(0, "Months that recruiting takes")
    ramp: Annotated[tuple[Share, ...], Field(max_length=LONGEST_HORIZON)] = unused(
        (), "Share of work that a hire gives in each first month, like 0.4 0.8"
    )
    hire_points: Points = unused(())
    layoff_points: Points = unused(())

    @model_validator(mode="after")
    def _min_below_max(self) -> Self:
        if self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g})")
        return self


class WorkforceSettings(PeopleSettings):
    name: Annotated[str, Field(min_length=1)] = unused(
        "main", "Name of this crew, if there are others"
    )


class HoursSettings(WithCurves):
    overtime_cost: OvertimeCost = 0
    idle_saving: Number = 0
    imbalance_cost_squared: Amount = 0
    fixed_cost: Amount = 0
    load_cost: Number = 0
    interaction_cost: Amount = 0
    max_overtime: MostOvertime = None
    points: Points = unused(())

    @model_validator(mode="after")
    def _convex(self) -> Self:
        if self.idle_saving > self.overtime_cost:
            raise ValueError(
                f"idle_saving ({self.idle_saving:g}) may not be above overtime_cost "
                f"({self.overtime_cost:g}), or swinging between the two would earn money"
            )
        if self.interaction_cost > 4 * self.imbalance_cost_squared:
            raise ValueError(
                f"interaction_cost ({self.interaction_cost:g}) may not be above 4 times "
                f"imbalance_cost_squared ({self.imbalance_cost_squared:g})"
            )
        if not (self.overtime_cost or self.imbalance_cost_squared) and self.max_overtime is None:
            raise ValueError(
                "overtime is free and unlimited, so the cheapest plan would employ nobody; "
                "set overtime_cost or max_overtime"
            )
        return self


class CrewSettings(PeopleSettings):
    """A crew that `helps` another gives it `productivity` times its hours, as temps do."""

    overtime_cost: OvertimeCost = 0
    idle_saving: Number = 0
    max_overtime: MostOvertime = None
    helps: str | None = Field(default=None, description="Crew that it helps, as temps do")
    productivity: Annotated[Number, Field(gt=0, le=10)] = Field(
        default=1, description="Its work beside that crew's, as a share"
    )

    @property
    def hours(self) -> HoursSettings:
        most = 0 if self.helps else self.max_overtime
        rates = self.model_dump(include={"overtime_cost", "idle_saving"})
        return HoursSettings(**rates, max_overtime=most)

    @model_validator(mode="after")
    def _works_or_helps(self) -> Self:
        if self.helps and (self.overtime_cost or self.idle_saving or self.max_overtime):
            raise ValueError("a crew that helps another has no overtime or idle time of its own")
        if not self.helps and self.productivity != 1:
            raise ValueError("productivity is for a crew that helps another; say which in `helps`")
        try:
            _ = self.hours
        except ValidationError as invalid:
            raise ValueError(problem_in(invalid)) from None
        return self


class MachineSettings(Section):
    hours: Amount | None = Field(default=None, title="Regular hours in a month")
    hours_per_day: Amount | None = Field(default=None, title="Regular hours in a working day")
    max_overtime: Amount = Field(default=0, title="Most overtime hours in a month")
    overtime_cost: OvertimeCost = 0


class StorageSettings(Section):
    space: Amount = Field(title="Space in the store")


class ShutdownSettings(Section):
    days: Annotated[Amount, Field(le=31)] = Field(
        default=0, title="Working days shut down in a month, beyond the calendar's"
    )


class TransferSettings(Section):
    model_config = ConfigDict(serialize_by_alias=True)

    source: str = Field(alias="from", description="From crew")
    target: str = Field(alias="to", description="To crew")
    cost: Amount = Field(default=0, title="Cost of moving a person")
    max: Amount | None = Field(default=None, title="Most people moved in a month")

    @property
    def route(self) -> tuple[str, str]:
        return self.source, self.target

    @property
    def place(self) -> tuple[str, ...]:
        """The start of its settings' keys."""
        return "transfers", *self.route


@dataclass(frozen=True)
class Crew:
    """`section` and `hours_section` say where plant.toml has its settings.

    `works_for` is the row of the crew whose work it does: its own, unless it helps.
    """

    name: str
    section: tuple[str, ...]
    hours_section: tuple[str, ...]
    people: PeopleSettings
    hours: HoursSettings
    works_for: int
    productivity: float = 1
    helps: bool = False

    def key(self, setting: str) -> str:
        section = self.hours_section if setting == "max_overtime" else self.section
        return ".".join((*section, setting))


def ramp_shortfalls(crews: Sequence[Crew]) -> Floats:
    """1 - ramp: crews down, and the months of a hire's job across."""
    shortfalls = np.zeros((len(crews), max(len(crew.people.ramp) for crew in crews)))
    for row, crew in enumerate(crews):
        shortfalls[row, : len(crew.people.ramp)] = 1 - np.array(crew.people.ramp)
    return shortfalls


def in_training(crews: Sequence[Crew], hires: Any) -> Any:
    """The people that each crew lacks in each month, as these hires are not yet up to speed."""
    lacking = np.zeros(hires.shape)
    for age, shortfall in enumerate(ramp_shortfalls(crews).T):
        lacking = lacking + shift(shortfall[:, None] * hires, age)
    return lacking
