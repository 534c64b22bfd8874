"""What each meaning is shown of a file, and what it answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_contracts.reading.cells import Column, Floats, Integers, Mask
from data_contracts.reading.layouts.grid.selection import Selection
from data_contracts.reading.report import Offer
from data_contracts.settings.files import FileSettings

MOST_KINDS = 60
"""A column with more texts than this names things, and does not sort them into kinds."""
NO = r"^(|0+([.,]0+)?|n|no|nein|non|n[aã]o|f|false|falsch|-)$"
YES_OR_NO = rf"{NO}|^(1|x|y|yes|t|true|j|ja|wahr|s[ií]m?|oui)$"


class Doubt(NamedTuple):
    """The likeliest answer comes first. Unless it `refuses`, the file is read with a warning."""

    text: str
    offers: Sequence[Offer]
    refuses: bool = True
    check: str = "kinds"


@dataclass(frozen=True, eq=False)
class Lines:
    """The `rows` that count, with the `amounts` read from `figure`, beside the `unread` columns."""

    table: str
    item: Column
    figure: Column
    amounts: Floats
    rows: Mask
    unread: Sequence[Column]
    selection: Selection

    @property
    def settings(self) -> FileSettings:
        return self.selection.settings

    @property
    def counted(self) -> Mask:
        """The rows that add something, or take something off."""
        return np.asarray(self.rows & (np.nan_to_num(self.amounts) != 0))

    def open_columns(self) -> Iterator[Column]:
        """Those of which no setting has said what they mean."""
        said = self.selection.names((*self.settings.ignore, *self.settings.columns.values()))
        return (column for column in self.unread if column.name not in said)

    def mixed(self, kinds: Integers, among: Mask) -> list[str]:
        """The items whose rows are of more than one kind."""
        pairs = pd.DataFrame({"item": self.item.codes[among], "kind": kinds[among]})
        items = pairs.drop_duplicates()["item"]
        return [self.item.values[code] for code in np.unique(items[items.duplicated()])]
