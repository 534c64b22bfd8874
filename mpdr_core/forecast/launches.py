"""New items: the stock that those they replace have left, and the work that they add."""

from collections.abc import Iterator

import numpy as np

from mpdr_core.arrays import ItemMonths
from mpdr_core.months import label
from mpdr_core.plant.opening_stock import opening_stock
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted, figure

MOST_NAMED = 5


def old_stock_first(situation: Situation, booked: ItemMonths, unbooked: ItemMonths) -> ItemMonths:
    """What to add to the unbooked demand, so that a replaced item sells out before its successor.

    It sells what its own demand leaves of its stock and its frozen supply, until any last month.
    """
    items, moved = situation.plant.items, np.zeros_like(unbooked)
    if not items.successions:
        return moved
    months = situation.first_month + np.arange(unbooked.shape[1])
    frozen = [situation.committed(name, len(months)) for name in ("production", "subcontracted")]
    stock = opening_stock(situation, np.zeros(len(items))).quantity
    spare = (stock + np.nansum(frozen, axis=(0, 2)) - (booked + unbooked).sum(axis=1)).clip(0)
    if situation.plant.settings.plan.whole_numbers:
        spare = np.floor(spare + 1e-9)
    for old, new in items.successions:
        is_due = (months >= items.first_month[new]) & ~(months > items.last_month[old])
        later = (items.original == items.original[old]) & (
            items.first_month >= items.first_month[new]
        )
        wanted = (unbooked + moved)[later] * is_due
        sold = np.diff(np.minimum(wanted.sum(axis=0).cumsum(), spare[old]), prepend=0)
        moved[later] -= np.diff(np.minimum(wanted.cumsum(axis=0), sold), axis=0, prepend=0)
        moved[old] += sold
    return moved


def launch_notes(situation: Situation, demand: ItemMonths, moved: ItemMonths) -> Iterator[str]:
    """Both are of the plan's months. `moved` is what `old_stock_first` gave."""
    plant, items = situation.plant, situation.plant.items
    own_hours = plant.labour.copy()
    for old, new in items.successions:
        own_hours[new] -= plant.labour[old]
    units = demand.sum(axis=1)
    has_sold = (situation.actuals.sales > 0).any(axis=1)
    is_new = (items.first_month >= situation.first_month) | (np.array(items.like) != "") & ~has_sold
    added = own_hours * units
    rows = sorted(np.flatnonzero(is_new & (units > 0)), key=lambda row: -abs(added[row]))
    for row in rows[:MOST_NAMED]:
        yield (
            f'The launch of "{items.names[row]}" {_adds(added[row])} in '
            f"{situation.when(demand[row] > 0)}: {counted(round(units[row]), 'unit')}"
            f"{_basis(situation, int(row))}."
        )
    if rest := rows[MOST_NAMED:]:
        yield f"The launch of {counted(len(rest), 'other item')} {_adds(added[rest].sum())}."
    for old, new in items.successions:
        if (moved[old] > 0).any():
            yield (
                f'What is left of "{items.names[old]}" is sold in place of "{items.names[new]}": '
                f"{counted(round(moved[old].clip(0).sum(), 1), 'unit')} in "
                f"{situation.when(moved[old] > 0)}. If it will not sell, give it a last month in "
                "the item list."
            )


def _adds(hours: float) -> str:
    amount = counted(round(abs(hours)), "hour") if round(hours) else "no hours"
    return f"{'saves' if round(hours) < 0 else 'adds'} {amount} of work"


def _basis(situation: Situation, row: int) -> str:
    items = situation.plant.items
    if old := items.replaces[row]:
        return f', in place of "{old}" from {label(int(items.first_month[row]))}'
    if not items.like[row]:
        return ""
    share = figure(100 * np.nan_to_num(items.like_share[row], nan=1))
    goes_on = bool(np.isnan(items.ends[items.row[items.like[row]]]))
    return f', at {share}% of the sales of "{items.like[row]}"' + " and on top of them" * goes_on
