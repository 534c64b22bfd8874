"""Where a second reading is plausible the reader asks, and settings always leave a way on."""

import pytest

ONE = [("2025-01", "A", 3)]


@pytest.mark.parametrize(
    ("text", "ways"),
    [
        ("month,item,Volume,Delivery Qty\n2025-01,A,9,3", ["Volume", "Delivery Qty"]),
        ("month,item,Qty,Qty in base unit\n2025-01,A,1,12", ["Qty", "Qty in base unit"]),
    ],
)
def test_a_second_quantity_is_a_question(read, text, ways):
    assert read(text).advice == [{"quantity": way} for way in ways]


@pytest.mark.parametrize("other", ["Qty on hand", "Open Qty", "Min Qty", "Units per case"])
def test_a_quantity_of_something_else_is_none(read, other):
    assert read(f"month,item,Qty,{other}\n2025-01,A,3,9").rows() == ONE


def test_a_mere_name_is_the_item_only_if_nothing_else_can_be(read):
    assert read("month,Name,Customer,Qty\n2025-01,A,Acme,3").rows() == ONE
    assert read("Type,Date,Name,Qty\nInvoice,2025-01-09,Acme,3").errors
    ways = read("month,Name,Ref,Qty\n2025-01,Acme,A,3\n2025-01,Borel,B,3").advice
    assert ways == [{"item": "Name"}, {"item": "Ref"}]


def test_the_number_of_an_order_line_is_not_taken_for_the_item(read):
    lines = "".join(
        f"2025-01-0{day},{n}0,{'ABC'[(day + n) % 3]},1\n" for day in (2, 3) for n in (1, 2)
    )
    assert {"item": "Material Description"} in read(
        f"Date,Item,Material Description,Qty\n{lines}"
    ).advice


def test_kinds_of_entry_are_a_question_unless_all_are_sales(read):
    text = "Date,Item,{},Qty\n2025-01-02,A,{},5\n2025-01-09,A,{},-2\n"
    assert read(text.format("Document Type", "Invoice", "Credit Memo")).monthly == {
        ("2025-01", "A"): 3
    }
    for header in "Entry Type", "Type":
        assert read(text.format(header, "Sale", "Transfer")).advice[0] == {
            "keep": {header: ["Sale"]}
        }
    assert read(text.format("Bewegungsart", "601", "261")).errors


def test_the_sign_is_asked_either_way(read):
    text = "date,item,qty\n2025-01-02,A,{0}1\n2025-01-09,A,{0}2"
    assert read(text.format("-")).advice == [{"negate": True}]
    assert read(text.format(""), negate=True).advice == [{"negate": False}]
    assert read(text.format("-"), negate=False).monthly == {("2025-01", "A"): -3}


LEDGER = """Date,Item,Warehouse,In Qty,Out Qty,Balance Qty,Voucher
2025-01-05,A,North,100,0,100,V1
2025-01-20,A,South,40,0,40,V2
2025-01-31,A,North,0,20,80,V3
2025-01-31,A,North,0,5,75,V4
2025-03-28,A,South,0,10,30,V5
"""


def test_a_running_balance_is_read_at_each_months_end_in_each_store(read):
    header, *lines = LEDGER.splitlines()
    for text in LEDGER, "\n".join([header, *reversed(lines)]):
        outcome = read(text, "stock", quantity="Balance Qty")
        assert outcome.rows("quantity") == [("2025-01", 115), ("2025-02", 115), ("2025-03", 105)]


def test_movements_are_never_taken_for_stock(read):
    lines = "2025-01-05,A,100{}\n2025-01-20,A,-30{}\n2025-02-11,A,-20{}"
    assert (
        "look like movements" in read("Date,Item,Qty\n" + lines.format("", "", ""), "stock").error
    )
    with_balance = "Date,Item,Qty,Left\n" + lines.format(",100", ",70", ",50")
    assert read(with_balance, "stock").advice == [{"quantity": "Left"}]


