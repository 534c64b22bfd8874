"""Estimate, forecast, optimise, and check the plan."""

from pathlib import Path
from typing import cast

from data_contracts.accepted import Accepted
from data_contracts.checks.dated_changes import overruled_changes
from data_contracts.checks.open_orders import order_book
from data_contracts.checks.rolled_stock import rolled_stock
from data_contracts.checks.workload import batches, workload
from data_contracts.findings import RECORDS, Finding, warning
from data_contracts.settings.plant_toml import Settings
from mpdr_core.estimates import Coefficients, Estimate
from mpdr_core.estimates.coefficients import coefficients_from, learning_of, utilization_of
from mpdr_core.estimates.learning import Learning
from mpdr_core.estimates.turnover import estimate_turnover as turnover_of
from mpdr_core.estimates.utilization import Curve
from mpdr_core.forecast.outlook import Outlook, outlook
from mpdr_core.model.formulation import formulate
from mpdr_core.model.plan import Plan
from mpdr_core.model.problem import Problem
from mpdr_core.plant.situation import Situation
from mpdr_core.review import contract
from mpdr_core.review.approval import reasons_to_hold
from mpdr_core.review.attention import surprises
from mpdr_core.review.attention.concern import Concern
from mpdr_core.review.notes import assumptions
from mpdr_core.review.reasons import Reason, reasons
from mpdr_core.solve import planner
from mpdr_ledger.planning.earlier_runs import expected_sales
from mpdr_ledger.writing.record import Review
from mpdr_report.notices import WITHIN_BAND
from mpdr_report.notify import undelivered
from tasks.earlier_plans import going_back, left_behind, recruiting_changed
from tasks.frozen_items import frozen_items
from tasks.step import step


def estimate(situation: Situation) -> Coefficients:
    turnover = estimate_turnover(situation)
    learning = estimate_learning(situation)
    utilization, curve = estimate_utilization(situation, learning)
    return gather_estimates(turnover, learning, utilization, curve)


@step("Estimating turnover")
def estimate_turnover(situation: Situation) -> Estimate:
    return turnover_of(situation.plant.settings.turnover, situation.actuals)


@step("Estimating learning")
def estimate_learning(situation: Situation) -> Learning:
    return learning_of(situation.plant, situation.actuals)


@step("Estimating utilization")
def estimate_utilization(situation: Situation, learning: Learning) -> tuple[Estimate, Curve]:
    return utilization_of(situation.plant, situation.actuals, learning)


@step("Gathering the estimates", name="estimate")
def gather_estimates(
    turnover: Estimate, learning: Learning, utilization: Estimate, curve: Curve
) -> Coefficients:
    return coefficients_from(turnover, learning, utilization, curve)


@step("Forecasting demand")
def forecast(situation: Situation) -> Outlook:
    return outlook(situation)


@step("Planning")
def optimise(situation: Situation, coefficients: Coefficients, demand: Outlook) -> Plan:
    return planner.optimise(formulate(situation, coefficients, demand))


@step("Working out the reasons")
def explain(plan: Plan) -> list[Reason]:
    # Prefect links tasks by their results' identity, and all empty tuples are one.
    return list(reasons(plan))


@step("Checking the plan")
def check_plan(folder: Path, situation: Accepted, plan: Plan) -> Review:
    """Hold the plan to its contract and the records to each other, and see if it needs approval."""
    fitted, demand = plan.problem.coefficients, plan.problem.outlook
    kept = contract.check_plan(plan.rows(), situation, demand, plan.lower_bound, fitted)
    load = workload(situation, fitted, demand)
    findings = [
        *situation.findings,
        load,
        *overruled_changes(situation),
        *batches(situation, demand),
        *order_book(situation, demand),
        *rolled_stock(situation, demand),
        *(Finding("plan", promise, "error", "", passed=True) for promise in kept),
        *frozen_items(plan),
        *(() if situation.looks_back else recruiting_changed(plan)),
        *left_behind(folder, situation),
        *(warning("notify", "the last message arrived", fault) for fault in undelivered(folder)),
    ]
    alerts = _alerts(folder, situation, plan.problem)
    findings += [warning("sales", WITHIN_BAND, each.detail) for each in alerts]
    approval = cast(Settings, situation.plant.settings).approval
    held = reasons_to_hold(
        approval,
        plan,
        implausible=any(f.table == RECORDS and not f.passed for f in findings),
        decides=[each.first_month for each in (*situation.adopted, *situation.ended)],
    )
    held = *going_back(folder, situation), *held
    return Review(tuple(findings), held, assumptions(plan), tuple(alerts))


def _alerts(folder: Path, situation: Accepted, problem: Problem) -> list[Concern]:
    """Last month's surprises are news only to the run that takes its sales in."""
    plant, as_of, back = situation.plant, situation.actuals.as_of, situation.looks_back
    expected = None if situation.is_shock else expected_sales(folder, plant, as_of, looks_back=back)
    return surprises.alerts(problem, expected)
