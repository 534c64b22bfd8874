"""Items that will run short, and the crews and machines that are overloaded."""

from collections.abc import Iterator
from typing import NamedTuple, SupportsIndex

import numpy as np

from mpdr_core.arrays import Flags, Floats
from mpdr_core.model.plan import Plan
from mpdr_core.model.statement import Statement
from mpdr_core.months import in_words
from mpdr_core.review.attention.concern import NOTICEABLE, Concern, worth_sold
from mpdr_core.review.attention.materials import lacking_materials
from mpdr_core.wording import counted, figure, joined, listed

GROWTH = "headcount", "net_hires"
HEAVY_OVERTIME = 0.1
"""Of a crew's regular hours."""


def shortages_and_overloads(plan: Plan) -> Iterator[Concern]:
    """A resource that is full is also worth the shortages of the months in which it is."""
    problem, room = plan.problem, _Room.of(plan)
    owed, worth = (-plan.closing_stock).clip(0), worth_sold(problem)
    is_full, caused = room.hours <= 0, np.zeros(len(room.hours))
    is_short = owed + plan.lost >= NOTICEABLE

    def lacking(row: int, months: Flags) -> float:
        return float((owed[row] * months).max() + plan.lost[row] @ months)

    for row in np.flatnonzero(is_short.any(axis=1)).tolist():
        months, name = np.flatnonzero(is_short[row]), problem.items.names[row]
        units = lacking(row, is_short[row])
        causes, full = _causes(plan, row, is_short[row], units, room)
        caused += [lacking(row, each) * worth[row] for each in full]
        is_full |= full
        what = "runs short by" + " up to" * (len(months) > 1)
        what = "loses sales of" if plan.lost[row].any() else what
        said = f'"{name}" {what} {counted(round(units, 1), "unit")} {_when(plan, months)}.'
        detail = " ".join([said, *causes])
        yield Concern("short", name, plan.months[months[0]], units, units * worth[row], detail)
    yield from _overloads(plan, is_full, caused)


class _Room(NamedTuple):
    """The `hours` that each crew, and then each machine, has left: 0 at its limit.

    `is_stocked_up` are the items and months in which a limit on stock allows no more, and
    `may_grow` the crews that are below their most.
    """

    hours: Floats
    is_stocked_up: Flags
    is_frozen: Flags
    may_grow: Flags

    @classmethod
    def of(cls, plan: Plan) -> "_Room":
        stated, crews = Statement.of(plan.problem, plan.decisions), len(plan.problem.plant.crews)
        hours = np.full((plan.problem.load.shape[2], plan.problem.months), np.inf)
        rows = {"spare_hours": slice(crews), "machine_hours": slice(crews, None)}
        is_stocked_up = np.zeros(plan.demand.shape, bool)
        for limit in stated.limits:
            room = stated.room(limit)
            if (own := rows.get(limit.quantity)) is not None:
                hours[own] = np.fmin(hours[own], np.where(room <= limit.near, 0, room * limit.size))
            elif limit.quantity in ("closing_stock", "stored"):
                binds = (plan.problem.items.space[:, None] > 0) | (limit.quantity != "stored")
                is_stocked_up |= (room <= limit.near) & np.isfinite(limit.high) & binds
        frozen = plan.problem.situation.committed("production", plan.problem.months)
        below = {x: plan.figures[x] < plan.problem.range_of(x)[1] - 1e-6 for x in GROWTH}
        may_grow = below["headcount"] & np.maximum.accumulate(below["net_hires"], axis=1)
        return cls(hours, is_stocked_up, ~np.isnan(frozen), may_grow)


