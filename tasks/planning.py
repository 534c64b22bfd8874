"""Estimate, forecast, optimise, and check the plan."""

from pathlib import Path
from typing import cast

from data_contracts.accepted import Accepted
from data_contracts.checks.open_orders import order_book
from data_contracts.checks.workload import batches, workload
from data_contracts.findings import RECORDS, Finding, warning
from data_contracts.settings.plant_toml import Settings
from mpdr_core import estimates
from mpdr_core.forecast.outlook import Outlook, outlook
from mpdr_core.forecast.surprises import Surprise, surprises
from mpdr_core.model.formulation import formulate
from mpdr_core.model.plan import Plan
from mpdr_core.months import label
from mpdr_core.plant.situation import Situation
from mpdr_core.review import contract
from mpdr_core.review.approval import reasons_to_hold
from mpdr_core.review.notes import assumptions
from mpdr_core.solve import planner
from mpdr_core.wording import argument, figure
from mpdr_ledger.earlier_runs import expected_sales
from mpdr_ledger.record import Review
from mpdr_report.notify import undelivered
from tasks.earlier_plans import left_behind
from tasks.step import step


@step("Estimating turnover, utilization and learning")
def estimate(situation: Situation) -> estimates.Coefficients:
    return estimates.estimate(situation.plant, situation.actuals)


@step("Forecasting demand")
def forecast(situation: Situation) -> Outlook:
    return outlook(situation)


@step("Planning")
def optimise(situation: Situation, coefficients: estimates.Coefficients, demand: Outlook) -> Plan:
    return planner.optimise(formulate(situation, coefficients, demand))


@step("Checking the plan")
def check_plan(folder: Path, situation: Accepted, plan: Plan) -> Review:
    """Hold the plan to its contract and the records to each other, and see if it needs approval."""
    kept = contract.check_plan(plan.rows(), situation, plan.problem.outlook, plan.lower_bound)
    load = workload(situation, plan.problem.coefficients, plan.problem.outlook)
    findings = [
        *situation.findings,
        load,
        *batches(situation, plan.problem.outlook),
        *order_book(situation, plan.problem.outlook),
        *(Finding("plan", promise, "error", "", passed=True) for promise in kept),
        *left_behind(folder, situation),
        *(warning("notify", "the last message arrived", fault) for fault in undelivered(folder)),
    ]
    plant, as_of, back = situation.plant, situation.actuals.as_of, situation.looks_back
    if not situation.is_shock and (
        expected := expected_sales(folder, plant, as_of, looks_back=back)
    ):
        findings += [_flagged(situation, each) for each in surprises(situation, expected)]
    approval = cast(Settings, plant.settings).approval
    held = reasons_to_hold(
        approval, plan, implausible=any(f.table == RECORDS and not f.passed for f in findings)
    )
    return Review(tuple(findings), held, assumptions(plan))


def _flagged(situation: Situation, surprise: Surprise) -> Finding:
    month = label(situation.actuals.as_of)
    if surprise.forecast > 0:
        change = f"{max(surprise.sold / surprise.forecast - 1, -1):+.0%}"
    else:
        change = f"{surprise.sold:+.0f}"
    item = f" --item={argument(surprise.item)}" if surprise.item else ""
    command = f"mpdr shock --change={change}{item} --from {month} --months 4"
    whose = f'Sales of "{surprise.item}"' if surprise.item else "Total sales"
    detail = (
        f"{whose} in {month} were {figure(surprise.sold)}, far outside the last forecast's "
        f"{surprise.low:,.0f} to {surprise.high:,.0f}. If you expect that to last three more "
        f'months and then pass: {command} --reason "say why"'
    )
    return warning("sales", "within the forecast's band", detail)
