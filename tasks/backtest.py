"""The steps of a backtest. Forecasts and policies are submitted, so they run side by side."""

from collections.abc import Sequence

import numpy as np

from data_contracts.findings import InputRefused, error
from mpdr_core.backtest.accuracy import accuracy
from mpdr_core.backtest.policies import ROLLING
from mpdr_core.backtest.results import Backtest, Track
from mpdr_core.backtest.simulation import Projections, before, recorded, track
from mpdr_core.forecast.outlook import statistical_forecast
from mpdr_core.months import label
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted
from tasks.step import progress, step, submit

LEAST_HISTORY = 3


def months_to_replay(situation: Situation, months: int) -> range:
    actuals = situation.actuals
    sold, counted_people = np.isfinite(actuals.sales[0]).sum(), actuals.of_crews("headcount")
    staffed = np.isfinite(counted_people[:, ::-1]).all(axis=0).cumprod().sum()
    most = int(min(sold - LEAST_HISTORY, staffed - 1))
    if not 1 <= months <= most:
        detail = (
            f"{counted(months, 'month')} cannot be replayed: the records allow {max(most, 0)}. The "
            f"first one needs {LEAST_HISTORY} months of sales and each crew's headcount before it."
        )
        raise InputRefused([error("request", "enough history", detail)])
    return range(actuals.as_of - months + 1, actuals.as_of + 1)


def forecast_each_month(situations: Sequence[Situation], months: range) -> Projections:
    """One forecast a month, long enough for every variant, which all policies then share."""
    progress.info(f"Forecasting each of {counted(len(months), 'month')} from the months before it")
    ahead = max(situation.plant.forecast_months for situation in situations)
    futures = {
        month: submit(
            f"forecast-{label(month)}", statistical_forecast, before(situations[0], month), ahead
        )
        for month in months
    }
    return {month: future.result() for month, future in futures.items()}


def replay_policies(
    situation: Situation, variants: dict[str, Situation], projections: Projections
) -> dict[str, dict[str, Track]]:
    """Every policy's track under "", and under each variant those of its method and of steady."""
    progress.info("Replaying the policies")
    own = situation.plant.settings.plan.method
    wanted = {"": (situation, tuple(dict.fromkeys([*ROLLING, own, "hindsight"])))}
    for name, variant in variants.items():
        wanted[name] = variant, (variant.plant.settings.plan.method, "steady")
    futures = {
        name: {p: submit(f"replay-{p}", track, p, each, projections) for p in policies}
        for name, (each, policies) in wanted.items()
    }
    return {name: {p: f.result() for p, f in each.items()} for name, each in futures.items()}


@step("Comparing the policies")
def compare(situation: Situation, months: range, tracks: dict[str, dict[str, Track]]) -> Backtest:
    policies, notes = dict(tracks[""]), []
    if actual := recorded(situation, months):
        policies["actual"] = actual
    else:
        notes.append(
            "What the plant itself spent is not shown: that needs hires, layoffs, hours worked, "
            "production and stock for every month."
        )
    if situation.shocks or np.isfinite(situation.actuals.forecast.values).any():
        notes.append(
            "Your own forecasts and shocks are left out: nothing shows when they were known."
        )
    settings = situation.plant.settings
    return Backtest(
        plant=settings.name,
        currency=settings.currency,
        months=months,
        items=situation.plant.items.names,
        policies=policies,
        variants={name: each for name, each in tracks.items() if name},
        accuracy=accuracy(situation, policies["mpdr"].forecast),
        notes=tuple(notes),
    )
