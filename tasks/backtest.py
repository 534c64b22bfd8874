"""The steps of a backtest. Forecasts and policies are submitted, so they run side by side."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from data_contracts.findings import InputRefused, error
from mpdr_core.backtest.accuracy import accuracy, coverage, overrides
from mpdr_core.backtest.hindsight import hindsight
from mpdr_core.backtest.policies import ROLLING
from mpdr_core.backtest.replay import Replay, before
from mpdr_core.backtest.results import Backtest, Track
from mpdr_core.backtest.simulation import recorded, track
from mpdr_core.forecast import Projection
from mpdr_core.forecast.history import statistical_forecast
from mpdr_core.months import label, spans
from mpdr_core.plant.situation import Situation
from mpdr_core.wording import counted
from tasks.step import progress, step

LEAST_HISTORY = 3


def months_to_replay(situation: Situation, months: int) -> range:
    """The last so many closed `months`."""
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


def forecast_each_month(situations: Mapping[str, Situation], months: range) -> dict[str, Replay]:
    """One forecast a month, which all policies share, and all variants with the same customers."""
    progress.info(f"Forecasting each of {counted(len(months), 'month')} from the months before it")
    ahead = max(each.plant.forecast_months for each in situations.values())
    by_country = {_country(each): each for each in situations.values()}
    futures = {
        country: {m: forecast_month.submit(label(m), before(each, m), ahead) for m in months}
        for country, each in by_country.items()
    }
    replays = {
        name: Replay.of(each, {m: made.result() for m, made in futures[_country(each)].items()})
        for name, each in situations.items()
    }
    # Or a variant would gain or lose by how its last stock is valued.
    return {n: replace(each, wanted_later=replays[""].wanted_later) for n, each in replays.items()}


@step("Forecasting from the months before", task_run_name="forecast-{month}")
def forecast_month(month: str, known: Situation, months_ahead: int) -> Projection:
    """From what was `known` before `month`, which is like 2025-06 and names the task run."""
    return statistical_forecast(known, months_ahead)


def _country(situation: Situation) -> str | None:
    return situation.plant.settings.customers_country


def replay_policies(replays: Mapping[str, Replay]) -> dict[str, dict[str, Track]]:
    """Every policy's track under "", and under each variant those of its method and of steady."""
    progress.info("Replaying the policies")

    def policies(name: str) -> Iterable[str]:
        own = replays[name].situation.plant.settings.plan.method
        return (own, "steady") if name else dict.fromkeys([*ROLLING, own])

    futures = {
        name: {policy: replay_policy.submit(policy, each) for policy in policies(name)}
        for name, each in replays.items()
    }
    return {name: {p: f.result() for p, f in each.items()} for name, each in futures.items()}


@step("Replaying a policy", task_run_name="replay-{policy}")
def replay_policy(policy: str, replay: Replay) -> Track:
    return track(policy, replay)


@step("Comparing the policies")
def compare(replay: Replay, tracks: dict[str, dict[str, Track]]) -> Backtest:
    """`tracks` are by variant and then policy; the plant's own settings are the variant ""."""
    situation, policies = replay.situation, dict(tracks[""])
    policies["hindsight"], notes = hindsight(replay, policies.values()), list(_taking_part(replay))
    if actual := recorded(replay):
        policies["actual"] = actual
    else:
        notes.append(
            "What the plant itself spent is not shown: that needs hires, layoffs, hours worked, "
            "production and stock for every month."
        )
    settings = situation.plant.settings
    return Backtest(
        plant=settings.name,
        currency=settings.currency,
        months=replay.months,
        items=situation.plant.items.names,
        policies=policies,
        variants={name: each for name, each in tracks.items() if name},
        accuracy=accuracy(situation, policies["mpdr"].forecast),
        notes=tuple(notes),
        coverage=tuple(coverage(replay)),
        overrides=overrides(replay),
        method=settings.plan.method,
    )


def _taking_part(replay: Replay) -> Iterator[str]:
    """Which months had what the planner knows beyond the sales."""
    kinds: dict[str, Callable[[Situation], object]] = {
        "Your own forecasts": lambda known: (
            np.isfinite(known.actuals.forecast.values).any() or known.actuals.family_forecast
        ),
        "Shocks": lambda known: known.shocks,
        "Open orders": lambda known: known.actuals.book,
    }
    for kind, has in kinds.items():
        if months := [each.first_month for each in replay.problems if has(each.situation)]:
            yield f"{kind} take part in planning {spans(months)}, as they stood then."
        elif has(replay.situation):
            yield f"{kind} are left out: none came in time for these months."
