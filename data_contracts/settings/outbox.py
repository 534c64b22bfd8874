"""[outbox]: how the plan in force is handed on. It shapes no plan, and is not stored with one."""

from typing import Self

from pydantic import model_validator

from mpdr_core.plant.section import Section
from mpdr_core.wording import did_you_mean

COLUMNS = {
    "production": ("item", "description", "quantity", "start", "due", "firm", "run", "reference"),
    "purchases": (
        "supplier",
        "item",
        "description",
        "quantity",
        "order_by",
        "due",
        "late",
        "firm",
        "run",
        "reference",
    ),
    "people": ("action", "crew", "from_crew", "people", "date", "recruit_by", "firm", "run"),
}


class HandOff(Section):
    """`columns` are ours with the importer's headers. If any are given, only those are written."""

    columns: dict[str, str] = {}
    weekly: bool = False


class OutboxSettings(Section):
    production: HandOff = HandOff()
    purchases: HandOff = HandOff()
    people: HandOff = HandOff()

    @model_validator(mode="after")
    def _fit_their_files(self) -> Self:
        for name, each in self:
            for column in sorted(each.columns.keys() - set(COLUMNS[name])):
                known, hint = ", ".join(COLUMNS[name]), did_you_mean(column, COLUMNS[name])
                raise ValueError(f'{name}.columns names "{column}", but there are {known}.{hint}')
            if len(set(each.columns.values()) - {""}) < len(each.columns):
                raise ValueError(f"each of {name}.columns needs a header of its own")
            if each.weekly and name != "production":
                raise ValueError(f"{name} cannot be weekly; only production can")
        return self
