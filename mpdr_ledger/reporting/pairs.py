"""A figure of two runs, item by item or crew by crew. What a run does not have counts as zero."""

from datetime import date
from typing import Any, NamedTuple

from mpdr_ledger.reporting.audit import Rows, Run, rows_of
from mpdr_ledger.reporting.resources import crew_months
from mpdr_ledger.storage.connection import Ledger


class CrewPair(NamedTuple):
    month: date
    crew: str
    headcount_before: float
    headcount_after: float


def over_items(db: Ledger, before: Run, after: Run, figures: str, query: str) -> tuple[Any, ...]:
    """The one row of a `query` on `pairs`, which has month, item, earlier and later.

    `figures` is a query with run_id, month, item and amount. Only the months that it has for both
    runs are paired. An item goes by its code in the newer run, so that a new code is no change.
    """
    sql = f"""
        WITH figures AS (FROM ({figures}) WHERE run_id IN ($1, $2)),
        pairs AS (
            SELECT month, coalesce(($4::TEXT[])[list_position($3::TEXT[], item)], item) AS item,
                coalesce(sum(amount) FILTER (run_id = $1), 0) AS earlier,
                coalesce(sum(amount) FILTER (run_id = $2), 0) AS later
            FROM figures WHERE month IN (
                SELECT month FROM figures WHERE run_id = $1
                INTERSECT SELECT month FROM figures WHERE run_id = $2
            ) GROUP BY 1, 2
        ) {query}
    """
    aliases = max(before, after, key=lambda run: run.run_id).setting("items.aliases")
    codes = list(aliases), list(aliases.values())
    (found,) = rows_of(db, sql, before.run_id, after.run_id, *codes).rows
    return found


def crew_pairs(db: Ledger, before: Run, after: Run) -> list[CrewPair]:
    """Over the months that both plans cover. A plant's only crew is the same under any name."""
    old, new = (crew_months(db, run.run_id) for run in (before, after))
    if all(len({each.crew for each in plan}) == 1 for plan in (old, new)):
        old = [each._replace(crew=new[0].crew) for each in old]
    then, now = ({(each.month, each.crew): each.headcount for each in plan} for plan in (old, new))
    return [
        CrewPair(month, crew, then.get((month, crew), 0.0), now.get((month, crew), 0.0))
        for month in sorted({each.month for each in old} & {each.month for each in new})
        for crew in dict.fromkeys(each.crew for each in (*new, *old))
    ]


def further_pairs(db: Ledger, before: Run, after: Run) -> Rows:
    """The further decisions in the months that both plans cover, wherever either has any."""
    sql = """
        SELECT month, label AS decision,
            coalesce(sum(value) FILTER (run_id = $1), 0) AS before,
            coalesce(sum(value) FILTER (run_id = $2), 0) AS after
        FROM store.further_decisions WHERE run_id IN ($1, $2) AND month IN (
            SELECT month FROM store.workforce_plan WHERE run_id = $1
            INTERSECT SELECT month FROM store.workforce_plan WHERE run_id = $2
        ) GROUP BY month, label HAVING max(value) >= 0.005 ORDER BY month, label
    """
    return rows_of(db, sql, before.run_id, after.run_id)
