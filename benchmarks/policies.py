"""Backtests and gaps on real sales. It needs the shared plants beside the checkout."""

from statistics import median

from benchmarks.measuring import table
from mpdr_core.backtest.accuracy import accuracy
from mpdr_core.backtest.policies import ROLLING
from mpdr_core.backtest.simulation import before, track
from mpdr_core.estimates import estimate
from mpdr_core.forecast.outlook import outlook, statistical_forecast
from mpdr_core.model.formulation import formulate
from mpdr_core.solve.planner import optimise
from tests.plants import SHARED, accept

PLANTS = {"us-durables": 36, "singapore-cars": 24}
TIGHT = ["hours.idle_saving=0", "hours.max_overtime=20"]
POLICIES = (*ROLLING, "hindsight")


def main() -> None:
    if not SHARED.exists():
        print("Skipped: there are no shared plants beside the checkout.")
        return
    costs, others = [], []
    for name, months in PLANTS.items():
        situation = accept(folder := SHARED / "plants" / name)
        last = situation.actuals.as_of
        known = {month: before(situation, month) for month in range(last - 35, last + 2)}
        forecasts = {month: statistical_forecast(each, 19) for month, each in known.items()}
        replayed = {month: forecasts[month] for month in range(last - months + 1, last + 1)}
        for title, plant in (name, situation), (f"{name}, tight", accept(folder, None, TIGHT)):
            tracks = {policy: track(policy, plant, replayed) for policy in POLICIES}
            ours = tracks["mpdr"].total_cost
            ratios = (f"{ours / tracks[policy].total_cost:.3f}" for policy in POLICIES[1:])
            costs.append([title, f"{ours:,.0f}", *ratios])

        gaps = []
        for month in list(known)[1:]:
            each = known[month].with_plan_settings(whole_numbers=False)
            fitted = estimate(each.plant, each.actuals)
            found = optimise(formulate(each, fitted, outlook(each, forecasts[month])))
            gaps.append(found.total_cost / found.lower_bound - 1)
        errors = accuracy(situation, tracks["mpdr"].forecast).values()
        accurate = (f"{each.mase:.2f} / {each.bias:+.1%}" for each in errors)
        others.append([name, f"{median(gaps):.2%}", f"{max(gaps):.2%}", *accurate])
    table(["Plant", "MPDR's cost", *(f"/ {policy}" for policy in POLICIES[1:])], costs)
    table(["Plant", "Median gap", "Largest gap", "Forecast MASE / bias", "Seasonal naive"], others)
