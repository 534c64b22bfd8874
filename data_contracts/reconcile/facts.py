"""Facts: one figure for each table, month, item and field, and what changed since last time."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reconcile import codes, untimed
from data_contracts.reconcile.absent_stock import absent_stock
from data_contracts.reconcile.closed_months import ClosedMonths
from data_contracts.reconcile.closing import closed
from data_contracts.reconcile.crews import people_of, without_undivided
from data_contracts.reconcile.forecasts import by_family, without_stale_remarks
from data_contracts.reconcile.holdings import KEY, NO_CODES, BillCodes
from data_contracts.reconcile.naming import Naming
from data_contracts.reconcile.order_books import books_from, order_books
from data_contracts.reconcile.overlaps import among, combine, monthly
from data_contracts.reconcile.repeats import repeated_files
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import Version
from data_contracts.tables import (
    FORECAST,
    OF_A_MATERIAL,
    PRODUCTION,
    RECEIPTS,
    SHIPMENTS,
    STOCK,
    TABLES,
    UNTIMED,
    WORKFORCE,
)
from mpdr_core.arrays import Dated, Floats
from mpdr_core.months import Month, label, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.bill import Materials
from mpdr_core.plant.items import Plant
from mpdr_core.wording import counted, figure

LONGEST_HISTORY = 600


def gather(
    versions: tuple[Version, ...],
    arrivals: tuple[Version, ...],
    settings: InputSettings,
    items: Sequence[str],
    today: date,
    stored: pd.DataFrame,
    bill: BillCodes = NO_CODES,
) -> tuple[pd.DataFrame, list[Finding]]:
    """The facts that the stored and the newly arrived files give, beside those `stored`."""
    frames: dict[str, pd.DataFrame] = {}
    known_as = Naming(versions + arrivals, settings, items, bill.materials)
    findings = codes.warnings(arrivals, known_as.respelt)
    for name, table in TABLES.items():
        known, new = known_as.of(table, versions), known_as.of(table, arrivals)
        if table.is_book:
            last = ClosedMonths.of(_together(frames)).last_with_both
            facts, noticed = order_books(known + new, frames["sales"], last, settings, name)
            frames[name], findings = facts.assign(table_name=name), findings + noticed
            continue
        overlap, through = settings.overlap(name), settings.checks.closed_through
        rows, conflicts = combine(table, known, new, overlap)
        conflicts += repeated_files(table, rows) if overlap == "add" else []
        taken = set(stored["month"][stored["table_name"] == name].unique())
        rows, unclosed = closed(table, rows, today, through, overlap == "add", known + new, taken)
        findings += conflicts + unclosed
        facts = monthly(table, rows)
        if table is PRODUCTION:
            facts = untimed.where_mixed(facts)
        if table is FORECAST:
            facts = without_stale_remarks(facts)
        if table is WORKFORCE:
            facts = without_undivided(facts)
            facts, carried = _workforce(facts, known + new, frames["sales"]["month"].max())
            findings += carried
        frames[name] = facts.assign(table_name=name)
        if table is STOCK:
            is_material = facts["item"].isin(set(bill.materials).difference(items))
            frames[name].loc[is_material, "field"] = OF_A_MATERIAL
            arrived, checks = set(rows["month"][rows["new"]]), settings.checks
            zeros, absent = absent_stock(_together(frames), items, checks, arrived, bill.components)
            frames["absent stock"], findings = zeros, findings + absent
    return _together(frames), findings


def _together(frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames.values() if len(frame)] or [frames["sales"]]
    return pd.concat(filled, ignore_index=True)


def _workforce(
    facts: pd.DataFrame, versions: list[Version], last_sales: float
) -> tuple[pd.DataFrame, list[Finding]]:
    """Without trailing months of zeros, and with a roster's quiet months up to the last sales."""
    staffed = facts[(facts["field"] == "headcount") & (facts["value"] != 0)]
    if staffed.empty:
        return facts, []
    last = staffed["month"].max()
    facts = facts[(facts["month"] <= last) | (facts["value"] != 0)]
    through = {v.name: v.roster_through for v in versions}[staffed["file"].iloc[-1]]
    if through is None or not min(last_sales, through) > last:
        return facts, []
    quiet = range(last + 1, int(min(through, last_sales)) + 1)
    final = facts[(facts["month"] == last) & (facts["file"] == staffed["file"].iloc[-1])]
    final = final.assign(value=final["value"].where(final["field"] == "headcount", 0))
    detail = (
        f"{final['file'].iloc[0]} has no hire or leaver after {label(last)}, so headcount is "
        f"taken as unchanged in {spans(quiet)}."
    )
    carried = pd.concat([facts, *(final.assign(month=month) for month in quiet)])
    return carried, [warning("workforce", "roster is current", detail)]


def with_past_calendar(facts: pd.DataFrame, stored: pd.DataFrame, closed: Month) -> pd.DataFrame:
    """A calendar that has moved on to later months does not take back those that have closed."""
    calendar = facts[facts["table_name"] == "calendar"]
    kept = stored[
        (stored["table_name"] == "calendar")
        & (stored["month"] <= closed)
        & ~stored["month"].isin(calendar["month"])
        & stored["file"].isin(calendar["file"])
    ]
    return pd.concat([facts, kept.assign(line=0, day=0)], ignore_index=True) if len(kept) else facts


