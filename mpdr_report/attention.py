"""A run's exceptions as a manager reads them."""

from typing import NamedTuple

from mpdr_core.wording import AT_A_TERMINAL, money
from mpdr_ledger.reporting.meeting import StoredException
from mpdr_ledger.reporting.stored_plan import StoredPlan
from mpdr_report.notices import FROZEN_ITEM
from mpdr_report.phrases import described

FIRST = 10
KINDS = {
    "short": "Runs short",
    "material": "Material lacking",
    "excess": "Excess stock",
    "obsolete": "Obsolete stock",
    "overload": "Overloaded",
    "not_built": "Not built",
    "bias": "Forecast off",
    "surprise": "Unusual sales",
    "stock_out": "Sold out",
    "shock_size": "Shock misjudged",
    "shock_ending": "Shock ending",
    "open_month": "Sales so far",
}


class Line(NamedTuple):
    """An `offer` is a shock to try, in JSON."""

    kind: str
    detail: str
    value: float
    offer: str | None


def attention(plan: StoredPlan) -> list[Line]:
    """Worth most first."""
    return [
        Line(
            KINDS[x.kind],
            described(x.detail, plan.descriptions) + _unfreezing(plan, x),
            x.value,
            x.offer,
        )
        for x in plan.exceptions or ()
    ]


def far_off_so_far(plan: StoredPlan) -> list[Line]:
    return [line for line in attention(plan) if line.kind == KINDS["open_month"]]


def _unfreezing(plan: StoredPlan, exception: StoredException) -> str:
    """How to unfreeze an item that freezing leaves short, or left over."""
    for check in plan.checks if exception.kind in ("short", "obsolete") else ():
        if check.expectation == FROZEN_ITEM and check.detail.startswith(f'"{exception.subject}" '):
            return f" You can unfreeze it.{AT_A_TERMINAL}{check.detail.partition(AT_A_TERMINAL)[2]}"
    return ""


def in_sentences(lines: list[Line], currency: str) -> list[str]:
    said = [f"{money(line.value, currency)} at stake: {line.detail}" for line in lines[:FIRST]]
    return said + [f"The report has {len(lines) - FIRST:,} more."] * (len(lines) > FIRST)
