"""Item codes that are spelt otherwise than in the item list: by their spaces, or leading zeros."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reading.cells import as_item
from data_contracts.sources.versions import Version
from mpdr_core.wording import listed


def respellings(versions: Sequence[Version], known: Collection[str]) -> dict[str, str]:
    """The known code for each unknown one that can only mean it.

    A file that has both 007 and 7 shows that they are two items.
    """
    codes = [set(version.rows["item"].unique()) for version in versions]
    found = matches(set().union(*codes), known)
    return {
        code: meant
        for code, meant in found.items()
        if as_item(code) == as_item(meant) or not any({code, meant} <= each for each in codes)
    }


def warnings(arrivals: Sequence[Version], respelt: dict[str, str]) -> list[Finding]:
    findings = []
    for version in arrivals:
        here = sorted(respelt.keys() & set(version.rows["item"].unique()))
        if codes := [code for code in here if as_item(code) != as_item(respelt[code])]:
            meant = listed((respelt[code] for code in codes), 3)
            detail = (
                f"{version.name}: {listed(codes, 3)} counted as {meant}, since only leading zeros "
                "differ. If that is wrong, add the codes to the item list."
            )
            findings.append(warning(version.table, "codes as in the item list", detail))
    return findings


def as_stored(
    item_list: pd.DataFrame, stored: Collection[str], renamed: Collection[str]
) -> pd.DataFrame:
    """An item keeps the spelling that its plans have, unless an alias has `renamed` it."""
    names = set(item_list["item"])
    kept = matches(names.difference(stored), set(stored) - names - set(renamed))
    return (
        item_list.replace(dict.fromkeys(("item", "like", "replaces"), kept)) if kept else item_list
    )


def matches(codes: Iterable[str], known: Collection[str]) -> dict[str, str]:
    counts = Counter(map(_bare, known))
    only = {_bare(code): code for code in known if counts[_bare(code)] == 1}
    return {code: only[_bare(code)] for code in codes if code not in known and _bare(code) in only}


def _bare(code: str) -> str:
    return code.lstrip("0") or "0" if code.isdecimal() else as_item(code)
