"""On which day each export of open orders was made, and so in which order they come."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.reading import date_in_name
from data_contracts.reading.words import kind_of
from data_contracts.settings.databases import is_query
from data_contracts.sources.versions import Version
from data_contracts.tables import LEADS
from mpdr_core.months import Month, first_day, last_day, month_of
from mpdr_core.plant.orders import months_ended


@dataclass(frozen=True, eq=False)
class Export:
    """`rows` are the orders, and `placed` those of them that say in which month they were."""

    name: str
    taken: date
    is_named_for_it: bool
    rows: pd.DataFrame
    placed: pd.DataFrame
    is_new: bool

    @property
    def through(self) -> Month:
        return months_ended(self.taken)

    def follows(self, other: "Export") -> bool:
        """Whether it is the same part of the book, on a later day."""
        dated = self.is_named_for_it and other.is_named_for_it and self.taken > other.taken
        return self.name == other.name or (dated and kind_of(self.name) == kind_of(other.name))

    def open_on(self, day: date, is_history: bool) -> pd.DataFrame:
        """Orders of an ended month are overdue only if this export saw their day pass."""
        rows, ended = self.rows, months_ended(day)
        was_to_come = (rows["month"] == month_of(self.taken)) & (rows["day"] > self.taken.day)
        overdue = ~was_to_come & (self.through == ended and not is_history)
        return rows[(rows["month"] > ended) | overdue]


def in_order(versions: Sequence[Version], closed: Month) -> list[Export]:
    """Oldest first. One that has no date in its name is never older than those that came before."""
    exports: list[Export] = []
    for version in versions:
        export = _export(version, version.closed_through or closed)
        others = [each for each in exports if each.name != export.name]
        if export.rows.empty and len(others) < len(exports) and not is_query(export.name):
            exports = others  # the file is withdrawn, with all its versions
        elif export.is_named_for_it:
            exports = [*others, export]  # under the same date it is a correction
        else:
            exports.append(replace(export, taken=max(x.taken for x in (export, *exports))))
    return sorted(exports, key=lambda each: each.taken)


def is_of_another_day(version: Version, alike: Version) -> bool:
    """Orders that have not moved in a month make the same file, which is news all the same."""
    own, other = (None if is_query(x.name) else date_in_name(x.name) for x in (version, alike))
    return own is not None and own != other


def _export(version: Version, closed: Month) -> Export:
    rows = version.rows.assign(file=version.name)
    lead = rows["field"].map({name: months for months, name in enumerate(LEADS)})
    placed = rows.assign(placed=rows["month"] - lead).dropna(subset="placed")
    named = _day_named(version.name, closed)
    latest = named or _latest_day(version, closed, placed["placed"].max())
    return Export(
        version.name,
        min(latest, _saved(version)),
        named is not None,
        rows[rows["field"] == "quantity"],
        placed,
        is_new=version.closed_through is None,
    )


def _saved(version: Version) -> date:
    return date.fromtimestamp(version.saved / 1e9)


def _day_named(name: str, closed: Month) -> date | None:
    named = None if is_query(name) else date_in_name(name)
    if named and named.day:
        return first_day(named.month).replace(day=named.day)
    return last_day(named.month) if named and named.month <= closed else None


def _latest_day(version: Version, closed: Month, last_ordered: float) -> date:
    """A copy is saved anew, so the orders and the records must bear that day out."""
    if last_ordered < closed and not is_query(version.name):
        return last_day(int(last_ordered))
    if months_ended(_saved(version)) > closed + 1:
        return last_day(int(np.fmax(closed, last_ordered)))
    return date.max
