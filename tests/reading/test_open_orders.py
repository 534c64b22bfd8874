import pytest

JULY = {("2024-07", "A"): 30, ("2024-08", "A"): 5}


@pytest.mark.parametrize(
    "header",
    [
        "Order Date,Due Date,Item,Qty Ordered,Open Qty",
        "Document Date,Requested Delivery Date,Material,Quantity,Outstanding Quantity",
        "수주일자,납기일,품목코드,수주수량,미납수량",
        "Auftragsdatum,Liefertermin,Artikel,Menge,Offene Menge",
    ],
)
def test_what_is_still_open_counts_in_the_month_it_is_due(read, header):
    lines = "2024-05-20,2024-07-15,A,50,20\n2024-06-21,2024-07-15,A,10,10\n,2024-08-19,A,5,5\n"
    assert read(f"{header}\n{lines}", "open_orders").monthly == JULY


def test_lines_of_one_month_add_up_and_months_may_run_across(read):
    lines = "month,item,quantity\n2024-07,A,15\n2024-07,A,15\n2024-08,A,5\n"
    assert read(lines, "open_orders").monthly == JULY
    assert read("Item,Jul 2024,Aug 2024\nA,30,5\n", "open_orders").monthly == JULY


def test_the_day_of_ordering_is_never_taken_for_the_due_date(read):
    error = read("Order Date,Item,Qty\n2024-06-20,A,5\n", "open_orders").error
    assert "no column is known to be the month" in error


def test_closed_lines_are_asked_about(read):
    text = (
        "Due,Item,Qty,Status\n2024-07-15,A,30,Open\n2024-07-16,A,99,Closed\n"
        "2024-08-15,A,5,Partially delivered\n2024-08-16,A,7,Cancelled\n"
    )
    assert read(text, "open_orders", **read(text, "open_orders").advice[0]).monthly == JULY


@pytest.mark.parametrize("column", ["Delivered", "Qty shipped", "Remaining"])
def test_so_is_a_quantity_of_which_some_has_gone_out(read, column):
    assert column in read(f"Due,Item,Qty,{column}\n2024-07-15,A,30,10\n", "open_orders").error


@pytest.mark.parametrize(
    ("column", "sound", "doubtful"),
    [
        ("Cancelled", "FALSE", "TRUE"),
        ("Closed", "N", "Y"),
        ("Status", "Open", "C"),
        ("Status", "Released", "Order Cancelled"),
        ("Reason for rejection", "", "Too late"),
        ("Actual Ship Date", "", "2024-06-20"),
        ("Type", "Order", "Quote"),
        ("Snapshot Date", "2024-06-30", "2024-07-31"),
    ],
)
def test_however_a_line_is_marked_as_no_open_order(read, column, sound, doubtful):
    text = (
        f"Due,Item,Qty,{column}\n2024-07-15,A,30,{sound}\n2024-07-16,A,99,{doubtful}\n"
        f"2024-08-15,A,5,{sound}\n"
    )
    assert column in (found := read(text, "open_orders")).error
    assert read(text, "open_orders", **found.advice[0]).monthly == JULY


@pytest.mark.parametrize(
    "text",
    [
        "Item,Past Due,Jul 2024,Aug 2024\nA,9,30,5\n",
        "Date,Item,Qty,Wanted\n2024-06-20,A,30,2024-07-15\n",
        "Due,Item,Quantity,Qty. to Ship\n2024-07-15,A,30,0\n",
        "Due,Item,Quantity,Backlog\n2024-07-15,A,30,3000.50\n",
    ],
)
def test_what_could_be_meant_either_way_is_not_guessed(read, text):
    assert read(text, "open_orders").errors
