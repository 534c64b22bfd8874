"""Totals that no word marks, and the file's own totals."""

import pytest

HEADER = "Item,Jan 2025,Feb 2025,Mar 2025\n"
PUMPS, VALVES = "P1,10,12,11\nP2,21,22,25\n", "V1,5,7,6\nV2,8,9,9\n"
ALL_PUMPS, ALL_VALVES, EVERYTHING = "{},31,34,36\n", "{},13,16,15\n", "{},44,50,51\n"
FLAT = HEADER + PUMPS + VALVES

TREES = {
    "above": ALL_PUMPS.format("泵") + PUMPS + ALL_VALVES.format("阀") + VALVES,
    "below": PUMPS + ALL_PUMPS.format("Итого") + VALVES + ALL_VALVES.format("Итого"),
    "above, and all below": (
        ALL_PUMPS.format("a") + PUMPS + ALL_VALVES.format("b") + VALVES + EVERYTHING.format("c")
    ),
    "a group of one": "a,10,12,11\nP1,10,12,11\nb,34,38,40\nP2,21,22,25\n" + VALVES,
    "a group among others": ALL_PUMPS.format("a") + PUMPS + VALVES,
    "no label": PUMPS
    + ALL_PUMPS.format("")
    + VALVES
    + ALL_VALVES.format("")
    + EVERYTHING.format(""),
    "stars": PUMPS + ALL_PUMPS.format("* P") + VALVES + ALL_VALVES.format("* V"),
    "all in the middle": PUMPS + EVERYTHING.format("Yhteensä") + VALVES,
}


@pytest.mark.parametrize("rows", TREES.values(), ids=TREES)
def test_a_row_that_adds_up_its_neighbours_is_not_counted(read, rows):
    assert read(HEADER + rows).rows() == read(FLAT).rows()


def test_it_holds_for_columns_and_for_rows_by_month(read):
    across = read("Month,A,B,C,Razem\n2025-01,10,5,2,17\n2025-02,12,7,3,22")
    lines = "2025-01,A,10\n2025-01,B,5\n2025-01,X,15\n"
    lines += "2025-02,A,12\n2025-02,C,3\n2025-02,B,7\n2025-02,X,22"
    assert across.frame["quantity"].sum() == 39
    assert read(f"month,item,qty\n{lines}").frame["quantity"].sum() == 37


def test_a_total_of_rounded_figures_is_still_one(read):
    outcome = read(HEADER + "A,333,120,75\nB,333,245,81\nC,333,310,92\nZ,1000,674,248")
    assert set(outcome.frame["item"]) == {"A", "B", "C"}


@pytest.mark.parametrize(
    "rows",
    [
        "A,100,100,100\nB,200,200,200\nC,300,300,300",
        "A,11,12,13\nB,22,24,26\nC,33,36,39",
        "Left,11,17,13\nRight,11,17,13",
        "A,1,0,0\nB,0,1,0\nC,1,1,0",
        "A,10,12,11\nB,21,22,25\nC,31,34,36\nTotal,62,68,72",
    ],
)
def test_flat_figures_twins_and_what_the_own_total_counts_are_items(read, rows):
    outcome = read(HEADER + rows)
    assert outcome.warnings == []
    assert outcome.frame["item"].nunique() == rows.count("\n") + 1 - rows.count("Total")


def test_twins_in_a_group_both_count(read):
    outcome = read(
        HEADER + "Doors,22,34,26\nLeft,11,17,13\nRight,11,17,13\n" + ALL_PUMPS.format("a") + PUMPS
    )
    assert set(outcome.frame["item"]) == {"Left", "Right", "P1", "P2"}


def test_one_month_is_too_little_to_tell_so_it_asks(read):
    text = "month,item,qty\n2025-01,A,11\n2025-01,B,5\n2025-01,C,21\n2025-01,Kit,37"
    assert "may be a total" in read(text).error
    assert [read(text, **way).frame["quantity"].sum() for way in read(text).advice] == [37, 74]


def test_dropping_a_row_does_not_hide_its_group(read):
    outcome = read(HEADER + TREES["above"], drop={"Item": ["P2"]})
    assert set(outcome.frame["item"]) == {"P1", "V1", "V2"}


def test_which_level_is_the_items_is_asked(read):
    text = HEADER + "P,31,34,36\nAcme,10,12,11\nBorel,21,22,25\nV,13,16,15\nAcme,5,7,6\nBorel,8,9,9"
    assert "either level" in read(text).error
    assert read(text, item="headings").rows()[:2] == [("2025-01", "P", 31), ("2025-01", "V", 13)]
    assert read(text, item="Item").rows()[:2] == [("2025-01", "Acme", 15), ("2025-01", "Borel", 29)]


