"""Judging an intake: accept it, or refuse it with every problem at once."""

from datetime import date

import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.expectations import item_suite, table_suites
from data_contracts.facts import actuals_from, changes, gather, restatements
from data_contracts.findings import FilesLate, Finding, InputRefused, error, refuse_errors, warning
from data_contracts.intake import Intake
from data_contracts.items import items_from, mismatches, with_derived_costs
from data_contracts.plausibility import Plausibility
from data_contracts.suites import run_suites
from data_contracts.tables import TABLES
from mpdr_core.months import Month, label, month_of, spans
from mpdr_core.plant import Plant
from mpdr_core.settings import PlanSettings
from mpdr_core.wording import joined

STALE_MONTHS = 2
MOST_ITEMS = 50_000


def validate(
    intake: Intake, today: date, as_of: Month | None = None, *, last_month_due: bool = False
) -> Accepted:
    """A scheduled run has `last_month_due`, so that it never succeeds on stale data."""
    settings, findings = intake.complete_settings, list(intake.findings)
    # Lines that could not be read leave holes, which should not be reported a second time.
    unread = {finding.table for finding in findings if finding.refuses}
    _refuse_too_many_items(intake)
    plan = settings.plan if settings else PlanSettings(inventory_cost="quadratic")
    suites, names, bought_in = [], None, []
    if intake.item_list is not None:
        item_list = with_derived_costs(intake.item_list, plan.capital_rate)
        file = next(file.file for file in intake.files if file.table == "items")
        suites.append(item_suite(item_list, file, plan.inventory_cost == "quadratic"))
        bought_in = list(item_list["item"][item_list["subcontract_cost"].notna()])
        if "items" not in unread:
            names = list(item_list["item"])
            if not names:
                findings.append(error("items", "has rows", f"{file} lists no item."))

    only_item = names[0] if names and len(names) == 1 else None
    facts, noticed = gather(
        intake.holdings.sources, intake.arrivals, intake.settings, only_item, today
    )
    findings += noticed
    changed = changes(intake.holdings.facts, facts)
    for name, table in TABLES.items():
        arrivals = [source for source in intake.arrivals if source.table == name]
        suites += table_suites(table, facts[facts["table_name"] == name], arrivals, names or None)

    reach = _reach(facts)
    last = as_of if as_of is not None else min(max(m, default=0) for m in reach.values())
    watched = {m for m in {*changed["month"], last - 1, last} if m <= last}
    sound = facts[~facts["table_name"].isin(unread)]
    suites += Plausibility(sound, watched, intake.settings.checks).suites(bought_in)
    findings += [
        finding
        for finding in run_suites(suites)
        if not (finding.check == "no missing month" and finding.table in unread)
    ]
    if settings and names:
        findings += mismatches(settings, items_from(item_list))
    if last_month_due and as_of is None and not any(finding.refuses for finding in findings):
        due = month_of(today) - 1
        if late := [what for what, months in reach.items() if max(months, default=0) < due]:
            detail = f"Waiting for the {joined(late)} of {label(due)}: no new plan was made."
            raise FilesLate([*findings, error("inbox", "on time", detail)])
    if not unread & {"sales", "workforce"}:
        findings += _missing(reach, last)
    refuse_errors(findings)

    assert settings is not None
    findings += restatements(changed)
    findings += _withdrawn_from_inbox(intake, facts, last)
    if as_of is None:
        findings += _waiting(reach, last, today)
    plant = Plant(settings, items_from(item_list))
    actuals = actuals_from(facts, plant, int(last))
    # Part of an open month is no fact yet, but the rest of it may come in another file.
    sold = (source.rows for source in intake.arrivals if source.table == "sales")
    open_month = any(rows["month"].max() > max(reach["sales"]) for rows in sold)
    has_news = open_month or not changed.empty
    return Accepted(
        plant, actuals, intake.files, intake.arrivals, changed, tuple(findings), has_news
    )


def _refuse_too_many_items(intake: Intake) -> None:
    if intake.item_list is not None and (count := len(intake.item_list)) > MOST_ITEMS:
        detail = f"The item list has {count:,} items; the limit is {MOST_ITEMS:,}. Plan by family."
        raise InputRefused([error("items", "within the limit", detail)])


def _reach(facts: pd.DataFrame) -> dict[str, set[Month]]:
    return {
        "sales": set(facts["month"][facts["table_name"] == "sales"]),
        "headcount": set(facts["month"][facts["field"] == "headcount"]),
    }


def _missing(reach: dict[str, set[Month]], as_of: Month) -> list[Finding]:
    findings = []
    for what, months in reach.items():
        table = "sales" if what == "sales" else "workforce"
        if not months:
            detail = (
                f"The inbox has no {what} for a closed month. Add a file named like {table}.csv."
            )
        elif all(reach.values()) and not min(months) <= as_of <= max(months):
            detail = (
                f"A plan as of {label(as_of)} needs that month's {what}, but the closed months "
                f"with {what} are {spans(months)}."
            )
        else:
            continue
        findings.append(error(table, "has the closing month", detail))
    return findings


def _waiting(reach: dict[str, set[Month]], as_of: Month, today: date) -> list[Finding]:
    if max(reach["sales"]) > as_of:
        detail = (
            f"Sales reach {label(max(reach['sales']))} but headcount ends at {label(as_of)}, so "
            f"the plan is as of {label(as_of)}. Waiting for the headcount of {label(as_of + 1)}."
        )
    elif as_of < min(max(reach["headcount"]), month_of(today) - 1):
        detail = (
            f"Headcount reaches {label(max(reach['headcount']))} but sales end at {label(as_of)}, "
            f"so the plan is as of {label(as_of)}. Waiting for the sales of {label(as_of + 1)}."
        )
    elif month_of(today) - as_of > STALE_MONTHS:
        detail = f"The records end at {label(as_of)}, so this plan starts in the past."
    else:
        return []
    return [warning("inbox", "up to date", detail)]


def _withdrawn_from_inbox(intake: Intake, facts: pd.DataFrame, as_of: Month) -> list[Finding]:
    """A planner who deletes a forecast may think it gone, so say that it still counts."""
    ahead = facts[(facts["table_name"] == "forecast") & (facts["month"] > as_of)]
    return [
        warning(
            "forecast",
            "file still present",
            f"{file} has left the inbox, but its figures still count. To withdraw them, put back a "
            "file of that name with only its header line.",
        )
        for file in sorted(set(ahead["file"]) - {file.file for file in intake.files})
    ]
