"""Tables with the months across, for the page and the workbook alike."""

from typing import Any

from mpdr_ledger.audit import Rows
from mpdr_report.contents import Contents
from mpdr_report.resources import NO_FAMILY

Lines = list[tuple[Any, ...]]

CREW_LINES = {
    "headcount": "Headcount",
    "hires": "Hires",
    "layoffs": "Layoffs",
    "leavers": "Expected to leave",
}
FAMILY_LINES = {
    "demand": "Demand",
    "production": "Build",
    "subcontracted": "Buy in",
    "lost": "Lost",
    "closing_stock": "Closing stock",
}


def crews(contents: Contents) -> Lines:
    months = contents.plan.resources.crews if contents.plan.resources.has_crews else []
    return [
        (crew, label, *(getattr(each, name) for each in months if each.crew == crew))
        for crew in dict.fromkeys(each.crew for each in months)
        for name, label in CREW_LINES.items()
    ]


def loads(contents: Contents) -> Lines:
    lines: Lines = []
    for load in contents.plan.resources.loads:
        labels = (
            ("Space used", "Space") if load.kind == "store" else ("Required hours", "Regular hours")
        )
        lines += [(load.name, labels[0], *load.required), (load.name, labels[1], *load.regular)]
        if load.has_limited_overtime:
            lines.append((load.name, "With all overtime", *load.most))
    return lines


def families(contents: Contents) -> Lines:
    return [
        (family.family or NO_FAMILY, label, *figures)
        for family in contents.plan.resources.families
        for name, label in FAMILY_LINES.items()
        if any(figures := getattr(family, name)) or name not in ("subcontracted", "lost")
    ]


def lost_sales(contents: Contents) -> Lines:
    by_name = {item.item: item for item in contents.items}
    return [(each.item, *by_name[each.item].lost) for each in contents.plan.resources.lost_sales]


def prices(contents: Contents) -> Rows:
    rows = [
        (p.name, p.item, p.month, p.easing.rstrip(","), p.saving)
        for p in contents.plan.resources.prices
    ]
    return Rows(("Limit", "Item", "Month", "Eased by", "Saves"), list(rows))
