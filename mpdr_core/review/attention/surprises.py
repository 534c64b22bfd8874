"""Sales that are far from what the plan expects, last month's or this month's so far."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace

import numpy as np

from mpdr_core.arrays import Flags, Floats, PerItem
from mpdr_core.forecast.history import missed_sales
from mpdr_core.forecast.stock_outs import out_of_stock
from mpdr_core.model.problem import Problem
from mpdr_core.months import Month, in_words, label
from mpdr_core.plant.shocks import Shock
from mpdr_core.review.attention.concern import NOTICEABLE, Concern, worth_sold
from mpdr_core.review.attention.departures import LEAST_CHANGE, Departure
from mpdr_core.wording import figure

FAR_FOR_ALL, FAR_FOR_ONE = 1.4, 2.0
"""In half-widths of the band. One item among many strays further by chance than their total."""
FAR_FOR_A_FAMILY, FAR_FOR_A_SHOCK, STILL_DOWN, FAR_SO_FAR = 3.5, 2.5, 2.0, 2.5
"""In deviations of the forecast's miss."""
MOST_PARTS = 3
MONTHS_TO_TRY = 3
FEWEST_DAYS, LEAST_SO_FAR, SHORT_MONTH = 5, 0.2, 0.75
"""The open month is judged from that working day, if that far off, and unless it is that short."""


@dataclass(frozen=True)
class Expected:
    """One month's forecast, as the outlook had it: each item's figures, then the total's."""

    demand: Floats
    low: Floats
    high: Floats
    usual: Floats
    statistical: Floats


def alerts(problem: Problem, expected: Expected | None) -> list[Concern]:
    """Without what was `expected` of last month, it has no surprises."""
    found, is_told = list(far_off_so_far(problem)), np.zeros(len(problem.items), bool)
    for concern, rows in _misfit_shocks(problem):
        if not any(concern.offer == each.offer for each in found):
            found.append(concern)
        is_told |= rows
    return found + (_surprises(problem, expected, is_told) if expected else [])


def _surprises(problem: Problem, expected: Expected, is_told: Flags) -> list[Concern]:
    """The total if it surprised; or else the families and the items that did, worth most first.

    An item that `is_told` of already, or was held back by its stock, counts as sold to forecast.
    """
    items, month = problem.items, problem.first_month - 1
    sold, planned, low, high, usual, statistical = (
        _passed_on(problem, units[: len(items)], month)
        for units in (problem.situation.actuals.sales[:, -1], *astuple(expected))
    )
    is_known = ~np.isnan(planned)
    whole = Departure(problem, sold, planned, is_known)
    # A shock may have been declared since.
    is_shocked = _under(problem, problem.situation.shocks)
    demand = np.where(is_shocked, whole.against(usual, month).expected, planned)
    is_explained = is_told | _was_out(problem) & (sold < demand)
    whole = Departure(problem, sold, demand, is_known & ~is_explained)
    low, high = (end + demand - planned for end in (low, high))
    shift = (np.where(is_explained, sold, demand) - planned)[is_known].sum()
    total, least, most = sold[is_known].sum(), expected.low[-1] + shift, expected.high[-1] + shift

    def flagged(part: Departure, whose: str, units: float, forecast: str) -> Concern:
        said = f"{whose} in {label(month)} were {figure(units)}, far outside the last forecast's"
        concern = part.concern("surprise", month, f"{said} {forecast}.")
        ahead, *later = (
            part.against(_as_planned(problem, statistical, t), problem.first_month + t)
            for t in range(MONTHS_TO_TRY)
        )
        if not all(map(ahead.expects_as_much_as, later)):
            advice = "The months ahead have figures or shocks of their own, so check those."
            return concern._replace(detail=f"{concern.detail} {advice}")
        if ahead.change * np.sign(part.change) < LEAST_CHANGE:
            return concern._replace(
                detail=f"{concern.detail} The months ahead are planned at that level."
            )
        condition = "If you expect that to last three more months and then pass,"
        return ahead.with_offer(concern, condition, range(month, month + 1 + MONTHS_TO_TRY))

    if _is_far(total, least, most, FAR_FOR_ALL) and whole.matters:
        band = f"{max(least, 0):,.0f} to {most:,.0f}"
        return [flagged(whole.narrowed(), "Total sales", total, band)]
    found, is_left = [], _is_far(sold, low, high, FAR_FOR_ONE) & whole.rows
    for part in map(whole.of, items.members.values()):
        if part.rows.sum() > 1 and part.matters and part.is_beyond(FAR_FOR_A_FAMILY):
            forecast = figure(part.total(demand), 0)
            found.append(
                flagged(part.narrowed(), f"Sales of {part.whose}", part.total(sold), forecast)
            )
            is_left &= ~part.narrowed().rows
    for row in np.flatnonzero(is_left):
        if (part := whole.of(np.arange(len(items)) == row)).matters:
            band = f"{max(low[row], 0):,.0f} to {high[row]:,.0f}"
            found.append(flagged(part, f'Sales of "{items.names[row]}"', sold[row], band))
    return sorted(found, key=lambda each: -each.value)[:MOST_PARTS]


