"""Two runs side by side: how their plans differ, and which inputs moved."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from mpdr_core.months import month_of, spans
from mpdr_core.wording import counted, figure, listed
from mpdr_ledger.planning.adjustments import adjustments_of
from mpdr_ledger.reporting.audit import Rows, Run, planned_run, rows_of
from mpdr_ledger.reporting.pairs import CrewPair, crew_pairs, further_pairs, over_items
from mpdr_ledger.reporting.stored_plan import frozen_months, known_shocks, plan_months
from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.writing.libraries import differences, versions_of

COMPARED = ("headcount", "demand", "production", "cost")
MOVE_NO_PLAN = ("approval.", "checks.load_range")

Key = tuple[str, ...]

_DIFFERING = """
    SELECT DISTINCT {1} FROM store.{0} WHERE run_id IN ($1, $2) AND $1 != $2
    GROUP BY {1}, {2} HAVING count(*) = 1 ORDER BY 1
"""
"""Of a table, the keys whose figures are not the same in two runs."""


class Moved(NamedTuple):
    """`input` is the kind of thing that moved, as `compare` names them."""

    input: str
    detail: str


@dataclass(frozen=True)
class Comparison:
    """`crews` is empty unless there are several, in one plan or between the two."""

    before: Run
    after: Run
    months: Rows
    moved: list[Moved]
    crews: list[CrewPair]
    further: Rows


def compare(
    db: Ledger, before_id: int, after_id: int, named: Callable[[Key], str] = ".".join
) -> Comparison:
    """`named` gives a setting's name."""
    before, after = planned_run(db, before_id), planned_run(db, after_id)
    plans = [{month.month: month for month in plan_months(db, r)} for r in (before_id, after_id)]
    rows = [
        (month, *(getattr(plan.get(month), name, None) for name in COMPARED for plan in plans))
        for month in sorted(plans[0].keys() | plans[1].keys())
    ]
    columns = ("month", *(f"{name}_{when}" for name in COMPARED for when in ("before", "after")))
    inputs: dict[str, Callable[[Ledger, Run, Run], Iterator[str]]] = {
        "actuals": _actuals,
        "forecast": _forecast,
        "open orders": _orders,
        "estimates": _estimates,
        "settings": partial(_settings, named),
        "shocks": _shocks,
        "decisions": _adjustments,
        "calendar": _calendar,
        "frozen months": _frozen,
        "software": _software,
    }
    moved = [Moved(name, text) for name, find in inputs.items() for text in find(db, before, after)]
    crews = crew_pairs(db, before, after)
    crews = crews if len({each.crew for each in crews}) > 1 else []
    further = further_pairs(db, before, after)
    return Comparison(before, after, Rows(columns, rows), moved, crews, further)


