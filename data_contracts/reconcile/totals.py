"""What other versions would make of the records, as a planner can check it: month by month."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd

from data_contracts.reconcile.closed_months import ClosedMonths
from data_contracts.reconcile.facts import changes, gather, with_past_calendar
from data_contracts.reconcile.holdings import KEY, Holdings
from data_contracts.reconcile.overlaps import among
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import Version
from data_contracts.tables import TABLES
from mpdr_core.months import first_day


class Total(NamedTuple):
    """A month's units, or its people. It is None where the records lack the month."""

    table: str
    month: date
    before: float | None
    after: float | None


class Consequences(NamedTuple):
    """`changes` are for the ledger. `totals` are of the months in which any figure changes."""

    changes: pd.DataFrame
    totals: list[Total]


def consequences(
    holdings: Holdings,
    settings: InputSettings,
    versions: tuple[Version, ...],
    arrivals: Sequence[Version] = (),
    earlier: pd.DataFrame | None = None,
) -> Consequences:
    """Of having these versions in place of those that the ledger holds.

    `earlier` are the facts from before the versions that go, whose calendar keeps closed months.
    """

    def facts(
        known: tuple[Version, ...], new: Sequence[Version], past: pd.DataFrame
    ) -> pd.DataFrame:
        found, _ = gather(
            known, tuple(new), settings, holdings.items, date.today(), holdings.facts, holdings.bill
        )
        return with_past_calendar(found, past, ClosedMonths.of(found).last_with_both)

    before = facts(holdings.versions, (), holdings.facts)
    after = facts(versions, arrivals, holdings.facts if earlier is None else earlier)
    # Whatever today's date or settings would change as well is left to the next run.
    moved = changes(before[[*KEY, "value", "file"]], after)
    to_store = changes(holdings.facts, after)
    then, now = _totals(before), _totals(after)
    months = moved[["table_name", "month"]].drop_duplicates().sort_values(["table_name", "month"])
    return Consequences(
        to_store[among(to_store, moved, KEY)],
        [
            Total(table, first_day(month), then.get((table, month)), now.get((table, month)))
            for table, month in months.itertuples(index=False)
            if (table, month) in then or (table, month) in now
        ],
    )


def _totals(facts: pd.DataFrame) -> dict[tuple[str, int], float]:
    """Of each table's first figure that the records have; of open orders, the latest export's."""
    totals: dict[tuple[str, int], float] = {}
    for name, rows in facts.groupby("table_name"):
        given = (field for field in TABLES[name].figures if (rows["field"] == field).any())
        field = rows["field"].max() if TABLES[name].is_book else next(given, None)
        by_month = rows[rows["field"] == field].groupby("month")["value"].sum()
        totals |= {(name, month): float(total) for month, total in by_month.items()}
    return totals
