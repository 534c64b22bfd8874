"""Plans that were not built, and forecasts that are always off one way."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mpdr_core.arrays import Flags, Integers, ItemMonths
from mpdr_core.model.problem import Problem
from mpdr_core.months import in_words
from mpdr_core.review.attention.concern import NOTICEABLE, Concern, worth_held, worth_sold
from mpdr_core.wording import counted, figure

UNDER_PLAN = 0.1
ONE_WAY = ((6, 0.0), (3, 0.25))
"""So many months in a row, each off by more than this share of its forecast, are seldom chance."""
LEAST_BIAS = 0.1


@dataclass(frozen=True)
class TrackRecord:
    """The last closed months beside the plans that decided them. NaN is not known."""

    demand: ItemMonths
    sales: ItemMonths
    planned_production: ItemMonths
    production: ItemMonths


def not_built(problem: Problem, record: TrackRecord) -> Iterator[Concern]:
    """In the last month: of each item, and of the plant if it has several."""
    planned, built = _with_total(record.planned_production, record.production)
    missing = planned - built
    months = _in_a_row((missing >= NOTICEABLE) & (missing >= UNDER_PLAN * planned))
    values = worth_held(problem) * np.nan_to_num(missing[:-1, -1])
    values, last = np.append(values, values.clip(0).sum()), problem.first_month - 1
    for row, name in _subjects(problem, months > 0):
        whose = "The plant" if name is None else f'"{name}"'
        detail = (
            f"{whose} was {missing[row, -1] / planned[row, -1]:.0%} under its plan in "
            f"{in_words([last])}: {figure(built[row, -1], 1)} of "
            f"{counted(round(planned[row, -1], 1), 'unit')} were built."
        )
        if name is None and (record.planned_production[:, -1] > 0)[np.isnan(built[:-1, -1])].any():
            detail += " Items with no record are left out."
        detail += f" That makes {months[row]} months in a row." * bool(months[row] > 1)
        yield Concern("not_built", name, last, missing[row, -1], values[row], detail)


def bias(problem: Problem, record: TrackRecord) -> Iterator[Concern]:
    """Its amount is the forecast less sales, in a mean month of those in a row."""
    forecast, sold = _with_total(record.demand, record.sales)
    worth, last = worth_sold(problem), problem.first_month - 1
    for way, sign in ("above", 1), ("below", -1):
        off, months = sign * (forecast - sold), np.zeros(len(sold), int)
        for least, share in ONE_WAY:
            run = _in_a_row((off >= NOTICEABLE) & (off > share * forecast))
            months = np.maximum(months, run * (run >= least))
        for row, name in _subjects(problem, months > 0):
            span = slice(-months[row], None)
            expected, miss = forecast[row, span].mean(), off[row, span].mean()
            if miss < LEAST_BIAS * expected:
                continue
            by_item = np.nan_to_num(off[:-1, span]).mean(axis=1) if name is None else None
            value = miss * worth[row] if by_item is None else abs(worth @ by_item)
            means = (figure(x, int(x < 100)) for x in (expected, sold[row, span].mean()))
            whose = "The total forecast" if name is None else f'The forecast of "{name}"'
            detail = (
                f"{whose} has been {way} sales for {months[row]} months in a row: "
                f"{' against '.join(means)} a month."
            )
            yield Concern("bias", name, last, sign * miss, value, detail)


def _with_total(planned: ItemMonths, actual: ItemMonths) -> tuple[ItemMonths, ItemMonths]:
    """A last row has the sum of the items for which both are known."""
    is_known = ~np.isnan(planned + actual)
    first, second = (np.vstack([x, x.sum(axis=0, where=is_known)]) for x in (planned, actual))
    return first, second


def _in_a_row(holds: Flags) -> Integers:
    """For how many of the last months each row has held without a break."""
    return np.asarray(np.cumprod(holds[:, ::-1], axis=1).sum(axis=1))


def _subjects(problem: Problem, rows: Flags) -> Iterator[tuple[int, str | None]]:
    names = problem.items.names
    yield from ((int(row), names[row]) for row in np.flatnonzero(rows[:-1]))
    if rows[-1] and rows[:-1].sum() != 1:
        yield len(names), None
