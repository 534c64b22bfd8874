"""One change of a what-if as its form states it, and as `mpdr shock` would be told it."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple
from urllib.parse import urlencode

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from data_contracts.findings import InputRefused, error
from data_contracts.settings.adjustable import Choice, limits_and_costs, pins
from data_contracts.settings.overrides import as_override
from data_contracts.settings.plant_toml import stored_settings
from data_contracts.shock_event import Declaration
from mpdr_core.months import label, month_of, parse_month, spans
from mpdr_core.review.attention.concern import Offer
from mpdr_core.typed_numbers import as_typed, exactly, refuse_ambiguous
from mpdr_ledger.planning.stored_plant import stored_plant
from mpdr_ledger.reporting.audit import Run, shock_list
from mpdr_ledger.storage.connection import Ledger

USUAL_MONTHS = 3

Month = Annotated[str, Field(pattern=r"^([12]\d{3}-(0[1-9]|1[0-2]))?$")]
OR_BLANK = BeforeValidator(lambda given: None if given == "" else given)
Amount = Annotated[Annotated[float, Field(ge=0, le=1e12)] | None, OR_BLANK]


class Choices(NamedTuple):
    """What can be changed in a plant, each by the value that the form sends for it.

    `shocks` are those in force, with the adopted decisions, and `ended` those that were cancelled.
    """

    settings: dict[str, Choice]
    pins: dict[str, Choice]
    shocks: dict[int, str]
    ended: dict[int, str]
    items: list[str]
    families: list[str]
    months: range

    @classmethod
    def of(cls, db: Ledger, run: Run) -> "Choices":
        plant = stored_plant(db, run.run_id, stored_settings(run.setting()), fill_again=False)
        kinds = limits_and_costs(plant), pins(plant)
        settings, pinned = ({".".join(each.key): each for each in kind} for kind in kinds)
        declared, first = shock_list(db).records(), month_of(run.as_of) + 1
        shocks, ended = (
            {
                x["shock_id"]: f"{x['description']} ({x['reason']})"
                for x in declared
                if x["state"] == state
            }
            for state in ("in force", "cancelled")
        )
        months = range(first, first + plant.settings.plan.horizon)
        items, families = list(plant.items.names), sorted(set(plant.items.family) - {""})
        return cls(settings, pinned, shocks, ended, items, families, months)


class Scenario(BaseModel):
    """Any of its parts may be left blank. `scope` is like "item:T1" or "family:Pumps".

    `start` and `months` are for demand and for a limit or a cost. `free` is an item to unfreeze.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    way: Literal["falls", "rises"] = "falls"
    by: Amount = None
    unit: Literal["%", "units"] = "%"
    scope: Annotated[str, Field(pattern="(?s)^((item|family):.+)?$")] = ""
    start: Month = ""
    months: Annotated[Annotated[int, Field(ge=1, le=120)] | None, OR_BLANK] = None
    setting: str = ""
    value: Amount = None
    pin: str = ""
    pin_month: Month = ""
    pin_value: Amount = None
    unfreeze: bool = False
    cancel: Annotated[int | None, OR_BLANK] = None
    free: str = ""

    def declaration(self, choices: Choices, reason: str) -> Declaration:
        self._refuse_what_would_be_ignored(choices)
        wanted = Declaration(
            items=(self.free,) if self.free else (),
            reason=reason,
            cancel=self.cancel,
            unfreeze=self.unfreeze or bool(self.free),
            adjustments=tuple(as_override(key, value) for _, key, value in self._set(choices)),
            counts_once=True,
        )
        if self.by or self.setting:
            span = self._span(choices)
            wanted = replace(wanted, first_month=label(span[0]), months=len(span))
        if not self.by:
            return wanted
        kind, _, name = self.scope.partition(":")
        size = f"{'-' if self.way == 'falls' else '+'}{as_typed(self.by)}"
        return replace(
            wanted,
            change=f"{size}%" if self.unit == "%" else f"{size} units",
            items=(name,) if kind == "item" else (),
            families=(name,) if kind == "family" else (),
        )

    def in_words(self, choices: Choices) -> list[str]:
        lines = [f"{words}: {exactly(value)}." for words, _, value in self._set(choices)]
        if self.cancel is not None:
            lines.insert(0, f"This ends: {(choices.shocks | choices.ended)[self.cancel]}.")
        if self.by:
            whose = self.scope.partition(":")[2] or "all items"
            size = exactly(self.by) + ("%" if self.unit == "%" else " units a month")
            when = spans(self._span(choices))
            lines.insert(0, f"Demand for {whose} {self.way} by {size} in {when}.")
        lines += [f"Frozen production of {self.free} may change."] * bool(self.free)
        return lines + ["Frozen months may change."] * self.unfreeze

    def figures(self, choices: Choices) -> Iterator[tuple[Choice, set[int], float]]:
        """What it sets, in which months, and to what."""
        if self.setting in choices.settings and self.value is not None:
            yield choices.settings[self.setting], set(self._span(choices)), self.value
        if self.pin in choices.pins and self.pin_month and self.pin_value is not None:
            yield choices.pins[self.pin], {parse_month(self.pin_month)}, self.pin_value

    def _span(self, choices: Choices) -> range:
        """A limit or a cost with no months at all is for the whole plan."""
        if not (self.by or self.start or self.months):
            return choices.months
        first = parse_month(self.start) if self.start else choices.months[0]
        return range(first, first + (self.months or USUAL_MONTHS))

    def _refuse_what_would_be_ignored(self, choices: Choices) -> None:
        if self.by == 0 or (self.scope and self.by is None):
            raise refusal("Say by how much demand changes, or leave that part blank.")
        if self.cancel is not None and (
            self.by or self.cancel not in choices.shocks | choices.ended
        ):
            raise refusal("Either change demand, or end a shock that is in force.")
        is_dated = self.months not in (None, 1, USUAL_MONTHS) or (
            self.start not in ("", self.pin_month) and parse_month(self.start) > choices.months[0]
        )
        if is_dated and not (self.by or self.setting):
            raise refusal(
                "Those months are for demand, a limit or a cost. A pin has one of its own."
            )
        if self.free and (self.by or self.unfreeze):
            raise refusal("Unfreeze one item by itself, or let all of the frozen months change.")
        if not (self.by or self.cancel or self.free or self.unfreeze or any(self._set(choices))):
            raise refusal("Change demand, a limit or a cost, or pin a month.")

    def _set(self, choices: Choices) -> Iterator[tuple[str, tuple[str, ...], float]]:
        if self.setting or self.value is not None:
            if self.setting not in choices.settings or self.value is None:
                raise refusal("Choose a limit or a cost, and give its new value.")
            words, key, _ = choices.settings[self.setting]
            yield f"{words} in {spans(self._span(choices))}", key, self.value
        if self.pin or self.pin_value is not None:
            if self.pin not in choices.pins or self.pin_value is None or not self.pin_month:
                raise refusal("Choose what to pin and in which month, and give its value.")
            words, key, _ = choices.pins[self.pin]
            yield f"{words} in {self.pin_month}", ("pins", self.pin_month, *key), self.pin_value


def address_of(stored_offer: str) -> str:
    """Of the what-if that tries an exception's shock."""
    offer = Offer(**json.loads(stored_offer))
    scope = (
        f"item:{', '.join(offer.items)}"
        if offer.items
        else offer.family and f"family:{offer.family}"
    )
    fields = {
        "way": "falls" if offer.change.startswith("-") else "rises",
        "by": offer.change.strip("+-%"),
        "unit": "%" if offer.change.endswith("%") else "units",
        "scope": scope,
        "start": offer.first_month,
        "months": offer.months,
    }
    return f"/what-if?{urlencode(fields)}"


def refuse_ambiguous_amounts(typed: Mapping[str, str]) -> None:
    for name in "value", "pin_value", *["by"] * (typed.get("unit") == "units"):
        try:
            refuse_ambiguous(typed.get(name, ""))
        except ValueError as cause:
            raise refusal(f"{cause}.") from None


def refusal(detail: str) -> InputRefused:
    return InputRefused([error("request", "valid what-if", detail)])
