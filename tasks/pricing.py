"""The prices and unit costs of closed months, which a new price list must not rewrite.

A month takes the first that it is given. They can be corrected until another month closes, and
after that only by giving, changing or removing a dated change. Those of a plan that never came into
force settle nothing.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.findings import Finding, warning
from mpdr_core.arrays import ItemMonths
from mpdr_core.model.plan import item_rows
from mpdr_core.months import spans
from mpdr_core.plant.terms import Terms
from mpdr_core.review.money import past_months
from mpdr_core.wording import listed
from mpdr_ledger.planning.rates import stored_prices
from mpdr_ledger.storage.connection import Ledger

FIGURES, KEY = ("price", "unit_cost"), ["month", "item", "figure"]


class PastPrices(NamedTuple):
    """Of the `past_months`. The `news` are the rows that the ledger is to store."""

    price: ItemMonths
    unit_cost: ItemMonths
    news: pd.DataFrame
    findings: list[Finding]


def past_prices(db: Ledger, situation: Accepted) -> PastPrices | None:
    """None for a plant without prices. A shock or a look back corrects and stores none."""
    if not situation.plant.uses("price"):
        return None
    plant, months = situation.own_plant or situation.plant, past_months(situation)
    may_correct = bool(situation.own_plant) and not situation.looks_back
    terms = Terms(plant, months.start, len(months))
    rows = pd.concat([_as_given(terms, figure) for figure in FIGURES], ignore_index=True)
    stored = stored_prices(db, plant, months, situation.closed_through, situation.facts_through)
    stored = rows[KEY].merge(stored, "left")
    flags = "is_dated", "is_final", "was_in_force"
    was_dated, is_final, was_in_force = (stored[x].isin([True]) for x in flags)
    stands = (is_final & ~was_dated & ~rows["is_dated"]) | (not may_correct)
    rows["amount"] = rows["amount"].mask(stored["amount"].notna() & stands, stored["amount"])
    differs = ~np.isclose(rows["amount"], stored["amount"], rtol=1e-12, atol=0, equal_nan=True)
    is_unsettled = (rows["is_dated"] != was_dated) | (rows["amount"].notna() & ~was_in_force)
    news = rows[(differs | is_unsettled) & may_correct]
    price, unit_cost = rows["amount"].to_numpy(float).reshape(len(FIGURES), len(months), -1)
    corrected = rows[differs & stored["amount"].notna()]
    return PastPrices(price.T, unit_cost.T, news, _corrections(corrected))


def _as_given(terms: Terms, figure: str) -> pd.DataFrame:
    cells = {"amount": terms.of_items(figure), "is_dated": terms.is_dated(figure)}
    return item_rows(terms.plant.items.names, terms.first_month, cells).assign(figure=figure)


def _corrections(rows: pd.DataFrame) -> list[Finding]:
    if rows.empty:
        return []
    detail = (
        f"The changed price or unit cost of {listed(rows['item'].unique())} is taken as a "
        f"correction, so the money of {spans(rows['month'])} moves with it. If it only holds from "
        "now on, put the old one back, and give the new one as a dated change."
    )
    return [warning("items", "closed months keep prices", detail)]
