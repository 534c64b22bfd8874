"""What the shipments leave open. Where they are lacking, the sales stand in for them."""

from collections.abc import Iterator

import numpy as np

from data_contracts.findings import Finding, warning
from data_contracts.tables import SHIPMENTS
from mpdr_core.months import label, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import counted, listed

RECENT, MOST_TIMES = 3, 2
TELLING_SHARE = 0.1
"""Of a month's work."""


def doubts_about_shipments(plant: Plant, actuals: Actuals) -> Iterator[Finding]:
    if actuals.shipments is None:
        return
    names, is_known = np.array(plant.items.names), ~np.isnan(actuals.shipments)
    has_month = is_known.any(axis=0)
    if len(gaps := np.flatnonzero(~has_month & (has_month.cumsum() > 0))):
        detail = (
            f"There are no shipments for {spans(actuals.first_month + gaps)}, so all that was "
            "asked for then is taken as shipped. Add them to the inbox."
        )
        yield warning(SHIPMENTS.name, "no missing month", detail)
    if (unlisted := ~is_known.any(axis=1) & (actuals.sales[:, -RECENT:] > 0).any(axis=1)).any():
        detail = (
            f"The shipments have never listed {listed(names[unlisted])}, so all that was asked for "
            "is taken as shipped. If none was, add a line with 0."
        )
        yield warning(SHIPMENTS.name, "lists every item", detail)

    asked, shipped = (
        np.nan_to_num(plant.items.passed_on(units, actuals.first_month)[:, -RECENT:])
        for units in (actuals.sales, actuals.shipped)
    )
    since = label(actuals.as_of - asked.shape[1] + 1)
    ordered, sent = ((plant.labour @ units).sum() for units in (asked, shipped))
    if sent > MOST_TIMES * ordered > 0:
        detail = (
            f"Since {since}, the shipments are {sent / ordered:,.1f} times the sales, in hours of "
            "work. Check that both are in the same units."
        )
        yield warning(SHIPMENTS.name, "near the sales", detail)
    behind = (asked - shipped).sum(axis=1).clip(0) * np.isnan(plant.items.lost_sale_cost)
    behind = (behind - np.nan_to_num(-actuals.stock[:, -1]).clip(0)).clip(0)
    hours = plant.labour * behind
    if not actuals.books and hours.sum() > TELLING_SHARE * (plant.labour @ asked).mean() > 0:
        most_first = names[np.argsort(-hours)[: np.count_nonzero(hours)]]
        detail = (
            f"Since {since}, customers have asked for "
            f"{counted(round(behind.sum()), 'unit')} more of {listed(most_first)} than was "
            "shipped. The plan does not make that up. If they are waiting, add the open orders."
        )
        yield warning(SHIPMENTS.name, "keep up with sales", detail)
