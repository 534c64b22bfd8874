"""How far the sales and the headcount reach, and so which month a plan can start from."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from data_contracts.findings import Finding, error, warning
from mpdr_core.months import Month, label, month_of, spans
from mpdr_core.wording import joined

STALE_MONTHS = 2


@dataclass(frozen=True)
class ClosedMonths:
    """The closed months that have each."""

    sales: frozenset[Month]
    headcount: frozenset[Month]

    @classmethod
    def of(cls, facts: pd.DataFrame) -> "ClosedMonths":
        months = facts["month"]
        sales, headcount = facts["table_name"] == "sales", facts["field"] == "headcount"
        return cls(frozenset(months[sales]), frozenset(months[headcount]))

    @property
    def last_with_both(self) -> Month:
        return min(max(self.sales, default=0), max(self.headcount, default=0))

    def late(self, due: Month) -> list[Finding]:
        late = [what for what, months in vars(self).items() if max(months, default=0) < due]
        detail = f"Waiting for the {joined(late)} of {label(due)}: no new plan was made."
        return [error("inbox", "on time", detail)] if late else []

    def missing(self, as_of: Month) -> list[Finding]:
        findings = []
        for table, (what, months) in zip(("sales", "workforce"), vars(self).items(), strict=True):
            if not months:
                detail = f"The inbox has no {what} for a closed month. Put it in {table}.csv."
            elif self.sales and self.headcount and not min(months) <= as_of <= max(months):
                detail = (
                    f"A plan as of {label(as_of)} needs that month's {what}, but the closed months "
                    f"with {what} are {spans(months)}."
                )
            else:
                continue
            findings.append(error(table, "has the closing month", detail))
        return findings

    def waiting(self, today: date) -> list[Finding]:
        as_of = self.last_with_both
        if max(self.sales) > as_of:
            detail = _one_ahead("Sales reach", max(self.sales), "headcount", as_of)
        elif as_of < min(max(self.headcount), month_of(today) - 1):
            detail = _one_ahead("Headcount reaches", max(self.headcount), "sales", as_of)
        elif month_of(today) - as_of > STALE_MONTHS:
            detail = f"The records end at {label(as_of)}, so this plan starts in the past."
        else:
            return []
        return [warning("inbox", "up to date", detail)]


def _one_ahead(reaches: str, last: Month, behind: str, as_of: Month) -> str:
    return (
        f"{reaches} {label(last)}, but the plan is as of {label(as_of)}. Waiting for the {behind} "
        f"of {label(as_of + 1)}."
    )
