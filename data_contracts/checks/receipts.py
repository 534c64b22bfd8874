"""Purchase orders that the plan cannot count on as the planner may think it does."""

from collections.abc import Iterator

import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.settings.databases import is_query
from data_contracts.tables import RECEIPTS
from mpdr_core.months import label, last_day
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import listed

FEW_DAYS = 4


def doubts_about_receipts(plant: Plant, actuals: Actuals, facts: pd.DataFrame) -> Iterator[Finding]:
    if not plant.bill:
        return
    if not actuals.receipts:
        if (plant.bill.materials.lead >= 1).any():
            detail = (
                "No purchase orders are given, so nothing is taken to arrive within a material's "
                "lead time. If any are open, add them as receipts.csv."
            )
            yield warning(RECEIPTS.name, "orders are given", detail)
        return
    taken = actuals.receipts[-1].taken
    rows = facts[(facts["table_name"] == RECEIPTS.name) & (facts["field"] == taken.isoformat())]
    if len(made := rows[rows["item"].isin(plant.items.names) & (rows["value"] > 0)]):
        detail = (
            f"{made['file'].iloc[0]}: the orders for {listed(made['item'].unique())} are not "
            "counted, since that is in the item list and is no material."
        )
        yield warning(RECEIPTS.name, "orders are for materials", detail)
    if (taken - last_day(actuals.as_of)).days > FEW_DAYS:
        source = rows["file"].iloc[0]
        advice = "Export both as of the same day, and put that day in the file's name."
        detail = (
            f"{source} has the purchase orders of {taken}, but the stock is that of the end of "
            f"{label(actuals.as_of)}. What came in between may be in neither, and be ordered "
            f"again. {'The query must keep those orders.' if is_query(source) else advice}"
        )
        yield warning(RECEIPTS.name, "as of the count", detail)
