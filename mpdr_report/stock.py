"""Stock over several items, in which what is owed of one would cancel what is held of another."""

from collections.abc import Iterable

PARTS = {"On hand": "on_hand", "Owed": "owed"}


def parts(totals: Iterable[tuple[float, float]]) -> dict[str, str]:
    """The labels and fields to show beside these totals, each of units on hand and units owed.

    There are none unless some total has both, since the net figure then says it all.
    """
    return PARTS if any(min(total) >= 0.5 for total in totals) else {}