def _actuals(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    first, last = sorted([month_of(before.as_of), month_of(after.as_of)])
    if first < last:
        later = before if before.as_of > after.as_of else after
        yield f"Run {later.run_id} also knows the records of {spans(range(first + 1, last + 1))}."
    yield from _changed_facts(db, before, after, forecasts=False)
    if first == last:
        yield from _opening_stock(db, before, after)


def _opening_stock(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    figures = """
        SELECT run_id, as_of AS month, item, opening_stock AS amount
        FROM store.items JOIN store.runs USING (run_id)
    """
    sql = """
        SELECT list(item ORDER BY item), list(earlier), list(later) FROM pairs
        WHERE abs(later - earlier) > 1e-6
    """
    items, then, now = over_items(db, before, after, figures, sql)
    if items:
        yield f"The opening stock of {listed(items)} went from {_stock(then)} to {_stock(now)}."


def _stock(by_item: list[float]) -> str:
    on_hand, owed = sum(n for n in by_item if n > 0), sum(-n for n in by_item if n < 0)
    parts = f" ({figure(on_hand)} on hand, {figure(owed)} owed)"
    return figure(on_hand - owed) + (parts if min(on_hand, owed) >= 0.5 else "")


def _changed_facts(db: Ledger, before: Run, after: Run, forecasts: bool) -> Iterator[str]:
    sql = """
        SELECT table_name, $4 AND field != 'quantity' AS is_remark, count(*), list(DISTINCT month),
            list(DISTINCT file ORDER BY file)
        FROM store.facts WHERE run_id > $1 AND run_id <= $2 AND (table_name = 'forecast') = $4
            AND (month <= $3 OR table_name IN ('calendar', 'forecast'))
            AND table_name NOT IN ('open_orders', 'receipts', 'budget')
        GROUP BY 1, 2 ORDER BY 1, 2
    """
    runs = sorted([before.facts_through, after.facts_through])
    closed = min(before.as_of, after.as_of)
    for table, is_remark, count, months, files in rows_of(db, sql, *runs, closed, forecasts).rows:
        what, when = "your own forecast" if forecasts else table, spans(map(month_of, months))
        which = "The reasons or owners" if is_remark else counted(count, "figure")
        yield f"{which} of {what} changed in {when} ({listed(files)})."


def _forecast(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    yield from _changed_facts(db, before, after, forecasts=True)
    figures = """
        SELECT run_id, month, item, usual AS amount
        FROM main.forecasts SEMI JOIN store.workforce_plan USING (run_id, month)
    """
    sql = """
        SELECT sum(earlier), sum(later), list(DISTINCT month),
            count(DISTINCT item) FILTER (abs(later - earlier) > 1e-9)
        FROM pairs
    """
    then, now, months, items = over_items(db, before, after, figures, sql)
    if items:
        change = f" ({now / then - 1:+z.1%})" if then else ""
        yield (
            f"Usual demand changed for {counted(items, 'item')}: in all, from {then:,.0f} to "
            f"{now:,.0f} units over {spans(map(month_of, months))}{change}."
        )


def _orders(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    figures = "SELECT run_id, month, item, booked AS amount FROM main.forecasts"
    sql = """
        SELECT sum(later - earlier), list(DISTINCT month) FROM pairs
        WHERE abs(later - earlier) > 1e-9
    """
    change, months = over_items(db, before, after, figures, sql)
    if months:
        yield f"Open orders for {spans(map(month_of, months))} changed by {change:+,.0f} units."


def _estimates(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    """Items count by their hours of work in the later plan."""
    sql = """
        WITH work AS (
            SELECT item, sum(demand * hours_per_unit) + 1e-9 AS hours FROM store.item_plan
            WHERE run_id = $2 GROUP BY item
        )
        SELECT a.name, weighted_avg(a.value, coalesce(hours, 1)),
            weighted_avg(b.value, coalesce(hours, 1))
        FROM store.estimates a
        JOIN store.estimates b ON a.name = b.name AND coalesce(a.item, '') = coalesce(b.item, '')
        LEFT JOIN work ON work.item = b.item
        WHERE a.run_id = $1 AND b.run_id = $2 GROUP BY 1
        HAVING max(abs(a.value - b.value)) > 5e-5 ORDER BY 1 DESC
    """
    for name, then, now in rows_of(db, sql, before.run_id, after.run_id).rows:
        what = "The forecast's usual miss" if name == "demand_cv" else name.capitalize()
        if f"{then:.2%}" != f"{now:.2%}":
            yield f"{what} went from {then:.2%} to {now:.2%}."


def _settings(named: Callable[[Key], str], db: Ledger, before: Run, after: Run) -> Iterator[str]:
    then, now = (dict(_flat(json.loads(run.settings))) for run in (before, after))
    for key, when in sorted(then.keys() | now.keys()):
        old, new = then.get((key, when)), now.get((key, when))
        if old == new or ".".join(key).startswith(MOVE_NO_PLAN):
            continue
        if (key, when) not in then and new is False:  # a switch that is new, and off
            continue
        if key[0] == "files" and len(key) == 2:
            yield f"How the files of {key[1].replace('_', ' ')} are read has changed."
        else:
            yield f"{named(key)}{when} went from {_shown(old)} to {_shown(new)}."
    items = """
        SELECT DISTINCT item FROM (
            SELECT * EXCLUDE (
                run_id, position, opening_stock, overdue, from_family, from_defaults, description,
                supplier, price, unit_cost
            ) FROM main.run_items WHERE run_id IN ($1, $2) AND $1 != $2
        ) items GROUP BY item, items HAVING count(*) = 1 ORDER BY item
    """
    routings = _DIFFERING.format("routings", "item", "resource, hours, setup_hours")
    orders = """
        SELECT DISTINCT material FROM store.material_plan WHERE run_id IN ($1, $2)
        GROUP BY material, month HAVING min(receipts) < max(receipts) ORDER BY 1
    """
    prices = """
        SELECT item FROM store.items WHERE run_id IN ($1, $2) GROUP BY item
        HAVING count(DISTINCT price) > 1 OR count(DISTINCT unit_cost) > 1 ORDER BY item
    """
    for what, sql in {
        "item list": items,
        "routings": routings,
        "bill of materials": _DIFFERING.format("bom", "item", "component, quantity"),
        "terms of supply": _DIFFERING.format("materials", "material", "lead_months, max_supply"),
        "purchase orders": orders,
        "price or unit cost": prices,
    }.items():
        if changed := [item for (item,) in rows_of(db, sql, before.run_id, after.run_id).rows]:
            yield f"The {what} changed for {listed(changed)}."


def _shocks(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    then, now = known_shocks(db, before), known_shocks(db, after)
    for ours, theirs, change in (now, then, "is new"), (then, now, "no longer applies"):
        for shock in ours:
            if shock not in theirs:
                yield f"Shock {shock.shock_id} {change}: {shock.description} ({shock.reason})."


def _adjustments(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    then, now = (
        [each for each in adjustments_of(db, run.run_id) if not each.overruled]
        for run in (before, after)
    )
    for ours, theirs, change in (now, then, "is new"), (then, now, "no longer applies"):
        for each in ours:
            if each not in theirs:
                yield f"Decision {each.adjustment_id} {change}: {each.description} ({each.reason})."


def _calendar(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    sql = """
        SELECT list(month), sum(a.hours), sum(b.hours)
        FROM store.calendar a JOIN store.calendar b USING (month)
        WHERE a.run_id = ? AND b.run_id = ? AND a.hours != b.hours
    """
    ((months, then, now),) = rows_of(db, sql, before.run_id, after.run_id).rows
    if months:
        when = spans(map(month_of, months))
        yield f"A person's working hours in {when} went from {figure(then)} to {figure(now)}."


def _frozen(db: Ledger, before: Run, after: Run) -> Iterator[str]:
    then, now = (frozen_months(db, run.run_id) for run in (before, after))
    alike = before.setting("plan.frozen_months") == after.setting("plan.frozen_months")
    if then != now and alike and before.as_of == after.as_of:
        for run, frozen in (before, then), (after, now):
            for source, months in frozen.items():
                when = spans(map(month_of, months))
                yield f"Run {run.run_id} keeps {when} as run {source} decided."


def _software(_: Ledger, before: Run, after: Run) -> Iterator[str]:
    for name, then, now in differences(versions_of(before), versions_of(after)):
        yield f"{name} went from {then} to {now}."


def _flat(settings: dict[str, Any], within: Key = ()) -> Iterator[tuple[tuple[Key, str], Any]]:
    """Each value, by its key and the months of its dated change."""
    for name, value in settings.items():
        if (key := (*within, name)) == ("changes",):
            for change in value:
                first, last = change.pop("from"), change.pop("to")
                when = f" from {first} to {last}" if last else f" from {first}"
                yield from (((changed, when), each) for (changed, _), each in _flat(change))
        elif key == ("transfers",):
            for each in value:
                yield from _flat(each, (*key, each.pop("from"), each.pop("to")))
        elif isinstance(value, dict):
            yield from _flat(value, key)
        elif value != []:
            yield (key, ""), value


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return figure(value) if abs(value) >= 1000 else f"{value:g}"
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)
