"""Judging an intake: accept it, or refuse it with every problem at once."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import cast

import numpy as np
import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.checks.bill import doubts_about_the_bill
from data_contracts.checks.checkpoints import Checkpoints, Suite
from data_contracts.checks.forecasts import doubts_about_forecasts
from data_contracts.checks.item_suite import item_suite
from data_contracts.checks.money import doubts_about_money
from data_contracts.checks.plausibility import Plausibility
from data_contracts.checks.receipts import doubts_about_receipts
from data_contracts.checks.shipments import doubts_about_shipments
from data_contracts.checks.successions import faulty_successions
from data_contracts.checks.table_suites import table_suites
from data_contracts.findings import FilesLate, Finding, InputRefused, error, refuse_errors, warning
from data_contracts.intake import Intake
from data_contracts.reconcile import untimed
from data_contracts.reconcile.closed_months import ClosedMonths
from data_contracts.reconcile.crews import uncounted_crews, unknown_crews
from data_contracts.reconcile.facts import (
    actuals_from,
    changes,
    gather,
    restatements,
    with_past_calendar,
)
from data_contracts.reconcile.holdings import BillCodes
from data_contracts.reconcile.open_month import open_month
from data_contracts.settings.bill import SupplyLists, bill_from
from data_contracts.settings.databases import is_query
from data_contracts.settings.items import completed, items_from, mismatches
from data_contracts.settings.plant_toml import Settings
from data_contracts.settings.routings import resolved, unused_parts, with_routings
from data_contracts.sources.versions import Version
from data_contracts.tables import BOOKS, BUDGET, FORECAST, OF_A_FAMILY, OF_MATERIALS, TABLES
from mpdr_core.months import Month, month_of, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Items, Plant
from mpdr_core.plant.situation import InForce
from mpdr_core.wording import IN_THE_SETTINGS, figure, listed

MOST_ITEMS = 50_000
YEAR = 12


def validate(
    intake: Intake,
    today: date,
    as_of: Month | None = None,
    *,
    last_month_due: bool = False,
    checkpoints: Checkpoints | None = None,
) -> Accepted:
    """Accept the `intake` on the day `today`, or raise InputRefused with its Data Docs.

    Args:
        as_of: The last month to plan from; by default the last that has closed.
        last_month_due: Insist on the month before today's, as a scheduled run does.
        checkpoints: Keeps the suites' results, for Data Docs of input that is accepted.
    """
    checkpoints = checkpoints or Checkpoints()
    try:
        return _accept(checkpoints, intake, today, as_of, last_month_due)
    except InputRefused as refusal:
        if lighter := _without_budget(intake, refusal):
            checkpoints.results.clear()
            return validate(
                lighter, today, as_of, last_month_due=last_month_due, checkpoints=checkpoints
            )
        refusal.data_docs = checkpoints.data_docs(refusal.findings)
        raise


def _without_budget(intake: Intake, refusal: InputRefused) -> Intake | None:
    """A budget shapes no plan, so a faulty one is left out, and stops none."""
    faults = [each for each in refusal.findings if each.table == BUDGET.name and not each.passed]
    arrivals = tuple(each for each in intake.arrivals if each.table != BUDGET.name)
    is_new = BUDGET.name in intake.unread or len(arrivals) < len(intake.arrivals)
    if not (is_new and any(each.refuses for each in faults)):
        return None
    said = [
        replace(each, severity="warning", detail=f"The budget was not taken in. {each.detail}")
        for each in faults
    ]
    others = (each for each in intake.findings if each.table != BUDGET.name)
    return replace(intake, arrivals=arrivals, findings=(*others, *said))


def _accept(
    checkpoints: Checkpoints, intake: Intake, today: date, as_of: Month | None, last_month_due: bool
) -> Accepted:
    settings = intake.complete_settings
    items, item_findings = _check_items(checkpoints, intake)
    names = items.names if items else ()
    supply, supply_findings = _supply_lists(intake, items)
    codes = _bill_codes(intake, supply, names)
    facts, noticed = gather(
        intake.holdings.versions,
        intake.arrivals,
        intake.settings,
        names,
        today,
        intake.holdings.facts,
        codes,
    )
    closed = ClosedMonths.of(facts)
    facts = with_past_calendar(facts, intake.holdings.facts, closed.last_with_both)
    changed = changes(intake.holdings.facts, facts)
    last = closed.last_with_both if as_of is None else as_of
    watched = {month for month in {*changed["month"], last - 1, last} if month <= last}

    findings = [*intake.findings, *item_findings, *supply_findings, *noticed]
    plant = None
    if settings and items:
        plant, routing_findings = _with_routings(intake, Plant(settings, items))
        findings += [*routing_findings, *unknown_crews(facts, settings.crew_names)]
    if plant and supply and not any(f.refuses for f in (*item_findings, *supply_findings)):
        plant = replace(plant, bill=bill_from(supply.lines, supply.materials, plant.items))
        findings += supply.doubts(facts["item"][facts["table_name"].isin(OF_MATERIALS)].unique())
    findings += _check_tables(checkpoints, intake, facts, items, codes, watched)
    is_due = last_month_due and as_of is None and not any(f.refuses for f in findings)
    if is_due and (late := closed.late(month_of(today) - 1)):
        raise FilesLate([*findings, *late])
    if not intake.unread & {"sales", "workforce"}:
        findings += closed.missing(last)
    refuse_errors(findings)

    assert plant is not None  # or there would have been an error
    findings += [
        *_unpriced(plant),
        *doubts_about_money(plant, facts, int(last)),
        *restatements(changed),
        *_gone_from_inbox(intake, facts, last),
        *untimed.warnings(changed),
    ]
    findings += closed.waiting(today) if as_of is None else []
    has_news = not changed.empty or any(_adds_later(v, facts, intake) for v in intake.arrivals)
    actuals = actuals_from(facts, plant, int(last))
    if last == max(closed.sales):
        actuals = replace(actuals, open_month=open_month(intake, plant, today, int(last) + 1))
    findings += uncounted_crews(plant, actuals, facts)
    findings += [
        *doubts_about_forecasts(plant, actuals, facts),
        *doubts_about_shipments(plant, actuals),
        *doubts_about_receipts(plant, actuals, facts),
        *doubts_about_the_bill(plant, actuals),
    ]
    refuse_errors([*findings, *_nothing_sold(plant, actuals, facts)])
    return Accepted(
        plant,
        actuals,
        InForce.nothing(len(plant.items)),
        files=intake.files,
        facts=facts,
        arrivals=intake.arrivals,
        changes=changed,
        findings=tuple(findings),
        has_news=has_news,
        looks_back=last < closed.last_with_both,
        closed_through=int(closed.last_with_both),
        own_plant=_own_plant(intake, plant),
    )


def _own_plant(intake: Intake, plant: Plant) -> Plant | None:
    if not intake.overrides:
        return plant
    if (settings := intake.own_settings) is None:
        return None
    return replace(
        plant, settings=settings, items=items_from(completed(intake.item_list, settings))
    )


def _with_routings(intake: Intake, plant: Plant) -> tuple[Plant, list[Finding]]:
    if "routings" in intake.unread:
        return plant, []
    if intake.routings is None:
        return plant, list(unused_parts(plant))
    file = next(file.name for file in intake.files if file.table == "routings")
    frame, findings = resolved(intake.routings, file, cast(Settings, plant.settings), plant.items)
    plant = with_routings(plant, frame)
    return plant, findings or list(unused_parts(plant, set(frame["item"])))


def _supply_lists(intake: Intake, items: Items | None) -> tuple[SupplyLists | None, list[Finding]]:
    if intake.bill is None or items is None or intake.unread & {"bom", "materials"}:
        return None, []
    file = {each.table: each.name for each in intake.files}
    listed = intake.material_list
    listed = None if listed is None else listed.assign(file=file["materials"])
    supply = SupplyLists(intake.bill.assign(file=file["bom"]), listed, items, intake.settings.items)
    return supply, supply.faults(intake.arrivals)


def _bill_codes(intake: Intake, supply: SupplyLists | None, items: Sequence[str]) -> BillCodes:
    """A material that is no longer used still has its counts of earlier months."""
    earlier = intake.holdings.bill
    made = set(supply.lines["component"]).intersection(items) if supply else ()
    bought = {*earlier.materials, *(supply.codes if supply else ())}.difference(items)
    return BillCodes(tuple(sorted({*made, *earlier.components})), tuple(sorted(bought)))


def _check_items(checkpoints: Checkpoints, intake: Intake) -> tuple[Items | None, list[Finding]]:
    """No items if the list could not be read whole, so that no name is held against it."""
    if intake.item_list is None:
        return None, []
    file = next(file.name for file in intake.files if file.table == "items")
    if (count := len(intake.item_list)) > MOST_ITEMS:
        detail = f"{file} has {count:,} items; the limit is {MOST_ITEMS:,}. Plan by family."
        raise InputRefused([error("items", "within the limit", detail)])

    settings = intake.complete_settings
    quadratic = not settings or settings.plan.inventory_cost == "quadratic"  # which asks least
    frame = completed(intake.item_list, intake.settings)
    has_crews = bool(intake.settings.crew_names)
    findings = checkpoints.run([item_suite(frame, file, quadratic, has_crews)])
    if "items" in intake.unread:
        return None, findings
    if faults := list(faulty_successions(frame.assign(file=file))):
        return None, findings + faults
    if not count:
        return None, [error("items", "has rows", f"{file} lists no item.")]
    items = items_from(frame)
    return items, findings + (mismatches(settings, items) if settings else [])


def _check_tables(
    checkpoints: Checkpoints,
    intake: Intake,
    facts: pd.DataFrame,
    items: Items | None,
    codes: BillCodes,
    watched: set[Month],
) -> list[Finding]:
    suites: list[Suite] = []
    for name, table in TABLES.items():
        arrivals = [version for version in intake.arrivals if version.table == name]
        names = list(items.names) if items else None
        rows = facts[facts["table_name"] == name]
        if names and items and table.takes_families:
            names += [mark + family for mark in ("", OF_A_FAMILY) for family in items.members]
        if table is FORECAST:  # a family that is gone may have had a forecast in its time
            is_over = rows["item"].str.startswith(OF_A_FAMILY) & (rows["month"] <= max(watched))
            rows = rows[(rows["field"] == "quantity") & ~is_over]
        if name in OF_MATERIALS and intake.unread & {"bom", "materials"}:
            names = None
        suites += table_suites(table, rows, arrivals, names, codes.materials)
    # Lines that could not be read leave holes, which should not be reported a second time.
    whole = facts[~facts["table_name"].isin(intake.unread)]
    bought_in = [n for n, i in items.row.items() if items.subcontract_cost[i] >= 0] if items else []
    lending = {crew for each in getattr(intake.settings, "transfers", ()) for crew in each.route}
    suites += Plausibility(whole, watched, intake.settings.checks).suites(
        bought_in, lending, items.replaces if items else (), codes.components
    )
    return [
        finding
        for finding in checkpoints.run(suites)
        if not (finding.check == "no missing month" and finding.table in intake.unread)
    ]


def _adds_later(version: Version, facts: pd.DataFrame, intake: Intake) -> bool:
    """Whether a file that changes no fact yet must be kept, as part of a month or of a sum."""
    months = facts["month"][facts["table_name"] == version.table]
    in_parts = intake.settings.overlap(version.table) == "add"
    if is_query(version.name):
        return False  # it can be asked again
    return in_parts or bool(version.by_day and version.rows["month"].max() > max(months, default=0))


def _unpriced(plant: Plant) -> list[Finding]:
    """A cost that was forgotten would make the plan hire and lay off freely."""
    return [
        warning(
            "settings",
            "moves have a cost",
            f'The crew "{crew.name}" has no cost for {what}, so the plan takes that to cost '
            f"nothing. Give the cost, or 0 if that is so.{IN_THE_SETTINGS}{crew.key(key)}.",
        )
        for crew in plant.crews
        if not crew.helps
        for key, what in (("hire_cost", "hiring"), ("layoff_cost", "a layoff"))
        if not crew.people.model_fields_set & {key, f"{key}_squared"}
    ]


def _nothing_sold(plant: Plant, actuals: Actuals, facts: pd.DataFrame) -> list[Finding]:
    """With no sales and no forecast, the cheapest plan is to lay everyone off."""
    sold, first = np.nansum(actuals.sales[:, -YEAR:], axis=1), actuals.as_of + 1
    forecasts = actuals.forecast, *actuals.family_forecast.values()
    ahead = (each.over(first, plant.settings.plan.horizon) for each in forecasts)
    if plant.labour @ sold > 0 or not all(np.isnan(each).all() for each in ahead):
        return []
    sales = facts[
        (facts["table_name"] == "sales") & facts["month"].between(first - YEAR, first - 1)
    ]
    cause = (
        "If the export has them with a minus sign, set negate = true under [files.sales]"
        if sold.any()
        else "Check the export"
    )
    detail = (
        f"{listed(sales['file'].unique())}: sales in {spans(sales['month'])} come to "
        f"{figure(sold.sum())}, and there is no forecast, so there is no demand to plan for. "
        f"{cause}, or add a forecast file."
    )
    return [error("sales", "something to plan for", detail)]


def _gone_from_inbox(intake: Intake, facts: pd.DataFrame, as_of: Month) -> list[Finding]:
    """A deleted forecast, budget or order book may be thought gone, so say that it still counts."""
    orders = facts[facts["table_name"].isin(BOOKS if intake.bill is not None else ["open_orders"])]
    is_latest = orders["field"] == orders.groupby("table_name")["field"].transform("max")
    orders = orders[is_latest & (orders["value"] != 0)]
    ahead = facts[facts["table_name"].isin(["forecast", "budget"]) | facts.index.isin(orders.index)]
    files = ahead[ahead["month"] > as_of].groupby("file")["table_name"].first()
    return [
        warning(
            table,
            "file still present",
            f"{file} is no longer asked, but its figures still count. To withdraw them, run it "
            "once with no rows and least_share = 0."
            if is_query(file)
            else f"{file} has left the inbox, but its figures still count. If they should not, "
            "withdraw the file.",
        )
        for file, table in files.drop([x.name for x in intake.files], errors="ignore").items()
    ]
