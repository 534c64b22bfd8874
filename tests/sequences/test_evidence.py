"""Figures that must not be taken as evidence."""

import shutil

import numpy as np
import pytest

from data_contracts import InputRefused
from tests.support.plants import (
    SALES,
    accept,
    close,
    edit,
    months,
    plan,
    replan,
    value,
    write,
    write_sales,
)

LINES = "date,item,quantity,hours"


@pytest.mark.parametrize("lacking", [None, 0])
@pytest.mark.parametrize("day", ["03", "15"], ids=["on the same day", "on another day"])
def test_production_lines_without_hours_do_not_lower_hours_per_unit(fresh, lacking, day):
    lines = [
        line
        for month in months("2024-01", 6)
        for line in (
            (f"{month}-03", "A", 40, 800),
            (f"{month}-{day}", "A", 15, lacking),
            (f"{month}-28", "A", 45, 900),
        )
    ]
    write(fresh / "inbox/production.csv", LINES, lines)
    replan(fresh)
    hours = value(fresh, "SELECT max(hours_per_unit) FROM item_plan WHERE item = 'A'")
    assert hours == pytest.approx(20)
    assert value(fresh, "SELECT list(DISTINCT (quantity, hours)) FROM production") == [(100, 1700)]


def test_a_site_without_hours_does_not_lower_hours_per_unit(fresh):
    north = [(month, "A", 60, 1200) for month in months("2024-01", 6)]
    write(fresh / "inbox/production_north.csv", LINES, north)
    write_sales(fresh / "inbox/production_south.csv", {"A": [40] * 6})
    planned = plan(fresh, None, ["files.production.overlap=add"])
    assert planned.problem.coefficients.hours_per_unit[0] == pytest.approx(20)


def test_hours_booked_on_lines_of_their_own_cover_the_months_units(fresh):
    lines = [
        line
        for month in months("2024-01", 6)
        for line in ((f"{month}-02", "A", None, 2300), (f"{month}-28", "A", 100, None))
    ]
    write(fresh / "inbox/production.csv", LINES, lines)
    assert plan(fresh).problem.coefficients.hours_per_unit[0] == pytest.approx(23, abs=0.1)


def test_a_forecast_overwritten_with_actuals_does_not_erase_the_variation(fresh):
    sold = np.random.default_rng(0).lognormal(4.6, 0.22, 24).round().tolist()
    write_sales(fresh / "inbox/sales.csv", {"A": sold, "B": [40] * 24}, "2022-07")
    without = plan(fresh).problem.outlook.cv[0]
    write_sales(fresh / "inbox/forecast.csv", {"A": [*sold, 100]}, "2022-07")
    assert plan(fresh).problem.outlook.cv[0] == without > 0.15


def test_a_forecast_overwritten_before_the_sales_arrive_is_not_judged_either(june):
    sold = {"A": 150, "B": 20}
    write_sales(june / "inbox/forecast.csv", {item: [n] for item, n in sold.items()}, "2024-07")
    close(unaided := shutil.copytree(june, june.with_name("unaided")), "2024-07", sold)
    replan(june)
    close(june, "2024-07", sold)
    assert plan(june).problem.outlook.cv.tolist() == plan(unaided).problem.outlook.cv.tolist()


def test_a_forecast_is_judged_by_what_it_said_before_the_month_closed(june):
    write_sales(june / "inbox/forecast.csv", {"B": [20]}, "2024-07")
    replan(june)
    close(june, "2024-07")
    missed = plan(june).problem.outlook.cv[1]
    write_sales(june / "inbox/forecast.csv", {"B": [40]}, "2024-07")
    replan(june)
    edit(june / "items.csv", "B,", "B2,")
    assert plan(june, None, ["items.aliases.B=B2"]).problem.outlook.cv[1] == missed


@pytest.mark.parametrize("returns", [0, 3])
def test_sales_with_a_minus_sign_are_refused(fresh, returns):
    negative = {item: [-sold for sold in series] for item, series in SALES.items()}
    negative["B"][2] = returns
    write_sales(fresh / "inbox/sales.csv", negative)
    with pytest.raises(InputRefused, match=r"inbox/sales\.csv.*are negative"):
        accept(fresh)
