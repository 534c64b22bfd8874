"""Input that has passed its checks."""

from dataclasses import dataclass

import pandas as pd

from data_contracts.findings import Finding
from data_contracts.reconcile.overlaps import Source
from data_contracts.sources.inbox import InputFile
from mpdr_core.months import Month
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant


@dataclass(frozen=True)
class Accepted:
    """`changes` are the facts that the ledger lacks, and `arrivals` the files behind them.

    `has_news` says that those are worth storing even if the plan would be the same.
    `looks_back` says that later months are closed too, up to `closed_through`.
    `own_plant` is the plant without the run's overrides, whose rates price the closed months.
    """

    plant: Plant
    actuals: Actuals
    files: tuple[InputFile, ...]
    arrivals: tuple[Source, ...]
    changes: pd.DataFrame
    findings: tuple[Finding, ...]
    has_news: bool
    looks_back: bool
    closed_through: Month
    own_plant: Plant | None
