"""What the ledger holds of the plant's records."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from data_contracts.sources.versions import CELL, Version

KEY = ["table_name", *CELL]


class BillCodes(NamedTuple):
    """The items that go into others, and what is bought."""

    components: tuple[str, ...] = ()
    materials: tuple[str, ...] = ()


NO_CODES = BillCodes()


@dataclass(frozen=True)
class Holdings:
    """Versions, oldest first, and the facts drawn from them.

    A version lacks the months that later ones have replaced. `without` recalls the versions as they
    would be had those with some ids never come. `inputs` has the name and hash of every input that
    a plan's run has met. The first `accepted` versions are behind an accepted plan. `items` are the
    names in the last item list, and `bill` has every component and material that there has been.
    """

    versions: tuple[Version, ...]
    facts: pd.DataFrame
    without: Callable[[Collection[int]], tuple[Version, ...]]
    inputs: frozenset[tuple[str, str]] = frozenset()
    accepted: int = 0
    items: tuple[str, ...] = ()
    bill: BillCodes = NO_CODES

    @classmethod
    def nothing(cls) -> "Holdings":
        types = dict.fromkeys(KEY, object) | {"month": int, "value": float, "file": object}
        return cls((), pd.DataFrame(columns=list(types)).astype(types), lambda _: ())
