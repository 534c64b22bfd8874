import pytest

ROWS = [("2024-12", "A", 1), ("2024-12", "B", 2), ("2025-01", "A", 3), ("2025-01", "B", 4)]

LAYOUTS = {
    "year and month apart": (
        "year,month,item,qty\n2024,12,A,1\n2024,Dec,B,2\n2025,1,A,3\n2025,01,B,4"
    ),
    "year, month and day": (
        "년,월,일,품목,수량\n2024,12,5,A,1\n2024,12,6,B,2\n2025,1,2,A,3\n2025,1,3,B,4"
    ),
    "column per month": "item,2024-12,2025-01\nA,1,3\nB,2,4",
    "with totals": "SKU,Name,Dec-24,2024,Jan-25,Total\nA,x,1,1,3,4\nB,y,2,2,4,6\nTotal,,3,3,7,10",
    "compact months": "item,202412,202501\nA,1,3\nB,2,4",
    "serial months": "item,45627,45658\nA,1,3\nB,2,4",
    "pivot table": "Sum of Qty,,\nRow Labels,Dec 2024,Jan 2025\nA,1,3\nB,2,4\nGrand Total,3,7",
    "years above months": ",2024,2025\nitem,Dec,Jan\nA,1,3\nB,2,4\nSource: ERP",
    "column per item": "month,A,B,Total\n2024-12,1,2,3\n2025-01,3,4,7\nTotal,4,6,10",
    "column per item, year apart": "Jahr;Monat;A;B\n2024;Dez;1;2\n2025;Jan;3;4",
}


@pytest.mark.parametrize("table", ["sales", "production", "stock", "forecast"])
@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_give_the_same_rows(read, text, table):
    outcome = read(text, table)
    assert outcome.rows() == ROWS
    assert outcome.warnings == []


@pytest.mark.parametrize("months", ["Jan,Feb", "1월,2월", "enero,febrero"])
def test_month_columns_with_the_year_in_another_column(read, months):
    assert read(f"item,year,{months}\nA,2024,1,2\nA,2025,3,\n").rows("quantity") == [
        ("2024-01", 1),
        ("2024-02", 2),
        ("2025-01", 3),
        ("2025-02", None),
    ]


def test_month_columns_numbered_1_to_12(read):
    numbers = ",".join(map(str, range(1, 13)))
    assert read(f"item,year,{numbers}\nA,2024,{numbers}\n").rows()[-1] == ("2024-12", "A", 12)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("item,Jan,Feb\nA,1,2", "the year"),
        ("month,item,qty\nJan,A,1", "the year"),
        ("item,year,Nov,Dec,Jan\nA,2024,1,2,3", "fiscal year"),
        ("item,Jan-25,Fbe-25,Mar-25\nA,1,2,3", '"Fbe-25" stands among the months'),
        ("item,Jan-25,Feb-25,Mra-25\nA,1,2,3", '"Mra-25" stands among the months'),
        ("item,Jan-25,Jan-25\nA,1,2", "two columns are headed"),
        ("item,Jan-25,,Feb-25,\n,Cost,Value,Cost,Value\nA,1,20,2,40", "may be money"),
        ("Revenue by month\nitem,Jan-25,Feb-25\nA,1,2", "money"),
        ("month,item,qty\n,,EUR\n2025-01,A,1", "money"),
        ("month,Actual,Budget\n2025-01,1,2", "the quantity"),
        ("month,qty\n2025-01,1\nDoor\n2025-01,5", "heading of another item"),
        ("item,Jan-25,Feb-25\nA,1,x", 'line 2: "Feb-25" is "x"'),
    ],
)
def test_doubtful_layout_is_refused(read, text, problem):
    assert problem in read(text).errors[0]


def test_figures_in_thousands_are_warned_of(read):
    assert "thousands" in read("Units in thousands\nmonth,item,qty\n2025-01,A,1").warnings[0]


def test_single_series_needs_no_item(read):
    assert read("month,units\n2025-01,5\n").rows() == [("2025-01", "", 5)]


def test_unknown_item_column_is_not_summed_away(read):
    text = "month,make,qty\n2025-01,Audi,1\n2025-01,Kia,2\n"
    assert 'item = "make"' in read(text).error
    assert read(text, item="MAKE").rows() == [("2025-01", "Audi", 1), ("2025-01", "Kia", 2)]
    assert read(text, item="").rows() == [("2025-01", "", 3)]


@pytest.mark.parametrize(
    "header",
    [
        "INVOICE_DATE,Part No.,Qty Shipped",
        "Period,Product Name,Units (pcs)",
        "판매일자,품목코드,판매수량",
        "Rechnungsdatum,Artikelnummer,Menge",
        "Fecha,Código de producto,Cantidad vendida",
        "Mês,Produto,Quantidade",
        "Date de facture,Référence,Qté vendue",
    ],
)
def test_usual_headers(read, header):
    assert read(f"{header}\n2025-01,A,3\n").rows() == [("2025-01", "A", 3)]


@pytest.mark.parametrize("money", ["Sales", "Amount", "Umsatz", "매출액", "Sales,Cost"])
def test_money_is_never_taken_for_units(read, money):
    cells = ",9" * len(money.split(","))
    assert "may be money" in read(f"month,item,{money}\n2025-01,A{cells}\n").error
    assert "may be money" in read(f"month,{money}\n2025-01{cells}\n").error
    assert read(f"month,item,qty,{money}\n2025-01,A,3{cells}\n").rows() == [("2025-01", "A", 3)]


