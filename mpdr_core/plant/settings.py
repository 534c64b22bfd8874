"""The settings that shape a plan, section by section as in plant.toml."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mpdr_core.months import label
from mpdr_core.plant.changes import Change, Key, check_changes, flat
from mpdr_core.plant.resources import (
    Crew,
    CrewSettings,
    HoursSettings,
    MachineSettings,
    ShutdownSettings,
    StorageSettings,
    TransferSettings,
    WorkforceSettings,
)
from mpdr_core.plant.section import Amount, MonthCount, Number, Section, Share, WrittenMonth, unused
from mpdr_core.wording import did_you_mean


class PlanSettings(Section):
    horizon: Annotated[MonthCount, Field(ge=1)] = Field(default=10, description="Months to plan")
    tuning_months: Annotated[MonthCount, Field(ge=1)] | None = None
    method: Literal["mpdr", "optimal", "hedged", "auto"] = Field(
        default="mpdr", description="Method, of which Auto suits most plants"
    )
    inventory_cost: Literal["expected", "quadratic"] = "expected"
    ending: Literal["carry", "open"] = "carry"
    whole_numbers: bool = True
    frozen_months: MonthCount = Field(default=0, description="Months that are frozen")
    capital_rate: Share = Field(
        default=0.025, description="Share of its unit cost that holding an item costs a month"
    )
    setups: bool = Field(default=False, description="Plan setups and least lots")

    @property
    def forecast_months(self) -> int:
        """Every month that is planned or tuned on looks a whole horizon ahead."""
        return max(self.horizon, self.tuning_months or 0) + self.horizon - 1

    @model_validator(mode="after")
    def _something_left_to_plan(self) -> Self:
        if self.frozen_months >= self.horizon:
            raise ValueError("frozen_months must be less than horizon")
        return self


class RuleSettings(Section):
    """Any that is given is held fixed. a and B can be by crew, and D by item."""

    search: Literal["auto", "pattern"] = "auto"
    a: Share | dict[str, Share] | None = None
    B: Share | dict[str, Share] | None = None
    c: Share | None = None
    D: Share | list[Share] | dict[str, Share] | None = None


class CalendarSettings(Section):
    hours_per_month: Annotated[Number, Field(gt=0, le=744)] | None = Field(
        default=None, description="Hours in every month, in place of a country"
    )
    country: str | None = Field(
        default=None, description="Country whose holidays count, like KR or DE-BY"
    )
    days_per_week: Annotated[Number, Field(ge=1, le=7)] = Field(
        default=5, description="Working days in a week"
    )
    hours_per_day: Annotated[Number, Field(gt=0, le=24)] = Field(
        default=8, description="Hours in a day"
    )
    year_starts: Annotated[MonthCount, Field(ge=1, le=12)] = unused(
        1, "First month of the financial year, 1 to 12"
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.hours_per_month and self.country:
            raise ValueError("give hours_per_month or country, not both")
        return self


Estimated = Annotated[bool, Field(description="Let the records correct that")]


class TurnoverSettings(Section):
    rate: Annotated[Number, Field(ge=0, le=0.5)] = Field(
        default=0, description="Share of people who quit each month, like 0.01"
    )
    estimate: Estimated = True


class LearningSettings(Section):
    rate: Annotated[Number, Field(ge=0.5, le=1)] = Field(
        default=1, description="Share of a unit's hours left when output doubles, like 0.9"
    )
    estimate: Estimated = True


class UtilizationSettings(Section):
    ceiling: Annotated[Number, Field(gt=0, le=1.5)] = Field(
        default=1, description="Share of paid hours that goes into items, like 0.85"
    )
    gap: Amount = 0
    shift: Annotated[Number, Field(gt=0)] = 24
    estimate: Estimated = True

    @model_validator(mode="after")
    def _positive(self) -> Self:
        if self.gap / self.shift >= self.ceiling:
            raise ValueError("gap / shift must be below ceiling, or no hour is productive")
        return self


class DemandSettings(Section):
    cv: Annotated[Number, Field(ge=0, le=5)] = 0.25
    estimate: bool = True
    country: str | None = unused(None)


class ApprovalSettings(Section):
    """Which plans wait for a person. The changes are the shares from which a plan is large."""

    when: Literal["never", "large", "always"] = Field(
        default="never", description="Plans that wait for approval"
    )
    headcount_change: Share = Field(
        default=0.1, description="Share of people moved that makes a plan large"
    )
    production_change: Share = Field(
        default=0.3, description="Share of work moved that makes a plan large"
    )
    four_eyes: bool = unused(False, "A second person must approve")

    @model_validator(mode="after")
    def _something_to_approve(self) -> Self:
        if self.four_eyes and self.when == "never":
            raise ValueError('four_eyes needs plans that wait: set when = "large" or "always"')
        return self


class PeoplePin(Section):
    headcount: Amount | None = Field(default=None, title="People")
    hires: Amount | None = Field(default=None, title="Hires")
    layoffs: Amount | None = Field(default=None, title="Layoffs")

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        if self.hires and self.layoffs:
            raise ValueError("a month may have hires or layoffs, not both")
        return self


class Pin(PeoplePin):
    """What the planner has decided for one month. Its own people are those of [workforce]."""

    production: dict[str, Amount] = {}
    crews: dict[str, PeoplePin] = unused({})
    transfers: dict[str, dict[str, Amount]] = unused({})

    def of(self, crew: Crew) -> PeoplePin:
        return self if crew.section == ("workforce",) else self.crews.get(crew.name, PeoplePin())


class ModelSettings(Section):
    name: str = Field(default="Plant", description="Name of the plant")
    currency: str = Field(default="", description="Currency")
    standards_as_of: WrittenMonth | None = Field(
        default=None, description="Month of the item list's hours, if they fall with learning"
    )
    plan: PlanSettings = Field(default=PlanSettings(), description="Planning")
    rule: RuleSettings = RuleSettings()
    workforce: WorkforceSettings = Field(description="People")
    hours: HoursSettings = Field(description="Overtime")
    calendar: CalendarSettings = Field(default=CalendarSettings(), description="Calendar")
    turnover: TurnoverSettings = Field(default=TurnoverSettings(), description="Turnover")
    learning: LearningSettings = Field(default=LearningSettings(), description="Learning")
    utilization: UtilizationSettings = Field(
        default=UtilizationSettings(), description="Utilization"
    )
    demand: DemandSettings = DemandSettings()
    pins: dict[WrittenMonth, Pin] = {}
    crews: dict[str, CrewSettings] = unused({}, "Crew")
    machines: dict[str, MachineSettings] = unused({}, "Machine")
    storage: StorageSettings | None = unused(None, "The store")
    shutdown: ShutdownSettings = unused(ShutdownSettings())
    changes: tuple[Change, ...] = unused(())
    transfers: tuple[TransferSettings, ...] = unused((), "Transfer")

    @property
    def customers_country(self) -> str | None:
        return self.demand.country or self.calendar.country

    def all_crews(self) -> tuple[Crew, ...]:
        """That of [workforce] first, and those that help last."""
        main = Crew(self.workforce.name, ("workforce",), ("hours",), self.workforce, self.hours, 0)
        names = [main.name, *sorted(self.crews, key=lambda name: bool(self.crews[name].helps))]
        crews = [main]
        for name in names[1:]:
            own, section = self.crews[name], ("crews", name)
            work = names.index(own.helps or name), own.productivity, bool(own.helps)
            crews.append(Crew(name, section, section, own, own.hours, *work))
        return tuple(crews)

    def changing_sections(self) -> dict[Key, Section]:
        sections: dict[Key, Section] = {("workforce",): self.workforce, ("hours",): self.hours}
        sections |= {("crews", name): crew for name, crew in self.crews.items()}
        sections |= {("machines", name): machine for name, machine in self.machines.items()}
        sections |= {each.place: each for each in self.transfers} | {("shutdown",): self.shutdown}
        return sections | ({("storage",): self.storage} if self.storage else {})

    @model_validator(mode="after")
    def _crews_fit_together(self) -> Self:
        main = self.workforce.name
        names = [name.casefold() for name in (main, *self.crews, *self.machines)]
        if twice := [name for name in names if names.count(name) > 1 or not name.strip()]:
            raise ValueError(
                f'each crew and machine needs a name of its own, and "{twice[0]}" is not. '
                f'[workforce] is the crew "{main}"'
            )
        working = [main, *(name for name, crew in self.crews.items() if not crew.helps)]
        named = [(f"crews.{name}.helps", crew.helps, working) for name, crew in self.crews.items()]
        named += [("pins", name, [*self.crews]) for pin in self.pins.values() for name in pin.crews]
        named += [("transfers", x, [main, *self.crews]) for t in self.transfers for x in t.route]
        for key, given in ("rule.a", self.rule.a), ("rule.B", self.rule.B):
            by_crew = given if isinstance(given, dict) else {}
            named += [(key, name, [main, *self.crews]) for name in by_crew]
        for key, name, known in named:
            if name is not None and name not in known:
                raise ValueError(
                    f'{key} names "{name}", which is not among the crews that it can name '
                    f"({', '.join(known) or 'none'}).{did_you_mean(name, known)}"
                )
        for crew in self.all_crews():
            if crew.people.hire_lead_months >= self.plan.horizon:
                raise ValueError(f"{crew.key('hire_lead_months')} must be less than plan.horizon")
        check_changes(self.changes, self.changing_sections())
        return self

    @model_validator(mode="after")
    def _routes_are_sound(self) -> Self:
        routes = [each.route for each in self.transfers]
        for source, target in routes:
            if source == target or routes.count((source, target)) > 1:
                fault = "goes nowhere" if source == target else "is given twice"
                raise ValueError(f'[[transfers]] from "{source}" to "{target}" {fault}')
        for month, pin in self.pins.items():
            for (source, target), _ in flat(pin.transfers):
                if (source, target) not in routes:
                    raise ValueError(
                        f'the pin for {label(month)} moves people from "{source}" to "{target}", '
                        "but [[transfers]] has no such route"
                    )
        return self

    @model_validator(mode="after")
    def _machines_have_hours(self) -> Self:
        for name, machine in self.machines.items():
            if (machine.hours is None) == (machine.hours_per_day is None):
                raise ValueError(f'"{name}" needs its hours for a month or for a day, and not both')
        return self

    @model_validator(mode="after")
    def _gap_is_dated(self) -> Self:
        if self.utilization.gap and self.standards_as_of is None:
            raise ValueError("a utilization gap needs standards_as_of, the month it counts from")
        return self
