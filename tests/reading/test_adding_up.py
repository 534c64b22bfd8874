import pytest

PLAIN = "month,item,quantity\n2025-01,A,1\n2025-01,B,2\n"
ROWS = [("2025-01", "A", 1), ("2025-01", "B", 2)]
REGIONS = "month,item,region,quantity\n2025-01,A,North,1\n2025-01,A,South,2\n"


@pytest.mark.parametrize(
    "total",
    [
        *("Total,,3", ",Grand Total,3", "합계,,3", "Summe,,3", "Total 2025,,3", ",,3"),
        *("2025-01,Total,3", "2025-01,All items,3", "2025-01 Total,,3", "2025-01,,3"),
        *(",A Total,1", "2025-01,A Total,1"),
    ],
)
def test_total_row_is_not_counted(read, total):
    outcome = read(PLAIN + total)
    assert outcome.rows() == ROWS
    assert "Left out totals: line 4." in outcome.reading.understood


@pytest.mark.parametrize("item", ["Total Care 5", "All Purpose", "Sum-Up 3", "Total B"])
def test_item_named_like_a_total_is_kept(read, item):
    assert ("2025-01", item, 3) in read(f"{PLAIN}2025-01,{item},3").rows()
    assert ("2025-01", item, 7) in read(f"item,2025-01,2025-02\nA,1,1\nB,2,2\n{item},7,8").rows()


@pytest.mark.parametrize("item", ["ALL", "SUM", "Soma"])
def test_item_that_only_may_mean_total_is_kept_unless_it_adds_up(read, item):
    assert ("2025-01", item, 7) in read(f"{PLAIN}2025-01,{item},7").rows()


def test_group_totals_in_a_cross_table_are_not_counted(read):
    outcome = read("item,2025-01,2025-02\nA,1,2\nB,3,4\nTrucks total,4,6\nC,1,1\n,5,7")
    assert outcome.frame["quantity"].sum() == 12
    assert outcome.errors == []


def test_subtotals_on_several_levels_are_not_counted(read):
    cells = [
        "N,a,1",
        "N,b,2",
        "N,Total,3",
        "S,a,4",
        "S,Total,4",
        "All,a,5",
        "All,b,2",
        "All,Total,7",
    ]
    text = "month,item,region,store,qty\n" + "".join(f"2025-01,A,{row}\n" for row in cells)
    assert read(text, "stock").rows() == [("2025-01", "A", 7)]


@pytest.mark.parametrize("label", ["", "Company"])
def test_label_that_always_equals_the_rest_is_a_total(read, label):
    month = "2025-0{0},Weld,10{0}\n2025-0{0},Paint,60\n2025-0{0},{1},16{0}\n"
    text = "month,dept,headcount\n" + "".join(month.format(n, label) for n in (1, 2, 3))
    outcome = read(text, "workforce")
    assert outcome.frame["headcount"].tolist() == [161, 162, 163]
    assert f'"{label}" in "dept" equals the sum' in outcome.warnings[0]


def test_second_block_under_a_heading_stays_apart(read):
    assert len(read(PLAIN + "Budget\n2025-01,A,5\n2025-01,B,6\n").rows()) == 4


def test_total_that_does_not_add_up_is_warned_of(read):
    assert "do not add up" in read(PLAIN + "2025-01,Total,9").warnings[0]


@pytest.mark.parametrize("row", [",,9", "2025-01,,9", ",Total Care 5,9"])
def test_row_without_its_key_is_not_passed_off_as_a_total(read, row):
    assert "line 4" in read(PLAIN + row).errors[0]


@pytest.mark.parametrize("table", ["sales", "stock"])
@pytest.mark.parametrize("total", ["", "2025-01,A,All regions,3", "2025-01,A,Total,3"])
def test_regions_add_up_without_their_subtotal(read, table, total):
    outcome = read(REGIONS + total, table)
    assert (outcome.rows(), outcome.warnings) == ([("2025-01", "A", 3)], [])


def test_subtotal_without_parts_is_the_figure(read):
    assert read(REGIONS + "2025-02,A,Total,5").rows()[-1] == ("2025-02", "A", 5)


