"""A clause for each part of the model, or for a few that belong together."""

from mpdr_core.review.contract.parts.hours import Hours
from mpdr_core.review.contract.parts.materials import Materials
from mpdr_core.review.contract.parts.people import People
from mpdr_core.review.contract.parts.pins import Pins
from mpdr_core.review.contract.parts.setups import Setups
from mpdr_core.review.contract.parts.stock import Stock
from mpdr_core.review.contract.parts.stock_range import StockRange
from mpdr_core.review.contract.parts.supply import Supply
from mpdr_core.review.contract.parts.transfers import Transfers

CLAUSES = (
    People(),
    Stock(),
    Hours(),
    Supply(),
    Pins(),
    StockRange(),
    Transfers(),
    Setups(),
    Materials(),
)
