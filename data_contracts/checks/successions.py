"""Whether each new item's `like`, `like_share` and `replaces` make sense together."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from data_contracts.checks.checkpoints import place
from data_contracts.findings import Finding, error
from mpdr_core.months import label
from mpdr_core.wording import did_you_mean


def faulty_successions(items: pd.DataFrame) -> Iterator[Finding]:
    """`items` is the item list, with each row's file and line."""
    replaced = dict(zip(items["item"], items["replaces"], strict=True))
    launched = dict(zip(items["item"], items["first_month"], strict=True))
    heirs: dict[str, str] = {}
    for row in items[(items["replaces"] != "") | items["like_share"].notna()].itertuples():
        rival = heirs.setdefault(str(row.replaces), str(row.item))
        if fault := _fault(row, replaced, launched, rival):
            yield error("items", "launches make sense", f'{place(row)}: "{row.item}" {fault}')


def _fault(row: Any, replaced: Mapping[str, str], launched: Mapping[str, float], rival: str) -> str:
    old = row.replaces
    if not old:
        return "" if row.like else "has a like share, but no like to say of which item."
    if old not in replaced:
        return f'replaces "{old}", which is not in the item list.{did_you_mean(old, replaced)}'
    if cycle := _cycle(row.item, replaced):
        steps = ", which ".join(f'replaces "{name}"' for name in cycle)
        return f"{steps}. That is a cycle: only the newer item should name the older."
    if row.like not in ("", old) or row.like_share < 1 or row.like_share > 1:
        return f'takes all the demand of "{old}", which it replaces. Clear its like and like share.'
    if pd.isna(row.first_month):
        return f'replaces "{old}", but has no first month to say from when.'
    if row.first_month <= launched[old]:
        return f'replaces "{old}", so its first month must be after {label(int(launched[old]))}.'
    if rival != row.item:
        return (
            f'and "{rival}" both replace "{old}". Let one replace it, or give each a like and a '
            "like share, and the old item a last month."
        )
    return ""


def _cycle(item: str, replaced: Mapping[str, str]) -> list[str]:
    """The items that lead back to this one, if any do."""
    path = [replaced[item]]
    while path[-1] != item and replaced.get(path[-1]) and path[-1] not in path[:-1]:
        path.append(replaced[path[-1]])
    return path if path[-1] == item else []
