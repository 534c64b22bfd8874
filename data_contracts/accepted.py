"""A situation that has passed its checks, with where it came from."""

from dataclasses import dataclass, field

import pandas as pd

from data_contracts.findings import Finding
from data_contracts.sources.versions import Input, Version
from mpdr_core.months import Month
from mpdr_core.plant.items import Plant
from mpdr_core.plant.shocks import Shock
from mpdr_core.plant.situation import Situation


@dataclass(frozen=True, kw_only=True)
class Accepted(Situation):
    """`changes` are those of the `facts` that the ledger lacks, and `arrivals` are behind them.

    `has_news` says that those are worth storing even if the plan would be the same.
    `looks_back` says that later months are closed too, up to `closed_through`.
    `own_plant` is the plant without the run's overrides, whose rates price the closed months.
    A shock takes in nothing. It plans on the facts as they stood after the run `facts_through`.
    """

    files: tuple[Input, ...]
    facts: pd.DataFrame
    looks_back: bool
    closed_through: Month
    arrivals: tuple[Version, ...] = ()
    changes: pd.DataFrame = field(default_factory=pd.DataFrame)
    findings: tuple[Finding, ...] = ()
    has_news: bool = False
    own_plant: Plant | None = None
    supersedes: int | None = None
    facts_through: int | None = None
    declared: Shock | None = None
    cancelled: int | None = None

    @property
    def is_shock(self) -> bool:
        return self.facts_through is not None
