"""Dates that stand for weeks, periods, quarters and fiscal years."""

import pytest


def by_month(outcome):
    return {month: pytest.approx(total) for (month, _), total in outcome.monthly.items()}


@pytest.mark.parametrize(
    ("header", "day"), [("Week Ending", "2025-02-01"), ("Wochenbeginn", "2025-01-26")]
)
def test_a_week_that_is_named_by_a_date_is_shared_among_its_days(read, header, day):
    assert by_month(read(f"{header},item,qty\n{day},A,70")) == {"2025-01": 60, "2025-02": 10}


def test_columns_a_week_apart_are_asked_about(read):
    text = "item,2025-01-27,2025-02-03\nA,70,7"
    assert read(text).advice[0] == {"dates_mark": "start"}
    assert by_month(read(text, dates_mark="start")) == {"2025-01": 50, "2025-02": 27}
    assert by_month(read(text, dates_mark="day")) == {"2025-01": 70, "2025-02": 7}


def test_four_four_five_weeks_of_a_unit_a_day_give_each_month_its_days(read):
    periods = {"01-25": 28, "02-22": 28, "03-29": 35, "04-26": 28}
    text = "Period End,item,qty\n" + "\n".join(f"2025-{day},A,{n}" for day, n in periods.items())
    assert read(text).advice[0] == {"dates_mark": "end"}
    assert list(by_month(read(text, dates_mark="end")).values()) == [3, 31, 28, 31, 26]


def test_one_period_needs_both_its_ends(read):
    text = "Period End,item,qty\n2025-02-22,A,28"
    assert "do not tell how long" in read(text, dates_mark="end").error
    both = "Period Start,Period End,item,qty\n2025-01-26,2025-02-22,A,28"
    assert by_month(read(both)) == {"2025-01": 6, "2025-02": 22}
    unnamed = both.replace("Period Start,Period End", "Start date,End date")
    assert by_month(read(unnamed)) == {"2025-01": 6, "2025-02": 22}


def test_two_ends_do_not_tell_four_weeks_from_five(read):
    text = "Period End,item,qty\n2025-02-22,A,28\n2025-03-29,A,35"
    assert "do not tell how long" in read(text, dates_mark="end").error


def test_a_period_may_end_on_the_first_day_of_the_next(read):
    text = (
        "Period Start,Period End,item,qty\n2025-01-26,2025-02-23,A,28\n2025-02-23,2025-03-30,A,35"
    )
    assert by_month(read(text)) == {"2025-01": 6, "2025-02": 28, "2025-03": 29}


def test_items_may_have_periods_of_their_own(read):
    text = "Period start,Period end,item,qty\n2027-01-01,2027-01-31,A,5\n2027-01-01,2027-03-31,B,90"
    assert [row[2] for row in read(text, "forecast").rows() if row[1] == "B"] == pytest.approx(
        [31, 28, 31]
    )


@pytest.mark.parametrize("codes", [("P1025", "P1125"), ("T125", "T225")])
def test_item_codes_that_look_like_periods_stay_items(read, codes):
    outcome = read(f"Month,{codes[0]},{codes[1]}\n2027-01,1,2", "forecast")
    assert outcome.rows() == [("2027-01", codes[0], 1), ("2027-01", codes[1], 2)]


def test_orders_that_start_and_end_are_no_periods(read):
    text = "Start Date,End Date,item,qty\n2025-01-20,2025-02-10,A,5\n2025-01-28,2025-02-03,A,7"
    assert by_month(read(text, "production", month="End Date")) == {"2025-02": 12}


def test_weeks_that_are_cut_at_a_month_s_end_stay_in_it(read):
    def weeks(*days):
        return read("Week start,item,qty\n" + "\n".join(f"2025-04-{d:02},A,60" for d in days))

    assert by_month(weeks(1, 7, 14, 21, 28)) == {"2025-04": 300}
    assert "reaches into another month" in weeks(1, 8, 15, 22, 29).warnings[0]


@pytest.mark.parametrize(
    ("january", "settings"), [(2026, {}), (2025, {"year_starts": 4, "year_named": "start"})]
)
def test_calendar_months_under_a_fiscal_title(read, january, settings):
    rows = [f"2025,{month},A,1" for month in range(4, 13)] + [f"{january},1,A,2"]
    text = "Sales FY2025 (April 2025 - March 2026)\nYear,Month,item,qty\n" + "\n".join(rows)
    assert read(text).advice[:1] == [settings] * bool(settings)
    assert by_month(read(text, **settings))["2026-01"] == 2


def test_fiscal_weeks_are_not_taken_for_iso_weeks_unsaid(read):
    text = "Fiscal Week,item,qty\n202514,A,7"
    assert "ISO weeks" in read(text, month="Fiscal Week", date_format="%G.%V").warnings[0]


