"""Whether the planner's own figures fit together: a family's with its items', old with new."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from data_contracts.checks.checkpoints import place
from data_contracts.findings import Finding, error, warning
from data_contracts.reconcile.forecasts import family_of
from data_contracts.tables import FORECAST
from mpdr_core.arrays import Flags
from mpdr_core.forecast.own_forecast import of_items
from mpdr_core.months import label, spans
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Plant
from mpdr_core.wording import counted, figure, listed

ROUNDING = 0.5
RECENT = 12


def doubts_about_forecasts(
    plant: Plant, actuals: Actuals, facts: pd.DataFrame
) -> Iterator[Finding]:
    """In the months that the plan looks at."""
    first = actuals.as_of + 1
    if actuals.family_forecast:
        facts = facts[(facts["table_name"] == FORECAST.name) & (facts["field"] == "quantity")]
        facts = facts[facts["month"].between(first, first + plant.forecast_months - 1)]
        for family, stated in facts.groupby(family_of(facts["item"], plant.items)):
            yield from _of_a_family(plant, actuals, str(family), stated, facts)
    for old, new in plant.items.successions:
        for doubt in _of_a_replacement(plant, actuals, old, new):
            yield warning(FORECAST.name, "fits the replacements", doubt)


def _of_a_family(
    plant: Plant, actuals: Actuals, family: str, stated: pd.DataFrame, facts: pd.DataFrame
) -> Iterator[Finding]:
    """The first month whose figure cannot be shared, and those that leave nothing to share."""
    items, first, months = plant.items, actuals.as_of + 1, plant.forecast_months
    rows, names = items.members[family], np.array(items.names)
    given = of_items(items, actuals.forecast, first, months)[rows]
    is_open = np.isnan(given) & items.on_sale(first, months)[rows]
    own, total = np.nansum(given, axis=0), actuals.family_forecast[family].over(first, months)
    is_over, is_short = own > total + ROUNDING, (own < total - ROUNDING) & ~is_open.any(axis=0)
    for t in np.flatnonzero(is_over | is_short)[:1]:
        row = next(stated[stated["month"] == first + t].itertuples())
        files = facts["file"][(facts["month"] == first + t) & facts["item"].isin(names[rows])]
        where = f" in {listed(files.unique())}" if len(files) else ""
        advice = ". Raise it, or lower theirs."
        if is_short[t]:
            advice = ", and no other item is on sale to take the rest. Clear one or the other."
        detail = (
            f'{place(row)}: the forecast of "{family}" in {label(first + t)} is '
            f"{figure(total[t])}, but its items' figures{where} add up to {figure(own[t])}{advice}"
        )
        yield error(FORECAST.name, "items fit their family", detail)

    has_sold = (actuals.sales[rows, -RECENT:] > 0).any(axis=1, keepdims=True)
    if (starved := is_open & has_sold & (np.abs(total - own) <= ROUNDING)).any():
        which = listed(names[rows][starved.any(axis=1)])
        detail = (
            f'The forecast of "{family}" leaves nothing for {which} '
            f"in {spans(first + np.flatnonzero(starved.any(axis=0)))}, so no demand is planned "
            "then. If that figure is only a subtotal, clear it."
        )
        yield warning(FORECAST.name, "a family's figure reaches its items", detail)


def _of_a_replacement(plant: Plant, actuals: Actuals, old: int, new: int) -> Iterator[str]:
    items, first, months = plant.items, actuals.as_of + 1, plant.forecast_months
    typed = actuals.forecast.over(first, months)
    is_launched = first + np.arange(months) >= items.first_month[new]
    was, now = (f'"{items.names[row]}"' for row in (old, new))

    def units(row: int, when: Flags) -> str:
        return counted(round(np.nansum(typed[row, when])), "unit")

    if (passed := is_launched & (typed[old] > 0)).any():
        has_own = (typed[new, passed] > 0).any()
        beside = f"on top of its own {units(new, passed)}" if has_own else "as all of its demand"
        yield (
            f"Your forecast of {was} in {spans(first + np.flatnonzero(passed))}, "
            f"{units(old, passed)}, counts for {now}, which replaces it, {beside}. If that is not "
            f"meant, clear those months of {was}."
        )
    if (early := ~is_launched & (typed[new] > 0)).any():
        yield (
            f"Your forecast has {units(new, early)} of {now} in "
            f"{spans(first + np.flatnonzero(early))}, before it replaces {was}. "
            "They are planned for."
        )
    if (family := items.family[old]) != items.family[new] and family in actuals.family_forecast:
        yield (
            f'{now} replaces {was}, but is not of the family "{family}". So its demand comes on '
            "top of that family's forecast."
        )
