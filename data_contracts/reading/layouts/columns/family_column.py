"""Lets a family stand where a table has no item."""

import pyarrow.compute as pc

from data_contracts.reading.layouts.columns.column_matching import Matcher
from data_contracts.reading.usual_headers import ITEM_NAME, NAME_OF_ITEM
from data_contracts.tables import FORECAST


def with_families(matcher: Matcher) -> Matcher:
    """As the item of each row that names none. A row that names both is its item's."""
    sheet, settings, (item, family) = matcher.sheet, matcher.settings, item_and_family(matcher)
    if family is None:
        if matcher.mapped.get("family"):
            matcher.take("family")
            matcher.settle()
        return matcher
    if item is None:
        return Matcher(sheet, settings.changed(item=sheet.name_for(family)), matcher.report)
    cells = sheet.grid.cells
    named = pc.if_else(sheet.column(item).blank, cells.column(family), cells.column(item))
    return Matcher(sheet.with_cells(item, named), settings, matcher.report)


def item_and_family(matcher: Matcher) -> tuple[int | None, int | None]:
    """Their columns. In a forecast, a bare "Description" names items too."""
    names = ITEM_NAME if matcher.report.table == FORECAST.name else NAME_OF_ITEM
    items = matcher.candidates("item") or matcher.candidates("item", names)
    families = matcher.candidates("family")
    return items[0] if items else None, families[0] if len(families) == 1 else None