def test_a_week_that_a_holiday_moved_is_a_week(read):
    days = ("2025-04-04", "2025-04-11", "2025-04-17", "2025-04-25", "2025-05-02")
    text = "Week Ending,item,qty\n" + "\n".join(f"{day},A,7" for day in days)
    assert by_month(read(text)) == {"2025-03": 3, "2025-04": 30, "2025-05": 2}


def test_a_holiday_within_a_month_does_not_make_the_weeks_cut(read):
    days = ("10-03", "10-10", "10-17", "10-24", "10-31", "11-07", "11-14", "11-21", "11-26")
    text = "Week Ending,item,qty\n" + "\n".join(f"2025-{day},A,7" for day in days)
    assert by_month(read(text)) == {"2025-09": 4, "2025-10": 31, "2025-11": 28}


def test_a_bare_month_beside_a_fiscal_year_is_the_calendar_s(read):
    text = "Fiscal Year,Month,item,qty\n2025,4,A,1\n2025,1,A,2"
    outcome = read(text, year_starts=4, year_named="start")
    assert by_month(outcome) == {"2025-04": 1, "2026-01": 2}


def test_a_tax_invoice_is_no_fiscal_year(read):
    outcome = read("Notas Fiscais - nota fiscal\nYear,Month,item,qty\n2025,3,A,1\n2025,4,A,2")
    assert (by_month(outcome), outcome.warnings) == ({"2025-03": 1, "2025-04": 2}, [])


def test_periods_that_are_months_are_not_asked_about(read):
    text = "Period End,item,qty\n2025-01-31,A,5\n2025-02-28,A,6\n2025-03-28,A,7"
    assert list(by_month(read(text)).values()) == [5, 6, 7]


@pytest.mark.parametrize(
    "text",
    [
        "Geschäftsjahr,Buchungsperiode,item,qty\n2025,3,A,1\n2025,4,A,2",
        "Fiscal year/period,item,qty\n003.2025,A,1\n004.2025,A,2",
        "item,FY25 P3,FY25 P4\nA,1,2",
        "FY,Month,item,qty\nFY25,Dec,A,1\nFY25,Jan,A,2",
    ],
)
def test_a_fiscal_year_is_asked_about_and_moved(read, text):
    answer = {"year_starts": 10, "year_named": "end"}
    assert answer in read(text).advice
    assert by_month(read(text, **answer)) == {"2024-12": 1, "2025-01": 2}
    assert "named for" in read(text, year_starts=10).error


def test_thirteen_numbered_periods_are_refused(read):
    text = "Fiscal Year,Period,item,qty\n2024,12,A,9\n2024,13,A,9"
    assert "13 periods" in read(text, year_starts=1).error


def test_a_fiscal_year_for_dates_that_have_none_is_not_passed_over(read):
    outcome = read("date,item,qty\n2025-01-02,A,1", year_starts=4, year_named="end")
    assert "the calendar's" in outcome.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "item,Jan 2027,Feb 2027,Mar 2027,Q1 2027,Q2 2027\nA,31,28,31,90,91",
        "item,Q1 2027,Q2 2027\nA,90,91",
        "quarter,item,qty\n2027-Q1,A,90\n2027-Q2,A,91",
        "year,quarter,item,qty\n2027,1,A,90\n2027,2,A,91",
    ],
)
def test_a_forecast_by_quarter_is_shared_among_its_months(read, text):
    assert list(by_month(read(text, "forecast")).values()) == [31, 28, 31, 30, 31, 30]


def test_quarters_are_never_taken_for_months_or_weeks(read):
    for text in "quarter,item,qty\n2025-Q1,A,9", "year,quarter,item,qty\n2025,1,A,9":
        assert (len(read(text).errors), read(text).advice) == (1, [])
    dated = "date,item,qty\n2027-01-01,A,90\n2027-04-01,A,91\n2027-07-01,A,92"
    assert read(dated, "forecast").advice[0] == {"dates_mark": "start"}
    assert "passed over" in read("item,Feb 2027,Mar 2027,Q2\nA,1,2,9", "forecast").error


def test_utc_near_a_month_s_end_is_warned_of_and_can_be_moved(read):
    text = "date,item,qty\n2025-01-15T23:30:00Z,A,1\n2025-01-31T23:30:00Z,A,5"
    assert "line 3 may belong to another month" in read(text).warnings[0]
    assert by_month(read(text, time_zone="Europe/Berlin")) == {"2025-01": 1, "2025-02": 5}
    assert by_month(read(text, time_zone="America/Chicago")) == {"2025-01": 6}
