"""A simulated plant whose truth is known."""

from dataclasses import fields

import numpy as np
import pytest

from mpdr_core.arrays import Dated
from mpdr_core.months import parse_month
from mpdr_core.plant.actuals import Actuals
from mpdr_core.plant.items import Items, Plant
from mpdr_core.plant.settings import ModelSettings


class Simulation:
    """Four items over five years: learning 0.88, turnover 1.5%, U = 0.9 - 3 / (m + 24).

    The plant's settings are the defaults, so every prior is wrong. The arrays of `actuals` may be
    changed in place. `slump` is the share of sales lost in the last year, with nobody laid off.
    """

    turnover = 0.015
    first_month = parse_month("2020-01")

    def __init__(self, seed=0, months=60, learning=0.88, gap=3.0, slump=0.0):
        random = np.random.default_rng(seed)
        self.learning = learning
        self.listed_hours = np.array([170.0, 230.0, 400.0, 70.0])
        self.listed_units = np.array([1800.0, 900.0, 300.0, 2100.0])
        usual = np.array([[60], [35], [15], [80]]) * random.lognormal(0, 0.1, (4, months))
        made = (usual * np.where(np.arange(months) < months - 12, 1, 1 - slump)).round()
        units = self.listed_units[:, None] + made.cumsum(axis=1)
        hours = made * self._curve(units - made / 2) * random.lognormal(0, 0.04, made.shape)
        utilization = 0.9 - gap / (np.arange(1, months + 1) + 24)
        needed = hours.sum(axis=0) / (utilization + random.normal(0, 0.015, months))

        staffed_for = usual.mean(axis=1) @ self._curve(units) / utilization
        headcount = (staffed_for / 160).round()
        before = np.r_[headcount[0], headcount[:-1]]
        quits = random.binomial(before.astype(int), self.turnover).astype(float)
        net_hires = headcount - before + quits
        regular = 160 * headcount
        nothing = Dated(self.first_month, np.empty(0))

        self.utilization = utilization[-1]
        self.cumulative_units = units[:, -1]
        self.hours_per_unit = self._curve(units)[:, -1]
        self.actuals = Actuals(
            first_month=self.first_month,
            sales=made.copy(),
            production=made,
            production_hours=hours,
            stock=np.full(made.shape, np.nan),
            headcount=headcount,
            hires=net_hires.clip(0),
            quits=quits,
            layoffs=(-net_hires).clip(0),
            hours_worked=np.maximum(needed, regular),
            overtime_hours=(needed - regular).clip(0),
            idle_hours=(regular - needed).clip(0),
            forecast=Dated(self.first_month, np.empty((4, 0))),
            calendar=nothing,
        )

    def _curve(self, units):
        doublings = np.log2(units / self.listed_units[:, None])
        return self.listed_hours[:, None] * self.learning**doublings

    def without(self, *columns):
        for column in columns:
            getattr(self.actuals, column)[:] = np.nan
        return self

    def plant(self, **sections):
        settings = {
            "standards_as_of": "2019-12",
            "workforce": {"wage": 25},
            "hours": {"overtime_cost": 0.2},
            "calendar": {"hours_per_month": 160},
        }
        columns = {field.name: np.full(4, np.nan) for field in fields(Items)} | {
            "names": ("A", "B", "C", "D"),
            **dict.fromkeys(["like", "family", "from_family", "from_defaults"], ("",) * 4),
            **dict.fromkeys(["description", "replaces", "supplier"], ("",) * 4),
            "hours_per_unit": self.listed_hours,
            "cumulative_units": self.listed_units,
        }
        given = {key: value for key, value in (settings | sections).items() if value is not None}
        return Plant(ModelSettings(**given), Items(**columns))


@pytest.fixture
def simulate():
    return Simulation
