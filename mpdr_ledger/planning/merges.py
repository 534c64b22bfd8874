"""Items that an alias has made one. What was said of either no longer fits the whole."""

from collections.abc import Iterator
from datetime import date

from data_contracts.accepted import Accepted
from data_contracts.findings import Finding, error, warning
from mpdr_core.months import first_day
from mpdr_core.wording import AT_A_TERMINAL, listed
from mpdr_ledger.planning.earlier_runs import merged_items
from mpdr_ledger.reporting.audit import LATEST, plan_in_force
from mpdr_ledger.storage.connection import Ledger


def merges(db: Ledger, accepted: Accepted) -> Iterator[Finding]:
    in_force, as_of = plan_in_force(db), first_day(accepted.actuals.as_of)
    merged = merged_items(db, accepted.plant, in_force.run_id) if in_force else {}
    for item, codes in merged.items():
        detail = (
            f'{listed(codes)} are now one item. Whatever is given for "{item}" now stands for them '
            "all: check its hours per unit, its stock costs, its pins and your own forecast."
        )
        yield warning("items", "as in the plan in force", detail)

    sql = """
        SELECT shock_id, run_id, items FROM shocks_after(?, ?)
        WHERE cancelled IS NULL AND last_month > ? AND len(items) > 0
    """
    known_through = as_of if accepted.looks_back else date.max
    for shock_id, run_id, items in db.execute(sql, [LATEST, known_through, as_of]).fetchall():
        for item, codes in merged_items(db, accepted.plant, run_id).items():
            if hit := [code for code in codes if code in items]:
                detail = (
                    f'Shock {shock_id} is on {listed(hit)}, which is now only a part of "{item}". '
                    f"End it, plan again, and declare it anew.{AT_A_TERMINAL}mpdr shock --cancel "
                    f"{shock_id}"
                )
                yield error("items", "shocks fit the items", detail)