def test_subtotal_that_does_not_add_up_is_refused_until_set(read):
    text = REGIONS + "2025-01,A,TOTAL,9"
    assert "reads like a total" in read(text).error
    assert read(text, overlap="add").rows() == [("2025-01", "A", 12)]


def test_customer_named_like_a_total_is_counted(read):
    assert read(REGIONS + "2025-01,A,All Star Sports,3").rows() == [("2025-01", "A", 6)]


@pytest.mark.parametrize(
    ("table", "kept", "dropped"),
    [
        ("sales", "Actual", "Budget"),
        ("sales", "Units", "Revenue"),
        ("sales", "Qty", "Sales"),
        ("sales", "Sales", "Stock"),
        ("stock", "Stock", "Production"),
        ("forecast", "Forecast", "Actual"),
    ],
)
def test_only_the_tables_own_series_is_read(read, table, kept, dropped):
    outcome = read(f"month,item,kind,qty\n2025-01,A,{kept},1\n2025-01,A,{dropped},9", table)
    assert outcome.rows() == [("2025-01", "A", 1)]
    assert dropped in outcome.warnings[0]


def test_versions_are_not_added_together(read):
    text = "month,item,version,qty\n2025-01,A,v1,1\n2025-01,A,v2,9"
    assert "added together" in read(text, "forecast").error


def test_transactions_add_up_even_when_alike(read):
    outcome = read("date,item,qty\n2025-01-03,A,2\n2025-01-03,A,2\n2025-01-09,A,-1\n")
    assert outcome.rows("day", "quantity", "line", "lines") == [
        ("2025-01", 3, 4, 2, 2),
        ("2025-01", 9, -1, 4, 1),
    ]
    assert outcome.warnings == []


def test_transactions_dated_by_month_add_up(read):
    outcome = read(PLAIN + "2025-01,A,1\n2025-01,A,4\n2025-01,B,5\n")
    assert (outcome.rows(), outcome.warnings) == ([("2025-01", "A", 6), ("2025-01", "B", 7)], [])


def test_copied_line_in_a_monthly_table_stays_apart(read):
    text = PLAIN + "2025-01,A,1\n"
    assert read(text).frame["line"].tolist() == [2, 4, 3]
    assert read(text, overlap="add").rows()[0] == ("2025-01", "A", 2)


def test_second_quantity_in_a_monthly_table_is_added_with_a_warning(read):
    outcome = read(PLAIN + "2025-01,A,5\n")
    assert outcome.rows()[0] == ("2025-01", "A", 6)
    assert "line 4" in outcome.warnings[0]


def test_second_block_of_a_cross_table_stays_apart(read):
    block = "item,2025-01,2025-02\nA,{0},{0}\nB,{0},{0}\n"
    assert len(read(block.format(1) + "Budget\n" + block.format(2)).rows()) == 8


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("stock", "month,item,qty\n2025-01,A,1\n2025-01,A,2"),
        ("stock", "month,item,qty,value,note\n2025-01,A,1,10,\n2025-01,A,2,20,recount"),
        ("forecast", "month,item,qty\n2025-01,A,1\n2025-01,A,2"),
        ("workforce", "month,headcount\n2025-01,160\n2025-01,161"),
        ("calendar", "month,plant,hours\n2025-01,North,160\n2025-01,South,168"),
    ],
)
def test_repeated_key_that_nothing_explains_stays_apart(read, table, text):
    assert read(text, table).frame["line"].tolist() == [2, 3]
    assert read(text, table, overlap="add").frame["lines"].tolist() == [2]


def test_numbered_warehouses_add_up(read):
    text = "month,item,warehouse,qty\n2025-01,A,10,1\n2025-01,A,20,2"
    assert read(text, "stock").rows() == [("2025-01", "A", 3)]


@pytest.mark.parametrize(
    ("table", "text", "problem"),
    [
        ("sales", "date,item,status,qty\n2025-01-02,A,Sent,5\n2025-01-03,A,Void,2", "positive"),
        ("sales", "month,item,qty,returns\n2025-01,A,5,2", "not taken off"),
        ("workforce", "month,dept,headcount\n2025-01,Weld,9\n2025-01,Paint,", "blank"),
    ],
)
def test_doubtful_sum_is_warned_of(read, table, text, problem):
    assert problem in read(text, table).warnings[0]
