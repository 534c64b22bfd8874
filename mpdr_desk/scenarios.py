"""A what-if as its form states it, and as `mpdr shock` would be told it."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from data_contracts.findings import InputRefused, error
from data_contracts.settings.overrides import as_override
from data_contracts.shock_event import Declaration
from mpdr_core.months import parse_month, spans
from mpdr_core.wording import figure
from mpdr_ledger.audit import Run, shock_list
from mpdr_ledger.connection import Ledger
from mpdr_ledger.pending import items_and_families

PEOPLE = {
    "max_layoffs": "Most layoffs in a month",
    "max_hires": "Most hires in a month",
    "min": "Fewest people",
    "max": "Most people",
    "wage": "Wage for a month",
    "hire_cost": "Cost of a hire",
    "layoff_cost": "Cost of a layoff",
}
OVERTIME = {
    "max_overtime": "Most overtime hours in a month",
    "overtime_cost": "Cost of an overtime hour",
}
MACHINE = {"hours": "Regular hours in a month", **OVERTIME}
PINNED = {"headcount": "People", "hires": "Hires", "layoffs": "Layoffs"}

Month = Annotated[str, Field(pattern=r"^([12]\d{3}-(0[1-9]|1[0-2]))?$")]
OR_BLANK = BeforeValidator(lambda given: None if given == "" else given)
Amount = Annotated[Annotated[float, Field(ge=0, le=1e12)] | None, OR_BLANK]


class Choice(NamedTuple):
    """A setting's words, the parts of its key, and what it is now."""

    label: str
    key: tuple[str, ...]
    now: float | None = None


class Choices(NamedTuple):
    """What can be changed in a plant, each by the value that the form sends for it."""

    settings: dict[str, Choice]
    pins: dict[str, Choice]
    shocks: dict[int, str]
    items: list[str]
    families: list[str]

    @classmethod
    def of(cls, db: Ledger, run: Run) -> "Choices":
        stored, (items, families) = run.setting(), items_and_families(db, run)
        kinds = _settings(stored), _pins(stored, items)
        settings, pins = ({".".join(each.key): each for each in kind} for kind in kinds)
        shocks = {
            row["shock_id"]: f"{row['description']} ({row['reason']})"
            for row in shock_list(db).records()
            if row["state"] == "in force"
        }
        return cls(settings, pins, shocks, items, families)


class Scenario(BaseModel):
    """Any of its parts may be left blank. `scope` is like "item:T1" or "family:Pumps"."""

    model_config = ConfigDict(frozen=True)

    way: Literal["falls", "rises"] = "falls"
    by: Amount = None
    unit: Literal["%", "units"] = "%"
    scope: str = ""
    start: Month = ""
    months: Annotated[int, Field(ge=1, le=120)] = 3
    setting: str = ""
    value: Amount = None
    pin: str = ""
    pin_month: Month = ""
    pin_value: Amount = None
    unfreeze: bool = False
    cancel: Annotated[int | None, OR_BLANK] = None

    def declaration(self, reason: str) -> Declaration:
        if not self.by:
            return Declaration(reason=reason, cancel=self.cancel, unfreeze=self.unfreeze)
        kind, _, name = self.scope.partition(":")
        size = f"{self.by:f}".rstrip("0").rstrip(".")
        return Declaration(
            f"{'-' if self.way == 'falls' else '+'}{size}{' ' * (self.unit != '%')}{self.unit}",
            (name,) if kind == "item" else (),
            self.start or None,
            self.months,
            reason,
            unfreeze=self.unfreeze,
            families=(name,) if kind == "family" else (),
        )

    def overrides(self, choices: Choices) -> list[str]:
        return [as_override(key, value) for _, key, value in self._set(choices)]

    def in_words(self, choices: Choices) -> list[str]:
        lines = [f"{label}: {figure(value)}." for label, _, value in self._set(choices)]
        if self.cancel is not None:
            if self.by or self.cancel not in choices.shocks:
                raise _refusal("Either change demand, or end a shock that is in force.")
            lines.insert(0, f"Shock {self.cancel} ends: {choices.shocks[self.cancel]}.")
        if self.by:
            whose = self.scope.partition(":")[2] or "all items"
            size = figure(self.by) + ("%" if self.unit == "%" else " units a month")
            first = parse_month(self.start) if self.start else None
            when = f" in {spans(range(first, first + self.months))}" if first else ""
            lines.insert(0, f"Demand for {whose} {self.way} by {size}{when}.")
        if not lines:
            raise _refusal("Change demand, a limit or a cost, or pin a month.")
        return lines + ["Frozen months may change."] * self.unfreeze

    def _set(self, choices: Choices) -> Iterator[tuple[str, tuple[str, ...], float]]:
        if self.setting or self.value is not None:
            if self.setting not in choices.settings or self.value is None:
                raise _refusal("Choose a limit or a cost, and give its new value.")
            label, key, _ = choices.settings[self.setting]
            yield label, key, self.value
        if self.pin or self.pin_value is not None:
            if self.pin not in choices.pins or self.pin_value is None or not self.pin_month:
                raise _refusal("Choose what to pin and in which month, and give its value.")
            label, key, _ = choices.pins[self.pin]
            yield f"{label} in {self.pin_month}", ("pins", self.pin_month, *key), self.pin_value


def _settings(settings: dict[str, Any]) -> Iterator[Choice]:
    sections: list[tuple[str, tuple[str, ...], dict[str, str]]]
    sections = [("", ("workforce",), PEOPLE), ("", ("hours",), OVERTIME)]
    for name, crew in settings.get("crews", {}).items():
        sections.append((name, ("crews", name), PEOPLE if crew.get("helps") else PEOPLE | OVERTIME))
    sections += [(name, ("machines", name), MACHINE) for name in settings.get("machines", ())]
    if "storage" in settings:
        sections.append(("", ("storage",), {"space": "Space in the store"}))
    for whose, place, labels in sections:
        section = settings[place[0]][whose] if whose else settings[place[0]]
        for key, label in labels.items():
            each = ", for each person" * (key == "max_overtime" and place[0] != "machines")
            yield Choice(
                label + each + f" ({whose})" * bool(whose), (*place, key), section.get(key)
            )


def _pins(settings: dict[str, Any], items: list[str]) -> Iterator[Choice]:
    crews = settings.get("crews", {})
    main = f" ({settings['workforce'].get('name', 'main')})" * bool(crews)
    yield from (Choice(label + main, (key,)) for key, label in PINNED.items())
    for crew in crews:
        yield from (Choice(f"{label} ({crew})", ("crews", crew, k)) for k, label in PINNED.items())
    yield from (Choice(f"Units of {item} to build", ("production", item)) for item in items)


def _refusal(detail: str) -> InputRefused:
    return InputRefused([error("request", "valid what-if", detail)])
