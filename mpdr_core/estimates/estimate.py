"""What every estimate reports."""

from dataclasses import dataclass
from typing import Literal

from mpdr_core.months import Month


@dataclass(frozen=True)
class Evidence:
    """One observation behind an estimate, beside the fit and its 90% interval at that point."""

    month: Month
    observed: float
    fitted: float
    low: float
    high: float
    item: str | None = None
    cumulative_units: float | None = None


@dataclass(frozen=True)
class Estimate:
    """A value with its 90% interval.

    Where the data cannot tell, the source is "settings" and `note` says why, in a sentence for
    the planner.
    """

    value: float
    low: float
    high: float
    observations: int
    source: Literal["data", "settings"]
    note: str = ""
    evidence: tuple[Evidence, ...] = ()

    @classmethod
    def from_settings(cls, value: float, note: str = "") -> "Estimate":
        return cls(value, value, value, 0, "settings", note)
