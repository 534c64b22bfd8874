"""Notices an export that is understood otherwise than the last one of its kind."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from data_contracts.findings import RECORDS, Finding, warning
from data_contracts.reading.layouts.grid.selection import KINDS
from data_contracts.reading.words import key, kind_of
from data_contracts.reconcile.holdings import Holdings
from data_contracts.reconcile.overlaps import combine, monthly
from data_contracts.sources.versions import CELL, Version
from data_contracts.tables import FORECAST, SALES, TABLES
from mpdr_core.months import last_day
from mpdr_core.wording import joined, listed

WEEK = 7
AS_BEFORE = "read as before"
_COLUMN, _SLIGHT = "the column of ", "it changes little"


def changed_readings(
    holdings: Holdings, arrived: Sequence[Version], delivered: Sequence[Version]
) -> tuple[tuple[Version, ...], list[Finding]]:
    """A version stays in doubt until a plan on it has been accepted.

    One that only mends a line, or only begins a month, is not doubted, and no later one is held
    against it. The arrivals come back with that among their aspects, so that it is stored.
    """
    as_read_now = {version.digest: version.aspects for version in delivered}
    trusted = [
        replace(version, aspects=version.aspects or as_read_now.get(version.digest, {}))
        for version in holdings.versions[: holdings.accepted]
    ]
    trusted = [each for each in trusted if each.aspects and _SLIGHT not in each.aspects]
    arrived = tuple(
        replace(each, aspects={**each.aspects, _SLIGHT: "yes"})
        if _doubt(each, trusted)
        and (_begins_a_month(each, holdings) or _mends_a_line(each, holdings.versions))
        else each
        for each in arrived
    )
    latest = {(v.table, v.name): v for v in (*holdings.versions[holdings.accepted :], *arrived)}
    doubts = (_doubt(each, trusted) for each in latest.values() if _SLIGHT not in each.aspects)
    return arrived, [warning(RECORDS, AS_BEFORE, doubt) for doubt in doubts if doubt]


def _doubt(version: Version, trusted: Sequence[Version]) -> str:
    """Forecasts under other names come from other people, each in a form of their own."""
    earlier = [each for each in trusted if each.table == version.table]
    alike = [each for each in earlier if kind_of(each.name) == kind_of(version.name)]
    earlier = alike or ([] if version.table == FORECAST.name else earlier)
    if not earlier or version.rows.empty or not version.aspects:
        return ""
    if not (changes := list(_changes([each.aspects for each in earlier], version.aspects))):
        return ""
    last = "last time" if earlier[-1].name == version.name else earlier[-1].name
    return (
        f"{version.name} is understood otherwise than {last}: {joined(changes)}. Check its "
        "figures before you act on this plan."
    )


def _begins_a_month(version: Version, holdings: Holdings) -> bool:
    facts, rows = holdings.facts, version.rows
    last = facts["month"][facts["table_name"] == version.table].max()
    if not (version.table == SALES.name and version.by_day and rows["month"].nunique() == 1):
        return False
    month = rows["month"].iloc[0]
    return bool(month > last and last_day(month).day - rows["day"].max() > WEEK)


def _mends_a_line(version: Version, stored: Sequence[Version]) -> bool:
    """Whether it changes one item's month, moves a line to another, or redates one person."""
    table, known = TABLES[version.table], [x for x in stored if x.table == version.table]
    before, after = (
        monthly(table, combine(table, known, new, "newest")[0]).set_index(CELL)["value"]
        for new in ([], [version])
    )
    if not set(after.index.unique("month")) <= set(before.index.unique("month")):
        return False
    change = after.sub(before, fill_value=0).round(6)
    change = change[(change != 0) & change.index.isin(table.figures, "field")]
    cells = change.index.droplevel("field").nunique()
    if version.roster_through is not None:
        return bool((change.abs() <= 1).all())
    return cells <= 1 or (cells == 2 and not round(change.sum(), 6))


def _changes(earlier: list[Mapping[str, str]], now: Mapping[str, str]) -> Iterator[str]:
    """Not every file shows its decimal mark or its order of dates, so those are the last seen."""
    seen = {name: value for each in earlier for name, value in each.items()}
    for name in dict.fromkeys([*earlier[-1], *now]):
        if name.startswith(KINDS):
            known = {kind for each in earlier for kind in json.loads(each.get(name, "[]"))}
            new = [kind for kind in json.loads(now.get(name, "[]")) if kind not in known]
            if new and name in seen:
                yield f"{name} now include {listed(new)}, which no setting names"
            continue
        if name.startswith(_COLUMN):
            before, after = earlier[-1].get(name, "none"), now.get(name, "none")
        elif name in seen and name in now:
            before, after = seen[name], now[name]
        else:
            continue
        if key(before) != key(after):
            yield f"{name} was {before}, and is now {after}"