def test_the_files_own_total_is_checked_and_said(read):
    agreeing = read(FLAT + EVERYTHING.format("Total"))
    assert "The file's own total is 145; ours is 145." in agreeing.reading.understood
    (short,) = read(HEADER + PUMPS + EVERYTHING.format("Total")).warnings
    assert "its 145. All of them come to 101" in short
    assert (
        "totals too"
        in read(
            FLAT + VALVES.replace("V", "W") + PUMPS.replace("P", "Q") + EVERYTHING.format("Total")
        ).error
    )


def test_each_rows_own_total_is_checked(read):
    (warning,) = read("Item,2025-01,2025-02,Total\nA,1,2,3\nB,4,5,15").warnings
    assert 'line 3: "Total" is "15", but the months come to 9' in warning


def test_a_line_that_lost_its_date_is_not_taken_for_a_total(read):
    for lines in "2025-01-02,A,5\n,A,5", "2025-01-02,A,2\n2025-01-03,B,3\n,C,5\n2025-01-09,A,1":
        assert "needs its own date" in read(f"date,item,qty\n{lines}").error


SAP = """\
03.03.2025                 Dynamic List Display                 1
-----------------------------------------------
| |Material|Posting Date|  Quantity |BUn|
|---------------------------------------------|
| |P-100   |14.01.2025  | 1.200,000-|PC |
| |P-100   |27.02.2025  |    90,000-|PC |
|*|P-100   |            | 1.290,000-|PC |
-----------------------------------------------
03.03.2025                 Dynamic List Display                 2
-----------------------------------------------
| |Material|Posting Date|  Quantity |BUn|
|---------------------------------------------|
| |P-200   |30.01.2025  |    50,500-|KG |
|*|P-200   |            |    50,500-|KG |
|**|       |            |    50,500-|KG |
| |        |            | 1.290,000-|PC |
-----------------------------------------------
"""


def test_a_paged_sap_list_with_stars_and_totals_by_unit(read):
    outcome = read(SAP, negate=True)
    assert outcome.monthly == {
        ("2025-01", "P-100"): 1200,
        ("2025-01", "P-200"): 50.5,
        ("2025-02", "P-100"): 90,
    }
    assert outcome.warnings == []


def test_a_subtotal_of_one_item_does_not_make_its_twin_a_total(read):
    block = "{0},2025-01,10\n{0},2025-02,17\n{0} Total,,27\n"
    outcome = read("item,month,qty\n" + block.format("Left") + block.format("Right"))
    assert (sum(outcome.monthly.values()), outcome.warnings) == (54, [])


STORES = {"N1": (31, 47, 12), "N2": (58, 23, 71), "S1": (19, 66, 43), "S2": (84, 35, 29)}


@pytest.mark.parametrize("table", ["sales", "stock"])
@pytest.mark.parametrize("with_total", [False, True])
def test_a_tree_of_places_is_not_added_to_its_leaves(read, table, with_total):
    def line(name, at):
        under = [row[at] for store, row in STORES.items() if store.startswith(name[0])]
        return f"2025-0{at + 1},A,{name},{STORES[name][at] if name in STORES else sum(under)}\n"

    names = "Nord", "N1", "N2", "Sud", "S1", "S2"
    text = "month,item,warehouse,qty\n" + "".join(line(n, at) for at in range(3) for n in names)
    outcome = read(text + "Total,,,518\n" * with_total, table)
    assert list(outcome.monthly.values()) == [192, 171, 155]
    assert bool(outcome.warnings) != with_total


def test_a_total_of_customers_in_a_single_month_is_found_across_the_items(read):
    text = "month,item,customer,qty\n" + "".join(
        f"2025-01,{item},Rossi,{a}\n2025-01,{item},Neri,{b}\n2025-01,{item},Totale,{a + b}\n"
        for item, (a, b, _) in STORES.items()
    )
    assert list(read(text).monthly.values()) == [78, 81, 85, 119]


def test_items_that_are_fixed_shares_of_one_forecast_are_asked_about(read):
    rows = [
        [name, *(round(share * whole) for whole in (1013, 1377, 894, 1561))]
        for name, share in {"A": 0.5, "B": 0.3, "C": 0.2}.items()
    ]
    text = "item,2025-01,2025-02,2025-03,2025-04\n" + "\n".join(",".join(map(str, r)) for r in rows)
    assert {"not_totals": ["A"]} in read(text, "forecast").advice


def test_indents_tell_groups_of_one(read):
    text = "Row Labels,2025-01,2025-02\nPumps,5,9\n  P1,5,9\nValves,3,4\n  V1,3,4"
    assert set(read(text).frame["item"]) == {"P1", "V1"}


def test_lines_that_lost_their_dates_are_no_subtotals(read):
    quantities = 1, 2, 3, 9, 8, 7, 6, 5, 4, 2, 2, 4
    lines = [f"{'2025-01-09' * (at not in (2, 11))},A,{q}" for at, q in enumerate(quantities)]
    lines.insert(9, "see below")
    assert "is blank" in read("date,item,qty\n" + "\n".join(lines)).errors[0]
