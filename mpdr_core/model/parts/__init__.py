"""The model, stated once. docs/architecture.md shows how to add a part."""

from mpdr_core.model.decision import Decision
from mpdr_core.model.parts.ending import Ending
from mpdr_core.model.parts.hours import Hours
from mpdr_core.model.parts.lead_times import LeadTimes
from mpdr_core.model.parts.lost_sales import LostSales
from mpdr_core.model.parts.machines import Machines
from mpdr_core.model.parts.materials import Materials
from mpdr_core.model.parts.part import Part
from mpdr_core.model.parts.people import People
from mpdr_core.model.parts.pins import Pins
from mpdr_core.model.parts.production import Production
from mpdr_core.model.parts.setups import Setups
from mpdr_core.model.parts.steadying import Steadying
from mpdr_core.model.parts.stock import Stock
from mpdr_core.model.parts.stock_range import StockRange
from mpdr_core.model.parts.storage import Storage
from mpdr_core.model.parts.subcontracting import Subcontracting
from mpdr_core.model.parts.transfers import Transfers
from mpdr_core.plant.items import Plant

__all__ = [
    "Hours",
    "LostSales",
    "Machines",
    "Materials",
    "People",
    "Pins",
    "Production",
    "Steadying",
    "Storage",
]

BASIC_PARTS = (
    People(),
    LeadTimes(),
    Hours(),
    Machines(),
    Stock(),
    Production(),
    Subcontracting(),
    LostSales(),
    Pins(),
    StockRange(),
    Storage(),
    Ending(),
    Steadying(),
)
"""Those that the rule, the decomposition and the shortcuts of rounding know."""

FURTHER_PARTS: list[Part] = [Transfers(), Setups(), Materials()]
"""A plant with any of these is solved as one program, and their decisions need no other code."""


def parts_of(plant: Plant) -> list[Part]:
    return [part for part in (*BASIC_PARTS, *FURTHER_PARTS) if part.applies(plant)]


def is_basic(plant: Plant, but: tuple[type[Part], ...] = ()) -> bool:
    return not any(part.applies(plant) and not isinstance(part, but) for part in FURTHER_PARTS)


def further_decisions(plant: Plant) -> tuple[Decision, ...]:
    return tuple(each for part in FURTHER_PARTS if part.applies(plant) for each in part.decisions)