@pytest.mark.parametrize(
    ("text", "setting"),
    [
        ("month,item,Qty ordered,Qty shipped\n2025-01,A,3,2", {"quantity": "qty ordered"}),
        ("month,item,Order Qty,Qty Delvd\n2025-01,A,3,2", {"quantity": "Order Qty"}),
        ("Order date,Ship date,item,qty\n2025-01-30,2025-02-02,A,3", {"month": "Order date"}),
        ("month,Item,Material,qty\n2025-01,10,A,1\n2025-01,20,A,2", {"item": "Material"}),
    ],
)
def test_two_columns_that_could_be_meant_are_asked_about(read, text, setting):
    assert f"could each be the {next(iter(setting))}" in read(text).error
    assert read(text, **setting).rows() == [("2025-01", "A", 3)]


def test_columns_that_agree_need_no_choosing(read):
    text = "Year,Month,Date,Product,Product code,Description,Qty\n2025,1,2025-01-17,Axle,A,x,3"
    assert read(text).rows("day", "item") == [("2025-01", 17, "A")]


def test_all_column_problems_are_told_at_once(read):
    errors = read("when,what,Menge\n2025-01,A,1\n2025-01,B,1", quantity="Mnege").errors
    assert len(errors) == 3
    assert any('Did you mean "Menge"?' in error for error in errors)


@pytest.mark.parametrize(
    "text",
    [
        "month,headcount,hires\n2025-01,160,4\n2025-02,158,1",
        "Monat;Mitarbeiter;Eintritte\nJan 2025;160;4\nFeb 2025;158;1",
        ",Jan-25,Feb-25\nHeadcount,160,158\nHires,4,1\nPayroll,9000,9000",
        "month,dept,headcount,hires\n2025-01,A,100,4\n2025-01,B,60,0\n2025-02,A,158,1",
    ],
)
def test_workforce_layouts(read, text):
    outcome = read(text, "workforce")
    assert outcome.rows("headcount", "hires") == [("2025-01", 160, 4), ("2025-02", 158, 1)]
    assert outcome.warnings == []


def test_headcount_by_department_and_month(read):
    text = "Headcount\nDept,Jan-25,Feb-25\nWeld,100,99\nPaint,60,59\nTotal,160,158"
    assert read(text, "workforce").rows("headcount") == [("2025-01", 160), ("2025-02", 158)]


def test_workforce_needs_only_one_figure(read):
    outcome = read("month,hours worked\n2025-01,900", "workforce")
    assert outcome.rows("headcount", "hours_worked") == [("2025-01", None, 900)]
    assert "the headcount" in read("month,payroll\n2025-01,900", "workforce").error


def test_misspelt_figure_is_warned_of(read):
    outcome = read("month,headcount,layofs\n2025-01,9,1", "workforce")
    assert 'layoffs = "layofs"' in outcome.warnings[0]


def test_calendar_takes_hours_or_working_days(read):
    outcome = read("Monat;Arbeitstage\n2025-01;22", "calendar")
    assert outcome.rows("hours", "working_days") == [("2025-01", None, 22)]


TWO_LEVELS = {
    "months over measures": "item,Dec 24,,Jan 25,\n,Qty,Value,Qty,Value\nA,1,9,3,9\nB,2,9,4,9",
    "measures over months": ",Qty,,Amount,\nItem,Dec 24,Jan 25,Dec 24,Jan 25\nA,1,3,9,9\nB,2,4,9,9",
    "items over measures": ",A,,B,\nMonth,Qty,Value,Qty,Value\n2024-12,1,9,2,9\n2025-01,3,9,4,9",
    "measures over items": ",Units,,Revenue,\nMonth,A,B,A,B\n2024-12,1,2,9,9\n2025-01,3,4,9,9",
    "three levels": ",2024,,2025,\n,Dec,,Jan,\nItem,Qty,Cost,Qty,Cost\nA,1,9,3,9\nB,2,9,4,9",
    "headings": "month,qty\nItem: A\n2024-12,1\n2025-01,3\nItem: B\n2024-12,2\n2025-01,4",
}


@pytest.mark.parametrize("text", TWO_LEVELS.values(), ids=TWO_LEVELS)
def test_two_levels_give_the_same_rows(read, text):
    assert read(text).rows() == ROWS


def test_two_levels_give_several_figures_or_a_question(read):
    text = "item,Jan 25,,Feb 25,\n,{0},{0}\nA,1,20,2,40"
    outcome = read(text.format("Qty,Hours"), "production")
    assert outcome.rows("quantity", "hours") == [("2025-01", 1, 20), ("2025-02", 2, 40)]
    assert read(text.format("Qty ordered,Qty shipped")).advice[1] == {"quantity": "Qty shipped"}


def test_months_as_headings_are_offered(read):
    text = "item,qty\nDecember 2024\nA,1\nB,2\nJanuary 2025\nA,3\nB,4"
    assert read(text).advice == [{"month": "headings"}]
    assert read(text, month="headings").rows() == ROWS


def test_customers_as_headings_are_not_taken_for_items(read):
    lines = "".join(f"{name},,,\nInvoice,2025-01-09,{name},1\n" for name in ("Acme", "Borel"))
    assert read(f"Type,Date,Name,Qty\n{lines}").errors
