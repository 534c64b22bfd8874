"""Notices an export that is understood otherwise than the last one of its kind."""

import json
from collections.abc import Iterator, Mapping, Sequence

from data_contracts.findings import RECORDS, Finding, warning
from data_contracts.reading.layouts.grid.selection import KINDS
from data_contracts.reading.words import key
from data_contracts.reconcile.holdings import Holdings
from data_contracts.sources.versions import Version, kind_of
from mpdr_core.wording import joined, listed

AS_BEFORE = "read as before"
_COLUMN = "the column of "


def changed_readings(
    holdings: Holdings, arrived: Sequence[Version], delivered: Sequence[Version]
) -> list[Finding]:
    """A version stays in doubt until a plan on it has been accepted."""
    as_read_now = {version.digest: version.aspects for version in delivered}
    trusted = [
        (version, version.aspects or as_read_now.get(version.digest, {}))
        for version in holdings.versions[: holdings.accepted]
    ]
    latest = {(v.table, v.name): v for v in (*holdings.versions[holdings.accepted :], *arrived)}
    findings = []
    for version in latest.values():
        earlier = [(v, aspects) for v, aspects in trusted if v.table == version.table and aspects]
        earlier = [e for e in earlier if kind_of(e[0].name) == kind_of(version.name)] or earlier
        if not earlier or version.rows.empty or not version.aspects:
            continue
        if changes := list(_changes([aspects for _, aspects in earlier], version.aspects)):
            last = "last time" if earlier[-1][0].name == version.name else earlier[-1][0].name
            detail = (
                f"{version.name} is understood otherwise than {last}: {joined(changes)}. Check its "
                "figures before you act on this plan."
            )
            findings.append(warning(RECORDS, AS_BEFORE, detail))
    return findings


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
