"""Stock that is rolled on without a count is doubted when it has drifted, and only then."""

from dataclasses import replace

import numpy as np
import pytest

from data_contracts.checks.rolled_stock import rolled_stock
from data_contracts.findings import RECORDS
from tasks.planning import check_plan
from tests.support.plants import plan, small_plant, write_sales


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """A sells 100 a month up to June 2024, and was last counted 13 months before that."""
    folder = small_plant(tmp_path_factory.mktemp("rolled"), settings='[plan]\nmethod = "optimal"')
    write_sales(folder / "inbox/sales.csv", {"A": [100] * 18, "B": [40] * 18}, "2023-01")
    write_sales(folder / "inbox/stock.csv", {"A": [30]}, "2023-05")
    return folder, plan(folder)


def doubts(planned, count, built, since=3):
    problem = planned[1].problem
    stock, production = np.full((2, 2, 18), np.nan)
    stock[0, -since - 1], production[0, -since:] = count, built
    actuals = replace(problem.situation.actuals, stock=stock, production=production)
    return list(rolled_stock(replace(problem.situation, actuals=actuals), problem.outlook))


@pytest.mark.parametrize(
    ("built", "words"),
    [(10, ("far below zero", "30 to -240")), (400, ("many months", "30 to 930"))],
)
def test_stock_that_has_run_away_puts_the_plan_in_doubt(planned, built, words):
    (doubt,) = doubts(planned, 30, built)
    assert doubt.table == RECORDS
    assert all(each in doubt.detail for each in words)


def test_over_a_year_without_a_count_is_a_warning(planned):
    folder, made = planned
    findings = check_plan(folder, made.problem.situation, made).findings
    (doubt,) = [each for each in findings if "without a count" in each.detail]
    assert (doubt.table, '"A"' in doubt.detail) == ("stock", True)


@pytest.mark.parametrize(
    ("count", "built", "since"), [(30, 80, 3), (2000, 100, 3), (-300, 100, 3), (30, 120, 12)]
)
def test_a_small_backlog_a_counted_heap_and_a_yearly_count_are_not(planned, count, built, since):
    assert doubts(planned, count, built, since) == []
