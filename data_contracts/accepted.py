"""A situation that has passed its checks, with where it came from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import pandas as pd

from data_contracts.findings import Finding
from data_contracts.settings.adjustments import Adjustment, adjusted, as_it_was_run
from data_contracts.sources.versions import Input, Version
from mpdr_core.months import Month
from mpdr_core.plant.items import Plant
from mpdr_core.plant.settings import ModelSettings
from mpdr_core.plant.shocks import Shock
from mpdr_core.plant.situation import Situation


@dataclass(frozen=True, kw_only=True)
class Accepted(Situation):
    """`changes` are those of the `facts` that the ledger lacks, and `arrivals` are behind them.

    `has_news` says that those are worth storing even if the plan would be the same.
    `looks_back` says that later months are closed too, up to `closed_through`.
    `own_plant` is the plant without the run's overrides, whose rates price the closed months.
    A shock takes in nothing. It plans on the facts as they stood after the run `facts_through`.
    The plant has the `adjustments` worked in, and `unadjusted` are its settings without them.
    It no longer has those that this run has `ended`. Its `anchor` is as the plans stood after
    `anchor_run`.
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
    declared: tuple[Shock, ...] = ()
    cancelled: int | None = None
    adjustments: tuple[Adjustment, ...] = ()
    unadjusted: ModelSettings | None = None
    ended: tuple[Adjustment, ...] = ()
    anchor_run: int = 0

    @property
    def is_shock(self) -> bool:
        return self.facts_through is not None

    @property
    def adopted(self) -> list[Adjustment]:
        """The adjustments that are new with this run."""
        return [each for each in self.adjustments if each.adjustment_id is None]

    def with_adjustments(self, adjustments: Iterable[Adjustment]) -> "Accepted":
        if not (every := tuple(adjustments)):
            return self
        return replace(
            self,
            plant=adjusted(self.plant, every, self.first_month),
            own_plant=self.own_plant and as_it_was_run(self.own_plant, every),
            adjustments=every,
            unadjusted=self.plant.settings,
        )