def test_keep_and_drop_choose_rows_and_forgive_faults_in_the_others(read):
    text = "month,item,qty,status\n2025-01,A,3,Posted\nlater,,n/a,Draft"
    assert read(text, keep={"status": "posted"}).rows() == ONE
    assert read(text, drop={"column 4": ["Draft"]}).rows() == ONE
    assert "leaves no row" in read(text, keep={"status": ["Done"]}).error
    assert 'Did you mean "status"' in read(text, drop={"stauts": ["Draft"]}).error


def test_keep_chooses_people_and_items_too(read):
    roster = "Name,Site,Hired,Left\nKim,North,2025-01-02,\nAna,South,2025-01-03,"
    assert read(roster, "workforce", keep={"Site": ["North"]}).rows("headcount") == [("2025-01", 1)]
    items = read("item,hours_per_unit,made\nA,1,yes\nB,,no", "items", keep={"made": ["yes"]})
    assert items.frame["item"].tolist() == ["A"]


def test_fill_down_leaves_totals_alone(read):
    text = "Item,Customer,2025-01\nA,Acme,1\n,Borel,2\n,Total,3\n,,3"
    assert read(text, fill_down=["Item"]).rows() == ONE


def test_a_file_with_no_header_or_an_odd_one_is_read_by_position(read):
    by_position = {"month": "column 1", "item": "column 2", "quantity": "column 3"}
    assert read("2025-01,A,3\n", header_row=0, **by_position).rows() == ONE
    assert read("Date,Item,Qty\nx,y,z\n2025-01,A,3", header_row=2, **by_position).rows() == ONE
    assert read("2025-01,A,3\n2025-01,B,4").advice[0].items() >= {"header_row": 0}.items()


def test_since_passes_over_earlier_rows_and_their_faults(read):
    assert read("month,item,qty\n1999-04,A,x\n2025-01,A,3", since="2020-01").rows() == ONE


def test_one_bad_line_is_named_where_it_hides_the_advice(read):
    outcome = read("month,item,n\n2025-01,A,3\n2025-02,A,4\n2025-03,A,lots")
    assert (outcome.advice, 'line 4: "n" is "lots"' in outcome.errors[-1]) == ([], True)


def test_a_slip_in_one_date_is_not_blamed_on_the_format(read):
    lines = "".join(f"{month:02}.2025;A;1\n" for month in (*range(1, 12), 13))
    assert read(f"month;item;qty\n{lines}").advice == []


@pytest.mark.parametrize(
    ("title", "name", "month"),
    [
        ("As of 31.03.2025\nPrinted 02.04.2025", "stock_20250402.csv", "2025-03"),
        ("재고현황 2025년 3월", "stock.csv", "2025-03"),
        ("Stock", "stock_2025-03.csv", "2025-03"),
        ("Stock", "Inventory March 2025 v2.csv", "2025-03"),
        ("Stock", "stock_31.03.2025.csv", "2025-03"),
        ("Stock", "stock_2025-04-02.csv", None),
        ("As of April 1 2025", "stock.csv", None),
        ("As of 03/04/2025", "stock.csv", None),
        ("February 2025", "stock_2025-03.csv", None),
        ("January to March 2025", "stock.csv", None),
        ("Stock", "stock_2_2025.csv", None),
        ("Stock", "stock_KW10_2025.csv", None),
        ("Stock", "stock_plant_10_2025.csv", None),
        ("Stock week 12 2025", "stock.csv", None),
        ("Stock", "stock_WH01_2025-03.csv", "2025-03"),
        ("Opening stock April 2025", "stock.csv", "2025-03"),
    ],
)
def test_a_snapshot_takes_its_month_only_where_that_is_plain(read, title, name, month):
    outcome = read(f"{title}\nitem,on hand\nA,3", "stock", name)
    assert outcome.rows() == [(month, "A", 3)] if month else "the month" in outcome.error


