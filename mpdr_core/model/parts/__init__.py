"""The model, stated once. docs/architecture.md shows how to add a part."""

from mpdr_core.model.parts.ending import Ending
from mpdr_core.model.parts.hours import Hours
from mpdr_core.model.parts.part import Part
from mpdr_core.model.parts.people import People
from mpdr_core.model.parts.pins import Pins
from mpdr_core.model.parts.production import Production
from mpdr_core.model.parts.purchases import Purchases
from mpdr_core.model.parts.stock import Stock

__all__ = ["PARTS", "Ending", "Hours", "People", "Pins", "Production", "Purchases", "Stock"]

PARTS: list[Part] = [People(), Hours(), Stock(), Production(), Purchases(), Pins(), Ending()]
"""Each may use the variables of all, and the quantities and limits of those before it."""
