"""Facts: one figure for each table, month, item and field, and what changed since last time."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reading.values.dates import is_by_week
from data_contracts.reconcile import codes, untimed
from data_contracts.reconcile.absent_stock import absent_stock
from data_contracts.reconcile.closed_months import ClosedMonths
from data_contracts.reconcile.closing import closed
from data_contracts.reconcile.crews import crew_spellings, people_of, without_undivided
from data_contracts.reconcile.holdings import KEY
from data_contracts.reconcile.order_books import books_from, order_books
from data_contracts.reconcile.overlaps import among, combine, monthly, with_names
from data_contracts.settings.plant_toml import InputSettings
from data_contracts.sources.versions import Version
from data_contracts.tables import OPEN_ORDERS, PRODUCTION, STOCK, TABLES, UNTIMED, WORKFORCE
from mpdr_core.arrays import Dated, Floats
from mpdr_core.months import Month, label, parse_month, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import counted, figure

LONGEST_HISTORY = 600


def gather(
    versions: tuple[Version, ...],
    arrivals: tuple[Version, ...],
    settings: InputSettings,
    items: Sequence[str],
    today: date,
) -> tuple[pd.DataFrame, list[Finding]]:
    """The facts that the stored and the newly arrived files give together."""
    frames: dict[str, pd.DataFrame] = {}
    aliases, ignored = settings.items.aliases, settings.items.ignore
    respelt = codes.respellings(
        [v for v in versions + arrivals if TABLES[v.table].has_items], {*items, *aliases, *ignored}
    )
    findings = codes.warnings(arrivals, respelt)
    names = ({"": items[0]} if len(items) == 1 else {}) | aliases
    names |= {code: aliases.get(meant, meant) for code, meant in respelt.items()}
    ignored += tuple(code for code, meant in respelt.items() if meant in ignored)

    def prepared(version: Version) -> Version:
        if since := settings.for_file(version.table, version.name).since:
            rows = version.rows
            version = replace(version, rows=rows[rows["month"] >= parse_month(since)])
        if version.table == WORKFORCE.name:
            crews = crew_spellings(set(version.rows["item"]), settings.crew_names)
            return with_names(version, crews, ())
        if TABLES[version.table].has_items:
            return with_names(untimed.marked(version), names, ignored)
        return version

    for name, table in TABLES.items():
        known, new = (
            [prepared(v) for v in each if v.table == name] for each in (versions, arrivals)
        )
        if table is OPEN_ORDERS:
            last = ClosedMonths.of(_together(frames)).last_with_both
            facts, noticed = order_books(known + new, frames["sales"], last, settings)
            frames[name], findings = facts.assign(table_name=name), findings + noticed
            continue
        overlap, through = settings.overlap(name), settings.checks.closed_through
        rows, conflicts = combine(table, known, new, overlap)
        weekly = [version.name for version in known + new if is_by_week(version.aspects)]
        rows, unclosed = closed(table, rows, today, through, overlap == "add", weekly)
        findings += conflicts + unclosed
        facts = monthly(table, rows)
        if table is PRODUCTION:
            facts = untimed.where_mixed(facts)
        if table is WORKFORCE:
            facts = without_undivided(facts)
            facts, carried = _workforce(facts, known + new, frames["sales"]["month"].max())
            findings += carried
        frames[name] = facts.assign(table_name=name)
        if table is STOCK:
            arrived = set(rows["month"][rows["new"]])
            zeros, absent = absent_stock(_together(frames), items, settings.checks, arrived)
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
    return Actuals(
        first_month=first_month,
        sales=unlisted_as_zero(closed("sales", "quantity")),
        production=unlisted_as_zero(built),
        production_hours=untimed.hours_for_all(built, timed_hours, unknown),
        stock=closed("stock", "quantity"),
        forecast=dated("forecast", "quantity"),
        calendar=_hours(
            dated("calendar", "hours"),
            dated("calendar", "working_days"),
            plant.settings.calendar.hours_per_day,
        ),
        by_crew=by_crew,
        books=tuple(x for x in books if x.was_there_to_plan(as_of + 1) or not looks_back),
        **totals,
    )


def _hours(hours: Dated, working_days: Dated, hours_per_day: float) -> Dated:
    first = min(hours.first_month, working_days.first_month)
    months = max(each.first_month + len(each.values) for each in (hours, working_days)) - first
    stated = hours.over(first, months)
    from_days = working_days.over(first, months) * hours_per_day
    return Dated(first, np.where(np.isnan(stated), from_days, stated))
