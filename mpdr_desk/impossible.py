"""Why a try cannot be planned, in a planner's words, and the nearest one that can."""

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from data_contracts.findings import InputRefused
from mpdr_core.model.problem import Clash, Unplannable
from mpdr_core.months import in_words
from mpdr_core.wording import joined
from mpdr_desk.previews import ONE_AT_A_TIME
from mpdr_desk.scenarios import Choices, Scenario
from mpdr_desk.tries import Try
from mpdr_report.limit_words import limit_in_words
from tasks.previews import can_be_planned

FAR = 1, 16, 256, 4096


class Nearest(NamedTuple):
    words: str
    tried: Try


def what_cannot_hold(fault: Unplannable) -> list[str]:
    if not isinstance(fault, Clash):
        return [f"This cannot be planned. {fault}"]
    limits = joined(list(dict.fromkeys(map(limit_in_words, fault.limits))))
    ways = [f"{limit_in_words(name)}{how}" for name, how in fault.limits.items() if how]
    return [
        f"This cannot be planned. By {in_words([fault.month])}, these cannot all hold: {limits}.",
        *[f"One of them must give: {', or '.join(ways)}."] * bool(ways),
    ]


def nearest(folder: Path, tried: Try, choices: Choices, fault: Exception) -> Nearest | None:
    """With one figure moved as little as will do. The last change is the likeliest cause."""

    def holds(other: Try) -> bool:
        try:
            with ONE_AT_A_TIME:
                return can_be_planned(folder, other.declaration(choices, "what-if"))
        except InputRefused:
            return False

    if holds(tried):  # it fails on batches or setups, which only planning shows
        return None
    for change in reversed(tried.changes):
        if len(tried.changes) > 1 and not holds(tried.swapped(change)):
            continue
        for field in (x for x in ("pin_value", "value", "by") if getattr(change, x) is not None):
            if moved := _moved(tried, change, field, _hints(change, field, choices, fault), holds):
                return Nearest(" ".join(moved.in_words(choices)), tried.swapped(change, moved))
    return None


def _hints(change: Scenario, field: str, choices: Choices, fault: Exception) -> Iterator[float]:
    """Values that may hold: as far off as the clash says, the usual one, and ever further ones."""
    value, said = getattr(change, field), " ".join(getattr(fault, "limits", {}).values())
    amounts = [float(x.replace(",", "")) for x in re.findall(r" by ([\d,]+)", said)]
    if field == "value" and (usual := choices.settings[change.setting].now) is not None:
        yield usual
    for distance in *amounts, *FAR:
        yield from (max(value - distance, 0), value + distance)


def _moved(
    tried: Try, change: Scenario, field: str, hints: Iterator[float], holds: Callable[[Try], bool]
) -> Scenario | None:
    def at(value: float) -> Scenario:
        return change.model_copy(update={field: float(value)})

    def holds_at(value: float) -> bool:
        return holds(tried.swapped(change, at(value)))

    if (enough := next(filter(holds_at, dict.fromkeys(hints)), None)) is None:
        return None
    given = getattr(change, field)
    if enough > given:
        between = range(math.floor(given) + 1, math.ceil(enough))
    else:
        between = range(math.ceil(given) - 1, math.floor(enough), -1)
    first = bisect_left(between, True, key=holds_at)
    return at(between[first] if first < len(between) else enough)