def _causes(
    plan: Plan, row: int, is_short: Flags, units: float, room: _Room
) -> tuple[list[str], Flags]:
    """What held the item back in each short month, and where no more of it would have fitted."""
    problem, batch = plan.problem, np.fmax(plan.problem.items.batch[row], 1) * plan.problem.whole
    with_components = problem.plant.bill.exploded((np.arange(len(problem.items)) == row) * 1.0)
    rows = np.flatnonzero(with_components)
    is_shut = problem.hours_per_worker == 0
    load = np.einsum("i,itk->kt", with_components[rows], problem.load[rows])
    is_frozen, is_settled = room.is_frozen[row], is_short & ~problem.may_build[row]
    step = batch if units >= batch else min(batch, 1)
    is_tight = (room.hours <= load * step * (1 - 1e-6)) & (load > 0)
    full = is_tight & is_short & ~is_settled
    crews = len(problem.plant.crews)
    # A crew that may grow is only sized to what a full machine allows.
    full[:crews] &= ~(room.may_grow & full[crews:].any(axis=0))
    are_people_frozen = full[:crews].any(axis=0) & (
        np.arange(problem.months) < problem.situation.frozen_months
    )
    if units < batch > 1:
        choice = f"it is built in batches of {figure(batch)}, and the plan adds none for that"
    elif (problem.stock_cost.target[row, is_short] < 0).all():
        choice = "holding it costs more than delivering it late, so it is made to order"
    else:
        choice = "hours could be had, but the plan accepts that to save other costs"
    lacking = lacking_materials(plan, row) & is_short & ~is_settled
    materials = np.array(problem.plant.bill.materials.names)[lacking.any(axis=1)]
    full[:crews] &= ~(room.may_grow & lacking.any(axis=0))
    where = joined([_where(plan, at) for at in np.flatnonzero(full.any(axis=1))] or [""])
    is_held = is_settled | full.any(axis=0) | lacking.any(axis=0)
    before = _leading_up(is_held, is_tight.any(axis=0) | ~problem.may_build[row])
    limits = [
        (is_settled & is_shut, "The plant is shut"),
        (is_settled & is_frozen & ~is_shut, "Its production is frozen"),
        (is_settled & ~is_frozen & ~is_shut, "Its production is pinned"),
        (lacking.any(axis=0), f"There is no more of {listed(materials.tolist() or [''], 3)}"),
        (full.any(axis=0), f"There are no hours to spare {where}"),
        (are_people_frozen, "People are frozen"),
        (room.is_stocked_up[row] & before, "A limit on stock keeps more from being built ahead"),
    ]
    causes = ["It is behind already."] * bool(is_short[0] and problem.opening_stock[row] < 0)
    causes += [f"{words} {_then(plan, x, is_short)}." for x, words in limits if x.any()]
    if (is_short & ~is_held).any():
        causes.append(f"Otherwise, {choice}." if is_held.any() else f"{choice.capitalize()}.")
    return causes, full


def _leading_up(months: Flags, is_blocked: Flags) -> Flags:
    """The months before these, back to the last in which more could have been built."""
    before = np.append(months[1:], False)
    for t in reversed(range(len(months) - 1)):
        before[t] |= before[t + 1] and is_blocked[t + 1]
    return before


def _overloads(plan: Plan, is_full: Flags, caused: Floats) -> Iterator[Concern]:
    problem, q = plan.problem, plan.figures
    terms, names = problem.terms, _resources(plan)
    overtime = np.vstack([q["overtime_hours"], *q.get("machine_overtime", ())])
    regular = np.vstack([q["regular_hours"], terms.machines.hours])
    rates = np.vstack(
        [np.maximum(terms.hours.overtime_cost, problem.hourly_wage), terms.machines.overtime_cost]
    )
    is_heavy = overtime >= np.maximum(HEAVY_OVERTIME * regular, NOTICEABLE)
    is_loaded = np.einsum("itk,it->kt", problem.load, plan.production) > 0
    is_full = is_full & is_loaded
    for row in np.flatnonzero((is_heavy | is_full).any(axis=1)):
        months = np.flatnonzero(is_heavy[row] | is_full[row])
        hours = float(overtime[row, months].sum())
        who = "The plant" if row == 0 and not problem.settings.crews else f'"{names[row]}"'
        said = []
        if hours >= NOTICEABLE:
            said.append(f"works {counted(round(hours), 'hour')} of overtime {_when(plan, months)}")
        if is_full[row].any():
            when = _then(plan, is_full[row], (is_heavy | is_full)[row] & bool(said))
            said.append(f"has no hours to spare {when}")
        detail = f"{who} {', and '.join(said)}." + " That leaves items short." * bool(caused[row])
        value = float(overtime[row, months] @ rates[row, months]) + caused[row]
        yield Concern("overload", names[row], plan.months[months[0]], hours, value, detail)


def _resources(plan: Plan) -> list[str]:
    return [*(crew.name for crew in plan.problem.plant.crews), *plan.problem.settings.machines]


def _where(plan: Plan, resource: SupportsIndex) -> str:
    name = _resources(plan)[resource]
    if name in plan.problem.settings.machines:
        return f"on {name}"
    return f"in {name}" if plan.problem.settings.crews else "in the plant"


def _then(plan: Plan, months: Flags, named: Flags) -> str:
    """The months, unless they are those that have just been `named`."""
    return "then" if (months == named).all() else _when(plan, np.flatnonzero(months))


def _when(plan: Plan, columns: np.ndarray) -> str:
    months = plan.months[0] + columns
    if columns[-1] - columns[0] < len(columns):
        return f"in {in_words(months)}"
    return f"in {len(columns)} of the months from {in_words(months)}"
