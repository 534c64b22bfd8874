"""Prefect flows. Each reads like the job, and holds no logic of its own."""

from flows.backtesting import backtest
from flows.monthly import monthly_replan
from flows.plants import PlantOutcome, replan_plants
from flows.shock import shock_replan
from tasks.outputs import Outcome

__all__ = ["Outcome", "PlantOutcome", "backtest", "monthly_replan", "replan_plants", "shock_replan"]
