"""Notional costs that keep a plan steady. They steer it, and are in no published figure."""

from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import expit

from mpdr_core.arrays import CrewMonths, Floats
from mpdr_core.model.expression import Quantity, absolute, convex, positive_part


class Anchor(NamedTuple):
    """Each unit by which a cell departs from its figure costs its price."""

    figures: Floats
    price: Floats

    def cost(self, quantity: Quantity) -> Quantity:
        return absolute(self.price * (quantity - self.figures))


class Shortfall(NamedTuple):
    """Each unit by which a cell is below its figure costs its price."""

    figures: Floats
    price: Floats

    def cost(self, quantity: Quantity) -> Quantity:
        return positive_part(self.price * (self.figures - quantity))


class SmoothOvertime(NamedTuple):
    """The cost of overtime, with its corner rounded off over a `width` of hours.

    An hour more costs from nothing, when many are idle, up to the whole `rate`. Where work and
    regular time are equal, the share of the rate that it costs has these `log_odds`.
    """

    rate: CrewMonths
    width: CrewMonths
    log_odds: CrewMonths

    def cost(self, excess_hours: Quantity) -> Quantity:
        def softplus(hours: Floats) -> tuple[Floats, Floats]:
            score = hours / self.width + self.log_odds
            return self.width * np.logaddexp(0, score), expit(score)

        centre = -self.log_odds * self.width
        return self.rate * convex(softplus, excess_hours, centre, self.width)


class Steadiness(NamedTuple):
    headcount: Anchor
    production: Anchor
    overtime: SmoothOvertime
    later_hires: Shortfall


Cost = TypeVar("Cost", Anchor, SmoothOvertime)


def in_months(cost: Cost, months: slice) -> Cost:
    return type(cost)(*(each[:, months] for each in cost))
