"""Tables with the months across, for the page and the workbook alike."""

from typing import Any

from mpdr_ledger.reporting.audit import Rows
from mpdr_report import stock
from mpdr_report.contents import Contents
from mpdr_report.phrases import named
from mpdr_report.resources import NO_FAMILY

Lines = list[tuple[Any, ...]]

PLAN_LINES = {
    "headcount": "Headcount",
    "hires": "Hires",
    "layoffs": "Layoffs",
    "leavers": "Expected to leave",
    "regular_hours": "Regular hours",
    "required_hours": "Required hours",
    "overtime_hours": "Overtime hours",
    "idle_hours": "Idle hours",
    "utilization": "Utilization",
    "demand": "Demand",
    "production": "Production",
    "subcontracted": "Bought in",
    "closing_stock": "Closing stock",
}
CREW_LINES = ("headcount", "hires", "layoffs", "leavers", "overtime_hours", "idle_hours")
FAMILY_LINES = {
    "Demand": "demand",
    "Build": "production",
    "Buy in": "subcontracted",
    "Lost": "lost",
    "Closing stock": "closing_stock",
}


def crews(contents: Contents) -> Lines:
    resources = contents.plan.resources
    lines = {PLAN_LINES[name]: resources.by_crew(name) for name in CREW_LINES}
    return [
        (crew, label, *figures[crew])
        for crew in resources.by_crew("headcount")
        for label, figures in lines.items()
        if resources.has_crews and crew in figures
    ]


def loads(contents: Contents) -> Lines:
    lines: Lines = []
    for load in contents.plan.resources.loads:
        is_store = load.kind == "store"
        lines.append((load.name, "Space used" if is_store else "Required hours", *load.required))
        lines.append((load.name, "Space" if is_store else "Regular hours", *load.regular))
        if load.has_limited_overtime:
            lines.append((load.name, "With all overtime", *load.most))
    return lines


def families(contents: Contents) -> Lines:
    lines: Lines = []
    for family in contents.plan.resources.families:
        parts = stock.parts(zip(family.on_hand, family.owed, strict=True))
        lines += [
            (family.family or NO_FAMILY, label, *figures)
            for label, name in (FAMILY_LINES | parts).items()
            if any(figures := getattr(family, name)) or name not in ("subcontracted", "lost")
        ]
    return lines


def lost_sales(contents: Contents) -> Lines:
    by_name = {item.item: item for item in contents.items}
    return [(each.item, *by_name[each.item].lost) for each in contents.plan.resources.lost_sales]


def used(contents: Contents) -> Lines:
    return [(each.item, *each.used) for each in contents.items if any(each.used)]


def prices(contents: Contents) -> Rows:
    rows = [
        (
            p.name,
            p.item and named(p.item, contents.plan.descriptions),
            p.month,
            p.easing.rstrip(","),
            p.saving,
        )
        for p in contents.plan.resources.prices
    ]
    return Rows(("Limit", "Item", "Month", "Eased by", "Saves"), rows)
