"""A plan in force whose first months have closed, as it stands for the month that is running."""

from dataclasses import replace
from datetime import date

from mpdr_ledger.reporting.stored_plan import StoredPlan, item_months
from mpdr_ledger.storage.connection import Ledger


def from_month(db: Ledger, plan: StoredPlan, month: date) -> StoredPlan | None:
    """None if it ends before that month. It tells nobody to recruit: only a new plan does."""
    months = [each for each in plan.months if each.month >= month]
    if len(months) in (0, len(plan.months)):
        return plan if months else None
    items = [each for each in item_months(db, plan.run.run_id) if each.month == month]
    crews = [x._replace(hire_lead_months=0) for x in plan.resources.crews if x.month >= month]
    return replace(
        plan,
        run=plan.run._replace(opening_headcount=plan.months[-len(months) - 1].headcount),
        months=months,
        next_month=sorted(
            items, key=lambda x: -(x.production + x.subcontracted) * x.hours_per_unit
        ),
        resources=replace(plan.resources, crews=crews),
    )


def unrecruited(plan: StoredPlan, month: date) -> float:
    """Those of that month's hires whom the plan left for a later one to recruit."""
    ahead = sum(each.month < month for each in plan.months)
    crews = (x for x in plan.resources.crews if x.month == month)
    return sum(x.hires for x in crews if 0 < x.hire_lead_months < ahead)
