"""The outcome of reading one file."""

from dataclasses import dataclass, field

import pandas as pd

from data_contracts.findings import Finding


@dataclass(frozen=True, eq=False)
class Reading:
    """`frame` holds the rows that could be read, even where `findings` refuse the file.

    `by_day` says that the file lists dated transactions or counts, and not one date for each
    month. `roster` says that the figures were counted from hire and leave dates, so the last
    headcount still holds in later months. `aspects` has the columns taken, the decimal mark and the
    order of dates, as far as the file shows them. Sales may give each item's family, and
    stock or purchase orders its unit, with the line that says it.
    """

    frame: pd.DataFrame
    findings: tuple[Finding, ...]
    understood: tuple[str, ...]
    by_day: bool = False
    roster: bool = False
    aspects: dict[str, str] = field(default_factory=dict)
    families: dict[str, str] = field(default_factory=dict)
    units: dict[str, tuple[str, int]] = field(default_factory=dict)
