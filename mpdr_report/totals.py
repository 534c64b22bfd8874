"""The months whose records would change, as a table that a planner can check."""

from collections.abc import Sequence

from data_contracts.reconcile.totals import Total
from mpdr_core.wording import figure
from mpdr_ledger.reporting.audit import Rows


def totals_table(totals: Sequence[Total]) -> Rows:
    """The latest months first."""

    def shown(total: float | None) -> str:
        return "nothing" if total is None else figure(total)

    rows = [
        (table.replace("_", " ").capitalize(), f"{month:%Y-%m}", shown(before), shown(after))
        for table, month, before, after in sorted(totals, key=lambda x: x.month, reverse=True)
    ]
    return Rows(("Records", "Month", "Total now", "Afterwards"), rows)
