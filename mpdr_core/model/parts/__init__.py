"""The model, stated once. docs/architecture.md shows how to add a part."""

from mpdr_core.model.parts.ending import Ending
from mpdr_core.model.parts.hours import Hours
from mpdr_core.model.parts.lead_times import LeadTimes
from mpdr_core.model.parts.lost_sales import LostSales
from mpdr_core.model.parts.machines import Machines
from mpdr_core.model.parts.part import Part
from mpdr_core.model.parts.people import People
from mpdr_core.model.parts.pins import Pins
from mpdr_core.model.parts.production import Production
from mpdr_core.model.parts.purchases import Purchases
from mpdr_core.model.parts.stock import Stock
from mpdr_core.model.parts.stock_range import StockRange
from mpdr_core.model.parts.storage import Storage

__all__ = [
    "PARTS",
    "Ending",
    "Hours",
    "LeadTimes",
    "LostSales",
    "Machines",
    "People",
    "Pins",
    "Production",
    "Purchases",
    "Stock",
    "StockRange",
    "Storage",
]

PARTS: list[Part] = [
    People(),
    LeadTimes(),
    Hours(),
    Machines(),
    Stock(),
    Production(),
    Purchases(),
    LostSales(),
    Pins(),
    StockRange(),
    Storage(),
    Ending(),
]
"""Each may use the variables of all, and the quantities and limits of those before it."""
