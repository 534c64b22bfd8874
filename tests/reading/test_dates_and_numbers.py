import pytest


def dated(*dates):
    return "date;item;qty\n" + "".join(f"{date};T{at};1\n" for at, date in enumerate(dates))


def counted(*numbers, separator=";"):
    rows = [("month", "item", "qty"), *(("2025-01", f"T{at}", n) for at, n in enumerate(numbers))]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03", "2024/3", "202403", "2024.03", "03/2024", "3.2024", "2024M03", "03/24"),
        *("Mar-24", "March 2024", "mar '24", "2024 Mar", "MAR2024", "März 2024", "Mrz 24"),
        *("marzo de 2024", "março/2024", "mars 2024", "2024년 3월", "24년 03월", "2024. 3."),
    ],
)
def test_month_spellings(read, text):
    outcome = read(dated(text))
    assert outcome.rows("day") == [("2024-03", 0)]


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-15", "20240315", "2024-03-15T23:10:00+09:00", "15/03/2024", "3/15/2024 1:05 PM"),
        *("15.03.2024", "15-Mar-2024", "March 15th, 2024", "Fri, 15 Mar 2024", "15. März 2024"),
        *("2024년 3월 15일", "2024-03-15 오후 2:30:00", "45366", "45366.75"),
    ],
)
def test_day_spellings(read, text):
    assert read(dated(text)).rows("day") == [("2024-03", 15)]


@pytest.mark.parametrize("text", ["2024", "2024-Q1", "2024-W05", "202413", "31/02/2024", "soon"])
def test_what_is_no_month_is_refused(read, text):
    assert f'"{text}", which is not a date' in read(dated("2024-01", text)).error


@pytest.mark.parametrize(
    ("dates", "months"),
    [
        (["01/02/2024", "13/02/2024"], ["2024-02", "2024-02"]),
        (["01/02/2024", "1-13-2024"], ["2024-01", "2024-01"]),
        (["31/01/24", "29/02/24", "15/03/24"], ["2024-01", "2024-02", "2024-03"]),
        (["24.01.31", "24.02.29", "24.03.15"], ["2024-01", "2024-02", "2024-03"]),
        (["2024.09", "2024.1", "2024.11"], ["2024-09", "2024-10", "2024-11"]),
        (["2024.1", "2024.2"], ["2024-01", "2024-02"]),
    ],
)
def test_whole_column_decides_the_reading(read, dates, months):
    assert [month for month, *_ in read(dated(*dates)).rows()] == months


def test_undecidable_order_is_refused_until_set(read):
    text = dated("01/02/2024", "01/03/2024")
    assert read(text).advice == [{"date_format": "%d/%m/%Y"}, {"date_format": "%m/%d/%Y"}]
    assert read(text).frame.empty
    assert read(text, date_format="%d/%m/%Y").rows("day") == [("2024-02", 1), ("2024-03", 1)]
    assert read(text, date_format="MM/DD/YYYY").rows("day") == [("2024-01", 2), ("2024-01", 3)]


def test_orders_that_conflict_are_refused(read):
    assert "change places" in read(dated("13/01/2024", "01/14/2024")).error


def test_january_or_october_is_refused(read):
    assert "January or October" in read(dated("2024.1")).error


def test_unusual_form_is_read_by_its_setting(read):
    assert read(dated("150324"), date_format="%d%m%y").rows("day") == [("2024-03", 15)]


@pytest.mark.parametrize(
    ("dates", "by_day"),
    [
        (["2025-01", "2025-02"], False),
        (["2025-01-01", "2025-02-01"], False),
        (["2025-01-31"], False),
        (["2025-01-15", "2025-02-15"], False),
        (["2025-05-30", "2025-06-30", "2025-07-31"], False),
        (["2025-01-17"], True),
        (["2025-01-01", "2025-01-31"], True),
        (["2025-01-09", "2025-02-20"], True),
        (["2025-01-31 09:00", "2025-01-31 11:00", "2025-01-31 15:00"], True),
    ],
)
def test_by_day_unless_one_date_stands_for_each_month(read, dates, by_day):
    assert read(dated(*dates)).reading.by_day is by_day


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *((text, 1234.5) for text in ("1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5")),
        *((text, -12) for text in ("-12", "(12)", "12-", "\u221212", "'-12")),
        *((text, 0) for text in ("-", "\u2013", " - ")),
        *((text, 1234567) for text in ("1,234,567", "1.234.567", "12,34,567")),
        ("(1.234,50)", -1234.5),
        ("0,125", 0.125),
        ("1.2E+03", 1200),
        ("\uff11\uff12", 12),
    ],
)
def test_number_spellings(read, text, number):
    assert read(counted(text)).rows() == [("2025-01", "T0", number)]


@pytest.mark.parametrize(
    "text",
    ["nan", "inf", "-Infinity", "1e999", "#N/A", "n/a", "12 dozen", "1,2,3", "5%", "$12", "1_0"],
)
def test_what_is_no_quantity_is_refused(read, text):
    assert f'line 2: "qty" is "{text}"' in read(counted(text)).error


@pytest.mark.parametrize(("other", "number"), [("2,5", 1234), ("2.5", 1.234)])
def test_other_cells_decide_the_decimal_mark(read, other, number):
    assert read(counted("1.234", other)).rows()[0][2] == number
    assert read(f"month;item;qty;price\n2025-01;T1;1.234;{other}\n").rows()[0][2] == number


def test_undecidable_decimal_mark_is_refused_until_set(read):
    assert read(counted("1.234", "12")).advice == [{"decimal": "."}, {"decimal": ","}]
    assert read(counted("1.234"), decimal=",").rows()[0][2] == 1234


def test_commas_between_columns_imply_a_decimal_point(read):
    assert read(counted('"1,234"', separator=",")).rows()[0][2] == 1234
    assert read(counted("1.234", separator=",")).rows()[0][2] == 1.234
    assert "decimal = " in read(counted("1.234", "987", separator=",")).error


def test_two_decimal_marks_in_one_file_are_refused(read):
    assert 'line 4: "qty" is "3,5"' in read(counted("1.5", "2.5", "3,5")).error


@pytest.mark.parametrize("table", ["sales", "production", "stock", "forecast"])
def test_blank_quantity_stays_blank(read, table):
    assert read(counted(""), table).rows() == [("2025-01", "T0", None)]
