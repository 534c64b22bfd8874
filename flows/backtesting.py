"""The backtest."""

from pathlib import Path

from prefect import flow

from data_contracts.settings.folder import plant_folder
from data_contracts.settings.overrides import variants_of
from mpdr_core.backtest.results import Backtest
from mpdr_core.plant.situation import Situation
from mpdr_ledger.planning.earlier_runs import with_vintages
from tasks.attempt import limits_as_input, month_given
from tasks.backtest import compare, forecast_each_month, months_to_replay, replay_policies
from tasks.inputs import ingest, validate


@flow(name="backtest", persist_result=False)
def backtest(
    folder: Path,
    months: int = 36,
    as_of: str | None = None,
    overrides: list[str] | None = None,
    vary: str | None = None,
) -> Backtest:
    """Replay the last months under each policy. It stores nothing.

    Args:
        folder: The plant's folder.
        months: How many months to replay.
        as_of: The last month to replay, like 2025-06.
        overrides: Settings for this backtest, each like workforce.max=200.
        vary: A setting and the values to compare, like plan.horizon=6,10,14.
    """
    folder, last = plant_folder(folder), month_given(as_of, "as_of")

    def under(*more: str) -> Situation:
        return validate(folder, ingest(folder, [*(overrides or ()), *more]), last)

    situations = {"": under()} | {setting: under(setting) for setting in variants_of(vary)}
    span = months_to_replay(situations[""], months)
    known = {name: with_vintages(folder, each, span) for name, each in situations.items()}
    with limits_as_input():
        replays = forecast_each_month(known, span)
        return compare(replays[""], replay_policies(replays))
