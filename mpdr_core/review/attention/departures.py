"""Sales beside what was expected of them: how far off they are, and the shock that would fit."""

from dataclasses import dataclass, replace

import numpy as np

from mpdr_core.arrays import Flags, PerItem
from mpdr_core.model.problem import Problem
from mpdr_core.months import Month, label, spans
from mpdr_core.plant.shocks import with_shocks
from mpdr_core.review.attention.concern import Concern, Offer, worth_sold
from mpdr_core.wording import AT_A_TERMINAL, argument, counted, listed

LEAST_CHANGE = 0.1
LEAST_STAKE = 0.01
"""Of a month's hours of work, or of its sales in money."""
MOST_TIMES = 3
"""A rise to more than so many times is given in units, since a percentage of little says little."""
MOST_OF_IT, UNLIKE_THE_REST = 0.7, 3


@dataclass(frozen=True)
class Departure:
    """Of the items in `rows`, in a month. Both figures are known there.

    Of what is `expected`, shocks have `added` some in units, which no percentage scales.
    """

    problem: Problem
    sold: PerItem
    expected: PerItem
    rows: Flags
    added: PerItem | float = 0

    def against(self, usual: PerItem, month: Month) -> "Departure":
        """That demand instead, under the shocks of that month."""
        items, shocks = self.problem.items, self.problem.situation.shocks
        percents = tuple(each for each in shocks if each.unit == "percent")
        expected, scaled = (
            with_shocks(np.nan_to_num(usual)[:, None], month, items, x)[:, 0]
            for x in (shocks, percents)
        )
        return replace(self, expected=expected, added=expected - scaled)

    def of(self, rows: Flags) -> "Departure":
        return replace(self, rows=self.rows & rows)

    def total(self, units: PerItem) -> float:
        return float(units[self.rows].sum())

    def hours(self, units: PerItem) -> float:
        return self.total(self.problem.plant.labour * units)

    @property
    def miss(self) -> float:
        """In hours, as are its `times` and its `change`."""
        return self.hours(self.sold - self.expected)

    @property
    def times(self) -> float:
        return max(self.hours(self.sold), 0) / max(self.hours(self.expected), 1e-9)

    @property
    def change(self) -> float:
        return self.miss / max(self.hours(self.expected), 1e-9)

    @property
    def value(self) -> float:
        return abs(self.total(worth_sold(self.problem) * (self.sold - self.expected)))

    @property
    def matters(self) -> bool:
        """Small counts stray by chance, and small items move no plan."""
        usual, units = self.problem.outlook.usual.mean(axis=1), self.total(self.expected)
        stakes = (
            abs(self.miss) >= LEAST_STAKE * self.problem.plant.labour @ usual,
            self.value >= LEAST_STAKE * worth_sold(self.problem) @ usual > 0,
        )
        is_no_chance = self.total(np.abs(self.sold - self.expected)) > 3 * np.sqrt(units) + 2
        return bool(any(stakes) and is_no_chance and abs(self.change) > LEAST_CHANGE)

    def expects_as_much_as(self, other: "Departure") -> bool:
        own = self.hours(self.expected)
        return abs(self.hours(other.expected) - own) <= LEAST_CHANGE * own

    def is_beyond(self, deviations: float, scatter: float = 0) -> bool:
        """Of the forecast's usual miss on these items together, with any further log `scatter`."""
        hours = np.where(self.rows, self.problem.plant.labour * self.expected, 0)
        spread = self.problem.outlook.misses.total_spread(hours[:, None]).item()
        return bool(abs(np.log(max(self.times, 1e-3))) > deviations * np.hypot(spread, scatter))

    def narrowed(self) -> "Departure":
        """To the item or the family that makes most of it, if the others are far less off."""
        items = self.problem.items
        misses = np.where(self.rows, self.problem.plant.labour * (self.sold - self.expected), 0)
        worst = np.arange(len(items)) == np.argmax(misses * np.sign(self.miss))
        for rows in worst, *items.members.values():
            part, rest = self.of(rows), self.of(~rows)
            is_most = part.miss * self.miss >= MOST_OF_IT * self.miss**2
            if (
                is_most
                and rest.rows.any()
                and abs(part.change) > UNLIKE_THE_REST * abs(rest.change)
            ):
                return part
        return self

    @property
    def named(self) -> tuple[tuple[str, ...], str]:
        """Its items or its family, or neither for the plant. One with no demand may be lacking."""
        items = self.problem.items
        has_demand = self.problem.outlook.demand.any(axis=1) | self.rows
        if self.rows[has_demand].all():
            return (), ""
        for family, rows in items.members.items() if self.rows.sum() > 1 else ():
            if np.array_equal(rows & has_demand, self.rows):
                return (), family
        return tuple(items.names[row] for row in np.flatnonzero(self.rows)), ""

    @property
    def whose(self) -> str:
        items, family = self.named
        return f'the family "{family}"' if family else listed(items) or "all items"

    @property
    def in_words(self) -> str:
        """``48% below``."""
        if self.times <= MOST_TIMES:
            return f"{abs(self.times - 1):.0%} {'below' if self.times < 1 else 'above'}"
        return f"{counted(round(self.total(self.sold - self.expected)), 'unit')} above"

    def concern(self, kind: str, month: Month, said: str) -> Concern:
        (items, family), units = self.named, self.total(self.sold - self.expected)
        subject = family or (items[0] if len(items) == 1 else None)
        return Concern(kind, subject, month, units, self.value, said)

    def with_offer(self, concern: Concern, condition: str, months: range) -> Concern:
        """Of the shock that would bring what is expected to what was sold."""
        items, family = self.named
        scaled = self.hours(self.expected - self.added)
        share = self.miss / scaled if scaled > 0 else np.inf
        # Several items that are named would each get the same units, so they keep a percentage.
        if -1 <= share <= MOST_TIMES - 1 or (len(items) > 1 and scaled > 0):
            change = size = f"{max(share, -1):+.0%}"
        else:
            units = self.total(self.sold - self.expected) / max(len(items), 1)
            change = f"{np.copysign(max(abs(units), 1), units):+.0f}"
            size = f"{change} units a month" + " each" * (len(items) > 1)
        offer = Offer(change, items, family, label(months[0]), len(months))
        advice = f"{condition} try {size} on {self.whose} in {spans(months)} as a what-if."
        return concern._replace(detail=f"{concern.detail} {advice}{_command(offer)}", offer=offer)


def _command(offer: Offer) -> str:
    whose = [f"--item={argument(name)}" for name in offer.items]
    whose += [f"--family={argument(offer.family)}"] * bool(offer.family)
    when = f"--from {offer.first_month} --months {offer.months}"
    options = " ".join([f"--change={offer.change}", *whose, when])
    return f'{AT_A_TERMINAL}mpdr shock {options} --reason "say why"'