def _misfit_shocks(problem: Problem) -> Iterator[tuple[Concern, Flags]]:
    """Last month's that had the wrong size, or end while sales are down, with the items meant."""
    situation, month = problem.situation, problem.first_month - 1
    usual = problem.outlook.misses.forecast[:, -1] / problem.plant.labour
    is_original = problem.items.original == np.arange(len(usual))
    usual = _passed_on(problem, np.where(is_original, usual, 0), month)
    sold = _passed_on(problem, situation.actuals.sales[:, -1], month)
    whole = Departure(problem, sold, usual, ~np.isnan(usual) & ~_was_out(problem))

    longest: dict[frozenset[str], Shock] = {}
    for shock in sorted(situation.shocks, key=lambda each: each.span.stop):
        if month in shock.span:
            longest[frozenset(shock.items)] = shock
    for shock in longest.values():
        seen, after = whole.of(_under(problem, (shock,))), shock.span.stop
        were = f"sales of {seen.whose} in {label(month)} were {seen.in_words} the usual"
        off, later = seen.against(usual, month), seen.against(usual, after)
        if after > problem.first_month and off.matters and off.is_beyond(FAR_FOR_A_SHOCK):
            allowed, part = replace(seen, sold=off.expected).in_words, off.narrowed()
            said = f'The shock "{shock.reason}" does not fit: {were}; the plan has {allowed}.'
            concern = part.concern("shock_size", month, said)
            yield part.with_offer(concern, "If that goes on,", range(month, after)), part.rows
        is_down = max(shock.change, seen.change, later.change) < 0
        is_ending = after <= problem.first_month + 1
        if is_ending and is_down and later.matters and later.is_beyond(STILL_DOWN):
            said = (
                f'The shock "{shock.reason}" is over after {label(after - 1)}, and the plan counts '
                f"on a recovery. But {were}."
            )
            part, months = later.narrowed(), range(after, after + MONTHS_TO_TRY)
            concern = part.concern("shock_ending", after, said)
            yield part.with_offer(concern, "If they stay down,", months), part.rows


def far_off_so_far(problem: Problem) -> Iterator[Concern]:
    """The open month, if it heads for far more or less work than planned, at the usual pace.

    Open orders may all be due late in it, so it must be far off its forecast without them too.
    """
    month, so_far, outlook = (
        problem.first_month,
        problem.situation.actuals.open_month,
        problem.outlook,
    )
    if so_far is None or so_far.days < FEWEST_DAYS or _has_a_shutdown(problem):
        return
    sold, demand = (_passed_on(problem, x, month) for x in (so_far.sold, problem.demand[:, 0]))
    off = Departure(problem, sold / so_far.usual_share, demand, np.ones(len(sold), bool))
    unbooked = off.against(outlook.usual[:, 0], month)
    if off.change * unbooked.change > 0 and all(
        abs(x.change) >= LEAST_SO_FAR and x.matters and x.is_beyond(FAR_SO_FAR, so_far.scatter)
        for x in (off, unbooked)
    ):
        said = (
            f"At the pace of its first {figure(so_far.days)} working days, {in_words([month])} "
            f"will end {off.in_words} the plan's demand."
        )
        part = unbooked.narrowed()
        lasts = all(
            part.expects_as_much_as(
                part.against(_as_planned(problem, outlook.statistical[:, 0], t), month + t)
            )
            for t in range(1, MONTHS_TO_TRY)
        )
        months = range(month, month + (MONTHS_TO_TRY if lasts else 1))
        concern = off.of(part.rows).concern("open_month", month, said)
        yield part.with_offer(concern, "If the export is whole, and that goes on,", months)


def stock_outs(problem: Problem) -> Iterator[Concern]:
    """Those of last month that the forecast makes good. The item may as well have been dropped."""
    month, actuals = problem.first_month - 1, problem.situation.actuals
    missed = _passed_on(problem, missed_sales(problem.situation)[:, -1], month)
    sold, worth = _passed_on(problem, actuals.sales[:, -1], month), worth_sold(problem)
    for row in np.flatnonzero((missed >= NOTICEABLE) & (missed > LEAST_CHANGE * sold)):
        name = problem.items.names[row]
        detail = (
            f'"{name}" ended {in_words([month])} without stock, and sold {figure(sold[row])} of a '
            f"usual {figure(sold[row] + missed[row], 0)}. The plan takes it that customers still "
            "want that much. If it is being dropped, give it a last month in the item list."
        )
        yield Concern("stock_out", name, month, missed[row], missed[row] * worth[row], detail)


def _as_planned(problem: Problem, statistical: PerItem, t: int) -> PerItem:
    """A month's forecast, if the planner had overridden it as much as the plan's month `t`."""
    outlook = problem.outlook
    t = min(t, outlook.usual.shape[1] - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        lift = np.where(
            outlook.by_planner[:, t], outlook.usual[:, t] / outlook.statistical[:, t], 1
        )
        return np.where(np.isfinite(statistical * lift), statistical * lift, outlook.usual[:, t])


def _has_a_shutdown(problem: Problem) -> bool:
    """Then it is not known which days are worked."""
    return bool(
        problem.hours_per_worker[0] < SHORT_MONTH * np.median(problem.hours_per_worker_ahead)
    )


def _is_far(sold: Floats, low: Floats, high: Floats, half_widths: float) -> Flags:
    low = np.where(low > 0, low, np.minimum(high, 1) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        middle, reach = np.sqrt(low * high), np.sqrt(high / low) ** half_widths
        return np.asarray((sold < middle / reach) | (sold > middle * reach))


def _passed_on(problem: Problem, units: PerItem, month: Month) -> PerItem:
    """So that it is no news which of an old item and its successor has sold."""
    return problem.items.passed_on(units[:, None], month)[:, 0]


def _under(problem: Problem, shocks: tuple[Shock, ...]) -> Flags:
    """In the last month."""
    cells = [each.cells(problem.items, problem.first_month - 1, 1)[:, 0] for each in shocks]
    return np.asarray(np.any([np.zeros(len(problem.items), bool), *cells], axis=0))


def _was_out(problem: Problem) -> Flags:
    items = problem.items
    return np.asarray(out_of_stock(items, problem.situation.actuals)[items.original, -1])
