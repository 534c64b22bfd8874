"""A decision's sensitivity to its guesses, in words, as a table and as a tornado chart."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from mpdr_core.months import in_words, month_of
from mpdr_core.review.sensitivity import Effect, Outcome, Sensitivity
from mpdr_core.wording import figure, joined, money
from mpdr_ledger.reporting.audit import Rows, Run
from mpdr_report.page import render
from mpdr_report.phrases import in_currency


class End(NamedTuple):
    """One side of a bar. `length` is a share of the longest."""

    value: str
    regret: str
    length: float


class Bar(NamedTuple):
    label: str
    low: End
    high: End
    matters: bool


@dataclass(frozen=True)
class Tornado:
    run: Run
    found: Sensitivity

    @property
    def title(self) -> str:
        month = in_words([self.found.month])
        after = ", the first month that is not frozen," * (
            self.found.month > month_of(self.run.as_of) + 1
        )
        return f"What run {self.run.run_id}'s decision for {month}{after} hangs on"

    @property
    def verdicts(self) -> list[str]:
        return list(self._verdicts())

    @property
    def bars(self) -> list[Bar]:
        effects = self.found.effects
        longest = max((end.regret or 0 for x in effects for end in (x.low, x.high)), default=0) or 1

        def side(effect: Effect, end: Outcome) -> End:
            if end.regret is None:
                words = "no plan" if end.headcount is None else "cannot be kept"
                return End(_shown(effect, end.value), words, 1)
            remark = ", building otherwise" * (end.kept == "people")
            return End(_shown(effect, end.value), money(end.regret) + remark, end.regret / longest)

        return [Bar(x.label, side(x, x.low), side(x, x.high), x.matters) for x in effects]

    @property
    def table(self) -> Rows:
        """The best plan for next month under each value."""
        rows = [
            (each.label, _shown(each, each.value), _shown(each, end.value), *_figures(end))
            for each in self.found.effects
            for end in (each.low, each.high)
        ]
        rows.insert(0, ("Everything as it is", "", "", *_figures(self.found.as_guessed)))
        regret = in_currency("Extra cost", self.run.setting("currency"))
        return Rows(("Figure", "Taken as", "If it were", "People", "Hours of work", regret), rows)

    @property
    def records(self) -> list[dict[str, Any]]:
        return [each._asdict() for each in self.found.effects]

    def page(self) -> bytes:
        return render("sensitivity.html", [], tornado=self, plant=self.run.setting("name"))

    def _verdicts(self) -> Iterator[str]:
        effects, currency = self.found.effects, self.run.setting("currency")
        large, small = ([_lower(x.label) for x in effects if x.matters is m] for m in (True, False))
        if large:
            yield f"The figure most worth measuring is the {large[0]}."
        else:
            yield "The decision stands, whichever one of these figures is wrong."
        if large[1:]:
            yield f"It also hangs on: {joined(large[1:])}."
        for each in effects:
            for end in (x for x in (each.low, each.high) if x.kept != "all"):
                which = "low" if end is each.low else "high"
                yield f"If the {_lower(each.label)} is at its {which} end, {_unkept(end)}."
        if large and small:
            yield f"These do not matter to it: {joined(small)}."
        if base := self.found.as_guessed.regret:
            yield (
                f"With every figure as it is, the decision costs {money(base, currency)} more "
                "than the best plan in fractions of people and units. Each bar has that in it."
            )


def _shown(effect: Effect, value: float) -> str:
    if effect.unit == "share":
        return f"{value:.2%}" if value < 0.1 else f"{value:.1%}"
    if effect.unit == "times":
        return {0.5: "half", 1: "listed", 2: "double"}[value]
    return f"{value:.3g}" if abs(value) < 1 else figure(value, 0 if effect.unit == "units" else 2)


def _figures(end: Outcome) -> tuple[float | None, ...]:
    return (
        end.headcount and round(end.headcount, 1),
        end.hours and round(end.hours, 0),
        end.regret and round(end.regret, 2 if end.regret < 100 else 0),
    )


def _lower(label: str) -> str:
    return label[0].lower() + label[1:]


def _unkept(end: Outcome) -> str:
    if end.headcount is None:
        return "no plan can be made"
    what = "units" if end.kept == "people" else "people"
    return f"the {what} that were decided no longer fit the limits"
