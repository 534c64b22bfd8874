"""What the sections of plant.toml are made of."""

from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, ValidationError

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
    """The desk has a form for each field with a title or a description, under those words."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def unused(default: object, description: str | None = None) -> Any:
    """A setting that is stored with a run only if the plant uses it."""
    return Field(default, description=description, exclude_if=lambda value: value == default)


def problem_in(invalid: ValidationError) -> str:
    """Its first, in words that can follow the name of a section."""
    first = invalid.errors()[0]
    message = first["msg"].removeprefix("Value error, ")
    if not first["loc"]:
        return message
    said = message.replace("Input should", "it should").partition(", unable")[0]
    return f"{first['loc'][0]} is {first['input']!r}, but {said}"