def changes(stored: pd.DataFrame, facts: pd.DataFrame) -> pd.DataFrame:
    """The facts that are new, different or gone (NaN), with the `previous` figure if restated."""
    both = facts[[*KEY, "value", "file"]].merge(stored, "outer", KEY, suffixes=("", "_stored"))
    both = both[~np.isclose(both["value"], both["value_stored"], rtol=1e-12, atol=0)]
    # An item that a stored month did not list had sold, or built, nothing.
    was_zero = (
        among(both, stored, ["table_name", "month", "field"])
        & both["table_name"].isin([n for n, t in TABLES.items() if t.closes == "transactions"])
        & (both["field"] == "quantity")
        & (both["value"] != 0)
    )
    previous = both["value_stored"].mask(was_zero & both["value_stored"].isna(), 0)
    past = [name for name, table in TABLES.items() if not table.looks_ahead]
    return both.assign(
        previous=previous.where(both["table_name"].isin(past) & (both["field"] != UNTIMED)),
        file=both["file"].where(both["file"].notna(), both["file_stored"]),
    )[[*KEY, "value", "previous", "file"]]


def restatements(changed: pd.DataFrame) -> list[Finding]:
    findings = []
    for (table, file), rows in changed.dropna(subset="previous").groupby(["table_name", "file"]):
        row = rows.loc[(rows["value"].fillna(0) - rows["previous"]).abs().idxmax()]
        what = f'"{row["item"]}"' if row["item"] else row["field"]
        now = "withdrawn" if np.isnan(row["value"]) else figure(row["value"])
        detail = (
            f"{file} restates {counted(len(rows), 'figure')} of {table} in {spans(rows['month'])}. "
            f"The largest change: {what} in {label(row['month'])} was {figure(row['previous'])} "
            f"and is now {now}. The old figures stay in the ledger."
        )
        findings.append(warning(table, "restatement", detail))
    return findings


def actuals_from(facts: pd.DataFrame, plant: Plant, as_of: Month) -> Actuals:
    """The facts as arrays, with no closed month after `as_of`."""
    looks_back = as_of < ClosedMonths.of(facts).last_with_both
    of_people = facts["table_name"] == WORKFORCE.name
    people = facts[of_people]
    forecasts = facts[(facts["table_name"] == FORECAST.name) & (facts["field"] == "quantity")]
    materials, counts = plant.bill.materials, facts[facts["field"] == OF_A_MATERIAL]
    receipts = books_from(facts, materials, RECEIPTS.name)
    facts = facts[facts["item"].isin(["", *plant.items.names]) | of_people]
    books = books_from(facts, plant.items)
    columns = dict(list(facts.groupby(["table_name", "field"])))

    def dated(table: str, field: str) -> Dated:
        rows = columns.get((table, field), facts[:0])
        rows = rows[rows["month"].between(as_of - LONGEST_HISTORY, as_of + LONGEST_HISTORY)]
        months = rows["month"].to_numpy(int)
        first = int(months.min()) if len(months) else as_of
        values = np.full((len(plant.items), months.max(initial=first) - first + 1), np.nan)
        if not TABLES[table].has_items:
            values[0, months - first] = rows["value"]
            return Dated(first, values[0].copy())
        values[rows["item"].map(plant.items.row).to_numpy(int), months - first] = rows["value"]
        return Dated(first, values)

    past = {
        (name, field): dated(name, field)
        for name, table in TABLES.items()
        for field in table.figures
        if not table.looks_ahead
    }
    first_month = min(as_of, *(figures.first_month for figures in past.values()))

    def closed(table: str, field: str) -> Floats:
        return past[table, field].over(first_month, as_of - first_month + 1)

    def unlisted_as_zero(values: Floats) -> Floats:
        return np.where(np.isnan(values).all(axis=0), np.nan, np.nan_to_num(values))

    totals, by_crew = people_of(people, plant, first_month, as_of - first_month + 1)
    built, timed_hours = closed("production", "quantity"), closed("production", "hours")
    unknown = dated("production", UNTIMED).over(first_month, as_of - first_month + 1)
    shipments = closed(SHIPMENTS.name, "quantity")
    lines = plant.items.by_line(~np.isnan(shipments))[plant.items.original]
    is_listed = lines.any(axis=1, keepdims=True)
    hours, days = dated("calendar", "hours"), dated("calendar", "working_days")
    hours_per_day = plant.settings.calendar.hours_per_day
    return Actuals(
        first_month=first_month,
        sales=unlisted_as_zero(closed("sales", "quantity")),
        production=unlisted_as_zero(built),
        production_hours=untimed.hours_for_all(built, timed_hours, unknown),
        stock=closed("stock", "quantity"),
        forecast=dated("forecast", "quantity"),
        calendar=_or_else(hours, days, hours_per_day),
        working_days=_or_else(days, hours, 1 / hours_per_day),
        shipments=np.where(is_listed, unlisted_as_zero(shipments), np.nan)
        if is_listed.any()
        else None,
        family_forecast=by_family(forecasts, plant.items),
        open_month=None,
        by_crew=by_crew,
        books=tuple(x for x in books if x.was_there_to_plan(as_of + 1) or not looks_back),
        receipts=tuple(x for x in receipts if x.was_there_to_plan(as_of + 1) or not looks_back),
        material_stock=_by_material(counts, materials, range(first_month, as_of + 1)),
        counts_are_partial=isinstance(plant.settings, InputSettings)
        and plant.settings.checks.absent_stock == "uncounted",
        **totals,
    )


def _by_material(counts: pd.DataFrame, materials: Materials, months: range) -> Dated:
    wide = counts.pivot(index="item", columns="month", values="value")
    return Dated(months.start, wide.reindex(index=materials.names, columns=months).to_numpy(float))


def _or_else(stated: Dated, other: Dated, factor: float) -> Dated:
    """Where nothing is stated, the other figure times that factor."""
    first = min(stated.first_month, other.first_month)
    months = max(each.first_month + len(each.values) for each in (stated, other)) - first
    own = stated.over(first, months)
    return Dated(first, np.where(np.isnan(own), other.over(first, months) * factor, own))
