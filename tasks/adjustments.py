"""The limits, costs and pins that a declaration adopts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NoReturn

from data_contracts.findings import InputRefused, error
from data_contracts.settings.adjustable import limits_and_costs, pins
from data_contracts.settings.adjustments import Adjustment
from data_contracts.settings.overrides import parse_override
from data_contracts.shock_event import Declaration
from mpdr_core.months import spans
from mpdr_core.plant.section import LONGEST_HORIZON
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import as_text
from tasks.attempt import month_given


def new_adjustments(
    wanted: Declaration, situation: Situation, adopted: list[Adjustment]
) -> Iterator[Adjustment]:
    """Those that do not hold already."""
    horizon = situation.plant.settings.plan.horizon
    planned = range(situation.first_month, situation.first_month + horizon)
    for text in wanted.adjustments:
        if (adjustment := _adjustment(text, wanted, situation)).holds_among(adopted):
            continue
        if adjustment.first_month not in planned:
            where = (
                "is for no month of" if not set(adjustment.span) & set(planned) else "starts before"
            )
            _refuse(f'"{adjustment.description}" {where} this plan, which is for {spans(planned)}.')
        yield adjustment


def _adjustment(text: str, wanted: Declaration, situation: Situation) -> Adjustment:
    """With no months, a limit or a cost holds for the whole plan."""
    plant = situation.plant
    try:
        key, value = parse_override(text)
    except ValueError as cause:
        _refuse(f"{cause}.")
    if key[0] == "pins" and key[1:]:
        name = {x.key: x.label for x in pins(plant)}.get(key[2:])
        first_month, months = month_given(key[1], "the pin"), 1
    else:
        name = {x.key: x.label for x in limits_and_costs(plant)}.get(key)
        first_month = month_given(wanted.first_month, "first_month")
        months = wanted.months or plant.settings.plan.horizon
    if not name or isinstance(value, bool) or not isinstance(value, int | float):
        _refuse(f'"{text}" gives no number for a limit, a cost or a pin of this plant.')
    if not (1 <= months <= 2 * LONGEST_HORIZON and wanted.reason.strip()):
        _refuse(f"A decision needs a reason, and lasts from 1 to {2 * LONGEST_HORIZON} months.")
    if key[0] == "pins" and plant.settings.plan.whole_numbers and value % 1:
        _refuse(f"{name} cannot be pinned at {value}: this plant plans in whole numbers.")
    made = Adjustment(key, float(value), first_month or situation.first_month, months)
    return replace(made, reason=as_text(wanted.reason), description=made.in_words(name))


def _refuse(detail: str) -> NoReturn:
    raise InputRefused([error("request", "valid adjustment", detail)]) from None
