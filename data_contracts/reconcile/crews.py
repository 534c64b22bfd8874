"""The workforce's records, crew by crew. A fact has its crew where others have their item."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from data_contracts.findings import Finding, error, warning
from data_contracts.tables import WORKFORCE
from mpdr_core.arrays import CrewMonths, Monthly
from mpdr_core.months import Month, label
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import IN_THE_SETTINGS, did_you_mean, listed

MOVES = ("hires", "layoffs")
"""Blank for one crew and given for another, these are none. Blank quits may be unknown."""


def crew_spellings(written: set[str], crews: tuple[str, ...]) -> dict[str, str]:
    """Each name as the settings spell it. With one crew, every name counts as the whole plant."""
    spelt = {name.casefold(): name for name in crews}
    return {name: spelt.get(name.casefold(), name) if crews else "" for name in written - {""}}


def without_undivided(facts: pd.DataFrame) -> pd.DataFrame:
    """A month's figure for the whole plant gives way to those of its crews."""
    named = (facts["item"] != "").groupby([facts["month"], facts["field"]]).transform("any")
    return facts[(facts["item"] != "") | ~named]


def people_of(
    facts: pd.DataFrame, plant: Plant, first_month: Month, months: int
) -> tuple[dict[str, Monthly], dict[str, CrewMonths]]:
    """Each figure for the whole plant; and by crew, if there are several.

    A crew that is not listed beside others has nobody. Figures with no crew are the first crew's
    if all others only help, and otherwise belong to none. A month with people in no crew of this
    plant has no figures by crew.
    """
    facts, names = facts[facts["table_name"] == WORKFORCE.name], [c.name for c in plant.crews]
    facts = facts[facts["month"].between(first_month, first_month + months - 1)]
    if all(crew.helps for crew in plant.crews[1:]):
        facts = facts.assign(item=facts["item"].replace("", names[0]))
    rows = list(dict.fromkeys([*names, *facts["item"]]))

    def grid(figure: str) -> CrewMonths:
        own, values = facts[facts["field"] == figure], np.full((len(rows), months), np.nan)
        row, month = own["item"].map(rows.index).to_numpy(int), own["month"].to_numpy(int)
        values[row, month - first_month] = own["value"]
        return values

    nobody = np.nan_to_num(grid("headcount")) == 0
    unplaced = ~nobody[len(names) :].all(axis=0)
    totals, by_crew = {}, {}
    for figure in WORKFORCE.figures:
        values = grid(figure)
        blank_is_none = (nobody | (figure in MOVES)) & ~np.isnan(values).all(axis=0)
        values = np.where(np.isnan(values) & blank_is_none, 0, values)
        totals[figure] = values.sum(axis=0)
        by_crew[figure] = np.where(unplaced, np.nan, values[: len(names)])
    return totals, by_crew if len(names) > 1 else {}


def unknown_crews(facts: pd.DataFrame, crews: tuple[str, ...]) -> Iterator[Finding]:
    rows = facts[(facts["table_name"] == WORKFORCE.name) & ~facts["item"].isin(["", *crews])]
    # A crew that was wound up stays in the history.
    last = facts["month"][facts["field"] == "headcount"].max()
    rows = rows[(rows["month"] == last) & (rows["value"] != 0)]
    for row in rows.drop_duplicates("item").itertuples():
        detail = (
            f'{row.file}, line {row.line}: "{row.item}" is none of the crews {listed(crews)}.'
            f"{did_you_mean(str(row.item), crews)} Add that crew to the plant, or leave it out."
            f"{IN_THE_SETTINGS}[crews.NAME], or `drop` under [files.workforce]."
        )
        yield error(WORKFORCE.name, "known crews", detail)


def uncounted_crews(plant: Plant, actuals: Actuals, facts: pd.DataFrame) -> Iterator[Finding]:
    """A crew that is taken to have nobody would be hired all over again."""
    counted = set(
        facts["item"][(facts["field"] == "headcount") & (facts["month"] == actuals.as_of)]
    )
    first, *others = plant.crews
    if "" in counted and all(crew.helps for crew in others):
        counted.add(first.name)
    for crew in (crew for crew in plant.crews if others and crew.name not in counted):
        lacks = (
            f'The workforce has no headcount of the crew "{crew.name}" for {label(actuals.as_of)}'
        )
        how = "Give each crew a line, with its name in a column named crew."
        kind, outcome = (warning, ", so it is taken to be 0.") if crew.helps else (error, ".")
        yield kind(WORKFORCE.name, "every crew is counted", f"{lacks}{outcome} {how}")
