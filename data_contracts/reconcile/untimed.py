"""Production lines without hours. Their units were built, but say nothing of hours per unit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, warning
from data_contracts.reconcile.overlaps import among
from data_contracts.sources.versions import Version
from data_contracts.tables import PRODUCTION, UNTIMED
from mpdr_core.arrays import ItemMonths
from mpdr_core.months import spans
from mpdr_core.wording import counted, listed


def marked(version: Version) -> Version:
    """With an UNTIMED row beside each quantity, which adds up and is replaced along with it."""
    if version.table != PRODUCTION.name:
        return version
    rows, key = version.rows, ["month", "day", "item"]
    built = rows[rows["field"] == "quantity"]
    timed = among(built, rows[(rows["field"] == "hours") & (rows["value"] != 0)], key)
    untimed = built.assign(field=UNTIMED, value=built["value"].mask(timed, 0))
    known_from_reading = among(built, rows[rows["field"] == UNTIMED], key)
    return replace(version, rows=pd.concat([rows, untimed[~known_from_reading]], ignore_index=True))


def where_mixed(facts: pd.DataFrame) -> pd.DataFrame:
    """Keep UNTIMED only where some of an item's month has hours, and some has not.

    Hours that are on no line with units were booked apart, for all of the month's units.
    """
    key, untimed = ["month", "item"], facts["field"] == UNTIMED
    some = facts["value"] != 0
    whole = among(facts, facts[facts["field"] == "quantity"], [*key, "value"])
    timed = among(facts, facts[(facts["field"] == "hours") & some], key)
    return facts[~untimed | (some & timed & ~whole)]


def hours_for_all(built: ItemMonths, hours: ItemMonths, untimed: ItemMonths) -> ItemMonths:
    """Each month's hours, had the untimed units taken as long as the others."""
    timed = np.where(built > untimed, built - untimed, np.nan)
    return np.where(np.isnan(untimed), hours, hours * built / timed)


def warnings(changed: pd.DataFrame) -> list[Finding]:
    rows = changed[changed["field"] == UNTIMED].dropna(subset="value")
    detail = (
        f"{listed(rows['file'].unique())}: {counted(rows['value'].sum(), 'unit')} in "
        f"{spans(rows['month'])} are on lines without hours. Hours per unit are measured on the "
        "other lines alone."
    )
    return [warning(PRODUCTION.name, "lines have hours", detail)] if len(rows) else []
