"""The plan that `auto` holds still to: the one in force, unless that was made on a mistake.

Otherwise a mistake would leave its mark on the plan after it was put right.
"""

from dataclasses import replace

import pandas as pd

from data_contracts.accepted import Accepted
from data_contracts.fingerprint import fingerprint
from mpdr_core.months import first_day
from mpdr_ledger.planning.earlier_runs import plans_in_force
from mpdr_ledger.reporting.audit import LATEST
from mpdr_ledger.storage.connection import Ledger
from mpdr_ledger.storage.frames import frame_of

MISTAKE = 0.02
"""The share of a month's total, in one table, from which a correction shows a mistake."""
FIGURE = ["table_name", "month", "field"]

# That of a run from the very same input, which then gives the very same plan. Else the last plan
# that was made in an earlier month or since the last mistake was put right. After a cancellation
# there is none: the later plans allow for what is cancelled, and the earlier ones are out of date.
ANCHOR = """
    SELECT max(run_id), coalesce(
        (SELECT anchor_run FROM store.runs WHERE run_id = $run_id),
        max_by(r.anchor_run, run_id) FILTER (fingerprint = $fingerprint),
        max(run_id) FILTER (
            NOT $cancels AND (r.as_of < $as_of OR coalesce(facts_through, run_id) >= $mended)
        ),
        0
    )
    FROM accepted_plans($plans_through) JOIN store.runs r USING (run_id)
    WHERE leads AND voided_by IS NULL AND r.as_of <= $as_of
"""


def with_anchor(db: Ledger, situation: Accepted, run_id: int | None = None) -> Accepted:
    """`situation` has its shocks and adjustments, and is that of the stored `run_id`, if any."""
    if situation.plant.settings.plan.method != "auto":
        return situation
    as_of = situation.actuals.as_of
    given = {
        "run_id": run_id,
        "plans_through": run_id - 1 if run_id else LATEST,
        "as_of": first_day(as_of),
        "fingerprint": fingerprint(situation),
        "mended": _last_to_mend(db, situation),
        "cancels": situation.cancelled is not None,
    }
    ((latest, anchor),) = db.execute(ANCHOR, given).fetchall()
    if latest in (None, anchor):
        return replace(situation, anchor_run=anchor)
    earlier = plans_in_force(db, situation.plant, anchor, as_of, looks_back=situation.looks_back)
    return replace(situation, anchor=earlier, anchor_run=anchor)


def _last_to_mend(db: Ledger, situation: Accepted) -> int:
    """The last run that put a mistake in the records right, which may be this one; else 0."""
    sql = "FROM store.facts WHERE previous IS NOT NULL AND run_id <= ?"
    stored = frame_of(db, sql, situation.facts_through or LATEST)
    both = stored, situation.changes.assign(run_id=LATEST)
    if not (some := [each for each in both if len(each)]):
        return 0
    changes, facts = pd.concat(some), situation.facts
    changes["by"] = (changes["value"].fillna(0) - changes["previous"]).abs()
    moved = changes.groupby(["run_id", *FIGURE], as_index=False)["by"].sum()
    moved = moved.merge(facts.groupby(FIGURE, as_index=False)["value"].sum(), "left")
    is_large = moved["by"] > MISTAKE * moved["value"].abs().fillna(0)
    is_closed = moved["month"] <= situation.actuals.as_of
    return int(max(moved["run_id"][is_large & is_closed], default=0))