def test_dated_gives_what_the_table_lacks_and_is_not_left_to_go_stale(read):
    assert read("item,qty\nA,3", name="sales Jan 2025.csv", dated="name").rows() == ONE
    assert read("month,item,qty\nJan,A,3", dated=2025).rows() == ONE
    assert "says 2025-02" in read("item,qty\nA,3", name="sales_2025-02.csv", dated="2025-01").error
    assert "does not give" in read("item,qty\nA,3", dated="name").error
    fiscal = read("item,Nov,Dec,Jan\nA,1,2,3", dated="2025-01").rows("quantity")
    assert fiscal == [("2024-11", 1), ("2024-12", 2), ("2025-01", 3)]


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("Week,Item,Qty\n2025-W05,A,70\n2025-W06,A,7", {}),
        ("Woche;Artikel;Menge\nKW 05/2025;A;70\nKW 06/2025;A;7", {}),
        ("Item,2025-W05,2025-W06\nA,70,7", {}),
        ("Calendar Week;Item;Qty\n05.2025;A;70\n06.2025;A;7", {"date_format": "%V.%G"}),
        ("Week,Item,Qty\n202505,A,70\n202506,A,7", {"date_format": "%G.%V"}),
        ("Year,Week,Item,Qty\n2025,5,A,70\n2025,6,A,7", {"date_format": "%V"}),
        (";Calendar Week\nItem;05.2025;06.2025\nA;70;7", {"date_format": "%V.%G"}),
    ],
)
def test_weeks_are_shared_among_months_by_their_days(read, text, settings):
    # Week 5 of 2025 runs from 27 January to 2 February.
    assert read(text, **settings).monthly == {("2025-01", "A"): 50, ("2025-02", "A"): 27}
    assert not settings or ("week" in read(text).error and settings in read(text).advice)


def test_a_weekly_level_is_that_of_its_sunday(read):
    outcome = read("Week,Item,On hand\n2025-W05,A,70", "stock")
    assert outcome.rows("day", "quantity") == [("2025-02", 2, 70)]


def kinds(header, *names):
    lines = "".join(f"2025-01-1{at},A,{name},5\n" for at, name in enumerate(names))
    return f"Date,Item,{header},Qty\n{lines}"


@pytest.mark.parametrize(
    ("table", "header", "names"),
    [
        ("sales", "Type", ["Invoice", "Sales Order"]),
        ("sales", "Type", ["Invoice", "Item Fulfillment"]),
        ("sales", "Voucher Type", ["Sales Invoice", "Delivery Note"]),
        ("sales", "Billing Type", ["F2", "F8"]),
        ("sales", "Movement Type Text", ["GD goods issue:delvy", "TF trfr within plant"]),
        ("production", "Type", ["Assembly Build", "Work Order"]),
    ],
)
def test_two_stages_of_one_sale_are_not_added(read, table, header, names):
    assert read(kinds(header, *names), table).advice[0] == {"keep": {header: names[:1]}}


def test_drafts_are_asked_about_and_other_kinds_of_thing_are_not(read):
    outcome = read(kinds("Status", "Done", "Draft", "Cancelled"))
    assert outcome.advice[0] == {"drop": {"Status": ["Draft", "Cancelled"]}}
    for text in kinds("Status", "Open", "Paid"), kinds("Customer Type", "Wholesale", "Retail"):
        assert read(text).monthly == {("2025-01", "A"): 10}


def test_reversals_are_kept_with_their_movements_and_can_be_subtracted(read):
    text, keep = kinds("MvT", 601, 601, 602, 101, 102), {"keep": {"MvT": ["601", "602"]}}
    assert read(text).advice[0] == keep | {"subtract": {"MvT": ["602"]}}
    assert {"subtract": {"MvT": ["602"]}} in read(text, **keep).advice
    outcome = read(text, **keep, subtract={"MvT": [602]})
    assert (outcome.monthly, outcome.warnings) == ({("2025-01", "A"): 5}, [])


