"""The settings that shape a plan, section by section as in plant.toml."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from mpdr_core.months import Month, label, month_of, parse_month

LONGEST_HORIZON = 60


def _month(value: object) -> Month:
    return month_of(value) if isinstance(value, date) else parse_month(str(value))


def _not_a_flag(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("it must be a number")
    return value


WrittenMonth = Annotated[Month, BeforeValidator(_month), PlainSerializer(label)]
Number = Annotated[float, BeforeValidator(_not_a_flag)]
Amount = Annotated[Number, Field(ge=0, le=1e15)]
Share = Annotated[Number, Field(ge=0, le=1)]
MonthCount = Annotated[int, BeforeValidator(_not_a_flag), Field(ge=0, le=LONGEST_HORIZON)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class PlanSettings(Section):
    horizon: Annotated[MonthCount, Field(ge=1)] = 10
    tuning_months: Annotated[MonthCount, Field(ge=1)] | None = None
    method: Literal["mpdr", "optimal"] = "mpdr"
    inventory_cost: Literal["expected", "quadratic"] = "expected"
    ending: Literal["carry", "open"] = "carry"
    whole_numbers: bool = True
    frozen_months: MonthCount = 0
    capital_rate: Share = 0.025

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
    """Any parameter that is given is held fixed. D is one figure, or a figure for each item."""

    search: Literal["auto", "pattern"] = "auto"
    a: Share | None = None
    B: Share | None = None
    c: Share | None = None
    D: Share | list[Share] | dict[str, Share] | None = None


class WorkforceSettings(Section):
    wage: Amount
    fixed_cost: Amount = 0
    hire_cost: Amount = 0
    hire_cost_squared: Amount = 0
    layoff_cost: Amount = 0
    layoff_cost_squared: Amount = 0
    min: Amount = 0
    max: Amount | None = None
    max_hires: Amount | None = None
    max_layoffs: Amount | None = None

    @model_validator(mode="after")
    def _min_below_max(self) -> Self:
        if self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g}) in every month")
        return self


class HoursSettings(Section):
    overtime_cost: Amount = 0
    idle_saving: Number = 0
    imbalance_cost_squared: Amount = 0
    fixed_cost: Amount = 0
    load_cost: Number = 0
    interaction_cost: Amount = 0
    max_overtime: Amount | None = None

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


class CalendarSettings(Section):
    hours_per_month: Annotated[Number, Field(gt=0, le=744)] | None = None
    country: str | None = None
    days_per_week: Annotated[Number, Field(ge=1, le=7)] = 5
    hours_per_day: Annotated[Number, Field(gt=0, le=24)] = 8

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.hours_per_month and self.country:
            raise ValueError("give hours_per_month or country, not both")
        return self


class TurnoverSettings(Section):
    rate: Annotated[Number, Field(ge=0, le=0.5)] = 0
    estimate: bool = True


class LearningSettings(Section):
    rate: Annotated[Number, Field(ge=0.5, le=1)] = 1
    estimate: bool = True


class UtilizationSettings(Section):
    ceiling: Annotated[Number, Field(gt=0, le=1.5)] = 1
    gap: Amount = 0
    shift: Annotated[Number, Field(gt=0)] = 24
    estimate: bool = True

    @model_validator(mode="after")
    def _positive(self) -> Self:
        if self.gap / self.shift >= self.ceiling:
            raise ValueError("gap / shift must be below ceiling, or no hour is productive")
        return self


class DemandSettings(Section):
    cv: Annotated[Number, Field(ge=0, le=5)] = 0.25
    estimate: bool = True


class ApprovalSettings(Section):
    """Which plans wait for a person. The changes are the shares from which a plan is large."""

    when: Literal["never", "large", "always"] = "never"
    headcount_change: Share = 0.1
    production_change: Share = 0.3


class Pin(Section):
    """What the planner has decided for one month."""

    headcount: Amount | None = None
    hires: Amount | None = None
    layoffs: Amount | None = None
    production: dict[str, Amount] = {}

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        if self.hires and self.layoffs:
            raise ValueError("a month may have hires or layoffs, not both")
        return self


class ModelSettings(Section):
    name: str = "Plant"
    currency: str = ""
    standards_as_of: WrittenMonth | None = None
    plan: PlanSettings = PlanSettings()
    rule: RuleSettings = RuleSettings()
    workforce: WorkforceSettings
    hours: HoursSettings
    calendar: CalendarSettings = CalendarSettings()
    turnover: TurnoverSettings = TurnoverSettings()
    learning: LearningSettings = LearningSettings()
    utilization: UtilizationSettings = UtilizationSettings()
    demand: DemandSettings = DemandSettings()
    pins: dict[WrittenMonth, Pin] = {}

    @model_validator(mode="after")
    def _gap_is_dated(self) -> Self:
        if self.utilization.gap and self.standards_as_of is None:
            raise ValueError("a utilization gap needs standards_as_of, the month it counts from")
        return self