def test_a_quantity_in_the_stock_unit_is_a_rival(read):
    text = "month,item,Qty,UOM,Stock Qty\n2025-01,A,1,Box,12"
    assert read(text).advice == [{"quantity": "Qty"}, {"quantity": "Stock Qty"}]


def test_quantities_may_each_carry_their_unit(read):
    text = "date,item,qty\n2025-01-02,A,40 Nos\n2025-01-09,A,2 {}\n2025-01-09,B,1.5 kg"
    assert read(text.format("Nos")).monthly == {("2025-01", "A"): 42, ("2025-01", "B"): 1.5}
    assert 'changes within "A"' in read(text.format("Box")).error


def test_a_long_ledger_is_read_in_the_order_and_accounts_that_fit_best(read):
    days = [f"2025-01-{day:02},A,North,1,{day}" for day in range(1, 29)]
    days += ["2025-01-28,A,North,-20,8", "2025-01-30,A,South,500,500"]
    for lines in days, days[::-1]:
        text = "Date,Item,Warehouse,Moved,On hand\n" + "\n".join(lines)
        assert read(text, "stock").rows("quantity") == [("2025-01", 508)]


def test_a_ledger_that_starts_with_stock_has_it_before_it_moves_and_may_lack_some(read):
    text = "Date,Item,Warehouse,Moved,On hand\n2025-01-05,A,N,5,5\n2025-01-09,A,N,1,6\n"
    outcome = read(text + "2025-02-03,A,N,1,7\n2025-02-20,A,S,-10,30", "stock")
    assert outcome.rows("quantity") == [("2025-01", 46), ("2025-02", 37)]
    assert "starts with stock on hand" in outcome.warnings[0]


def test_receipts_and_issues_without_signs_are_no_stock(read):
    assert "look like movements" in read(kinds("Type", "Receipt", "Issue"), "stock").error


def test_stores_counted_on_different_days_add_up_and_two_counts_of_one_do_not(read):
    text = "Date,Item,Warehouse,Qty\n2025-01-30,A,North,7\n2025-01-31,A,{},5"
    assert read(text.format("South"), "stock").rows("day", "quantity") == [("2025-01", 31, 12)]
    assert len(read(text.format("North"), "stock").rows()) == 2


def test_the_head_of_an_order_is_filled_down_as_a_whole(read):
    text = """Order,Date,Status,Product,Qty
        S1,2025-01-09,Done,A,1
        ,,,B,20
        S2,2025-01-09,Cancelled,A,300
        ,,,B,4000"""
    assert read(text).advice[0] == {"fill_down": ["Date"]}
    for rule in {"drop": {"Status": ["Cancelled"]}}, {"keep": {"Status": ["Done"]}}:
        assert list(read(text, fill_down=["Date"], **rule).monthly.values()) == [1, 20]


@pytest.mark.parametrize(
    ("title", "month"),
    [
        ("01.03.2025 - 31.03.2025", "2025-03"),
        ("01.03. - 31.03.2025", "2025-03"),
        ("March 1 - 31, 2025", "2025-03"),
        ("01.01. - 31.03.2025", None),
        ("YTD March 2025", None),
        ("2025년 1월~3월", None),
    ],
)
def test_a_period_dates_a_file_only_if_it_lies_in_one_month(read, title, month):
    outcome = read(f'"{title}"\nitem,qty\nA,3', dated="title")
    assert outcome.rows() == [(month, "A", 3)] if month else outcome.errors


def test_a_day_in_january_does_not_give_the_year_of_past_months(read):
    outcome = read("item,Jan,Feb\nA,1,2", name="sales_2025-01-06.csv", dated="name")
    assert "could be 2024 or 2025" in outcome.error
