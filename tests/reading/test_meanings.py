"""Columns that are not read, but change what the figures mean."""

import pytest


def hours(outcome):
    assert outcome.errors == []
    return outcome.frame["hours"].tolist()


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Run Time (min)", 1),
        ("Run_Min_Std", 1),
        ("표준시간(분)", 1),
        ("Zeit in Sek", 1 / 60),
        ("Hours per 100", 0.6),
        ("Min/1000 St", 0.001),
        ("Pieces per Hour", 1 / 60),
        ("Min Hours", 60),
        ("Hour(s)", 60),
        ("Hours 07/2026", 60),
        ("Hours per dozen", 5),
        ("Hours/K", 0.06),
        ("Hours per 500", 0.12),
        ("Hours per 2500", 0.024),
        ("Hours per 1.000", 0.06),
        ("Hours Jul/2026", 60),
        ("Pieces per 8 hours", 8 / 60),
        ("Hours per 25 kg bag", 60),
        ("Bottles per hour", 1 / 60),
    ],
)
def test_a_header_gives_the_unit_of_a_time(read, header, expected):
    outcome = read(f"item,resource,{header}\nA,saw,60", "routings", hours=header)
    assert (hours(outcome), outcome.warnings) == ([pytest.approx(expected)], [])


@pytest.mark.parametrize(
    "time", ["1h30", "5400 s", "1,5 Std.", "PT1H30M", "1시간 30분", "1:30:00", "1 hr and 30 min"]
)
def test_a_time_in_words_is_not_converted_again(read, time):
    text = f"item;resource;Minutes\nA;saw;{time}\nB;saw;15"
    assert hours(read(text, "routings", hours="Minutes")) == pytest.approx([1.5, 0.25])


def test_per_m_is_a_metre_and_that_is_told(read):
    outcome = read("item,resource,min/m\nA,saw,3", "routings", hours="min/m")
    assert hours(outcome) == [0.05]
    assert "one metre" in outcome.warnings[0]


def test_a_time_without_a_unit_is_offered_in_each_and_warned_of(read):
    text = "item,resource,Time\nA,saw,30"
    units = [way["time_unit"] for way in read(text, "routings").advice]
    assert units == ["hours", "minutes", "seconds"]
    assert "taken to be hours" in read(text, "routings", hours="Time").warnings[0]
    assert hours(read(text, "routings", hours="Time", time_unit="minutes")) == [0.5]


def test_of_two_columns_of_units_the_one_beside_the_time_is_its_own(read):
    text = "item,resource,Setup,Unit,Labor,Unit,Base qty\nA,saw,1,H,60,{},10"
    assert hours(read(text.format("MIN"), "routings", hours="Labor")) == [0.1]
    assert (
        "not hours, minutes or seconds" in read(text.format("DAY"), "routings", hours="Labor").error
    )


def test_the_unit_of_the_setup_is_not_that_of_the_run(read):
    text = "item,resource,Setup,Setup unit,Run hours\nA,saw,30,MIN,2"
    assert hours(read(text, "routings", hours="Run hours")) == [2]


@pytest.mark.parametrize(
    ("basis", "expected"), [("Pcs/Hr", 0.05), ("Min/100", 1 / 300), ("MP", 1 / 3)]
)
def test_a_cell_may_give_the_basis_of_a_time(read, basis, expected):
    text = f"item,resource,Standard,Basis\nA,saw,20,{basis}\nB,saw,2,Hrs/Pc"
    assert hours(read(text, "routings", hours="Standard")) == pytest.approx([expected, 2])


def test_a_lot_size_divides_beside_a_header_s_hundred(read):
    text = "item,resource,Hours per 100,Cavities\nA,saw,8,4"
    assert hours(read(text, "routings", hours="Hours per 100", per="Cavities")) == [0.02]


def test_minutes_are_converted_in_the_item_list_and_in_production(read):
    items = read("item,Minutes per unit\nA,30", "items", hours_per_unit="Minutes per unit")
    assert items.frame["hours_per_unit"].tolist() == [0.5]
    assert hours(read("month,item,qty,Minutes\n2025-01,A,3,90", "production", hours="Minutes")) == [
        1.5
    ]


def test_round_hundreds_may_be_a_base_quantity_in_any_language(read):
    text = "item,resource,{},hours\nA,saw,100,2\nB,saw,100,3"
    assert read(text.format("Ilość"), "routings").advice[0] == {"per": "Ilość"}
    for header in ("Efficiency %", "Werk", "Op No"):
        assert hours(read(text.format(header), "routings")) == [2, 3]


def test_the_highest_version_of_each_item_can_be_kept(read):
    text = "item,resource,Version,hours\nA,saw,9.1,1\nA,saw,10,2\nB,saw,9,3"
    assert read(text, "routings").advice[0] == {"overlap": "newest"}
    assert hours(read(text, "routings", overlap="newest")) == [2, 3]


def test_a_version_that_has_not_begun_is_not_the_newest(read):
    text = "item,resource,Version,Starting Date,hours\nA,saw,1,2020-01-01,1\nA,saw,2,2090-01-01,2"
    assert hours(read(text, "routings", overlap="newest")) == [1]


def test_a_version_is_kept_whole_whatever_its_operations_dates(read):
    text = "item,resource,Op,Version,Valid from,hours\n"
    text += "A,saw,1,1,2090-01-01,1\nA,drill,2,1,2090-02-01,2"
    assert hours(read(text, "routings", overlap="newest")) == [1, 2]


def test_the_run_time_is_offered_before_the_setup(read):
    text = "item,resource,Setup Time,Run Time\nA,saw,45,1.30"
    assert read(text, "routings").advice[0]["hours"] == "Run Time"


def test_the_newest_operation_is_the_latest_that_has_begun(read):
    rows = [
        "10,saw,2020-01-01,1",
        "10,saw,2024-01-01,2",
        "10,saw,2090-01-01,4",
        "20,drill,2020-01-01,8",
    ]
    text = "item,Operation,resource,Valid From,hours\n" + "\n".join(f"A,{row}" for row in rows)
    assert sorted(hours(read(text, "routings", overlap="newest"))) == [2, 8]


@pytest.mark.parametrize(
    ("header", "old", "new"),
    [
        ("Is Active", "0", "1"),
        ("Valid To", "2020-12-31", "9999-12-31"),
        ("Stand", "Entwurf", "Frei"),
        ("Routing Type", "Alternate", "Primary"),
        ("Alt Routing", "Y", "N"),
    ],
)
def test_a_routing_that_is_not_in_force_is_asked_about(read, header, old, new):
    text = f"item,resource,{header},hours\nA,saw,{old},1\nA,saw,{new},2"
    assert hours(read(text, "routings", **read(text, "routings").advice[0])) == [2]


def test_units_and_their_factor_are_found_by_their_values(read):
    text = "date,item,qty,X,Y\n2025-01-02,A,2,Karton,12\n2025-01-03,A,5,Stück,1"
    assert read(text).advice[0] == {"times": "Y"}
    assert read(text, times="Y").monthly == {("2025-01", "A"): 29}


def test_a_pack_size_does_not_multiply_loose_pieces(read):
    text = "date,item,qty,UOM,Pack Size\n2025-01-02,A,2,Box,12\n2025-01-03,A,5,EA,12"
    assert read(text, **read(text).advice[0]).monthly == {("2025-01", "A"): 29}


def test_a_pack_size_leaves_pieces_alone_in_a_month_without_boxes(read):
    text = "date,item,qty,UOM,Pack Size\n2025-02-03,A,5,{},12"
    assert read(text.format("EA"), times="Pack Size").monthly == {("2025-02", "A"): 5}
    assert '"BTL" were multiplied' in read(text.format("BTL"), times="Pack Size").warnings[0]


def test_quantities_that_look_converted_are_not_converted_by_the_first_answer(read):
    text = "date,item,qty,UOM,Conversion\n2025-01-02,A,24,Box,12\n2025-01-03,A,5,EA,1"
    assert read(text, **read(text).advice[0]).monthly == {("2025-01", "A"): 29}


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [("Payment", "Invoice", "Credit"), ("Country", "SI", "CN"), ("Unidade", "Matriz", "Filial")],
)
def test_a_column_that_only_sounds_meaningful_is_not_asked_about(read, header, one, other):
    text = f"date,item,qty,{header}\n2025-01-02,A,2,{one}\n2025-01-03,A,5,{other}"
    assert read(text).monthly == {("2025-01", "A"): 7}


def test_two_spellings_of_pieces_are_one_unit(read):
    text = "date,item,qty,UOM\n2025-01-02,A,2,Nos\n2025-01-03,A,5,PCS"
    assert read(text).monthly == {("2025-01", "A"): 7}


def test_a_factor_applies_to_each_month_of_a_row_and_a_blank_one_is_told(read):
    outcome = read("item,Pack,2025-01,2025-02\nA,6,1,2\nB,,3,5", times="Pack")
    assert [row[2] for row in outcome.rows()] == [6, 3, 12, 5]
    assert "blank or 0 on line 3" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Lagerort", "Haupt", "Sperrlager"),
        ("X", "정상", "불량"),
        ("Nettable", "Y", "N"),
        ("Warehouse", "WH_MAIN", "WH_SCRAP"),
    ],
)
def test_stock_that_cannot_be_used_is_asked_about(read, header, good, bad):
    text = f"month,item,{header},qty\n2025-06,A,{good},30\n2025-06,A,{bad},5"
    assert read(text, "stock", **read(text, "stock").advice[0]).rows() == [("2025-06", "A", 30)]
    assert read(text, "stock", ignore=[header]).rows() == [("2025-06", "A", 35)]


def test_a_new_place_for_unusable_stock_is_asked_about_too(read):
    text = "month,item,Location,qty\n2025-06,A,Main,30\n2025-06,A,Scrap,5\n2025-06,A,Blocked,2"
    assert '"Blocked"' in read(text, "stock", drop={"Location": ["Scrap"]}).error


@pytest.mark.parametrize("sign", ["", "-"])
def test_several_columns_can_be_taken_off(read, sign):
    text = f"month,item,qty,Blocked,Quarantine\n2025-06,A,30,{sign}5,{sign}2"
    assert read(text, "stock").advice[0] == {"less": "Blocked + Quarantine"}
    assert read(text, "stock", less="Blocked + Quarantine").rows() == [("2025-06", "A", 23)]


def test_neither_money_nor_a_past_movement_is_taken_off_the_stock(read):
    valued = "month,item,qty,Blocked,Blocked value\n2025-06,A,30,5,20"
    assert read(valued, "stock").advice[0] == {"less": "Blocked"}
    rolled = "month,item,Opening,Scrap,Closing stock\n2025-06,A,35,5,30"
    assert read(rolled, "stock").rows() == [("2025-06", "A", 30)]


def test_a_family_of_inspection_tools_is_usable(read):
    text = "month,item,Group,qty\n2025-06,A,Inspection tools,30\n2025-06,B,Saws,5"
    assert len(read(text, "stock").rows()) == 2


@pytest.mark.parametrize(
    ("sold", "back"), [("INV", "CM"), ("Rechnung", "Gutschrift"), ("FA", "AV")]
)
def test_returns_are_found_under_any_header(read, sold, back):
    text = f"date,item,X,qty\n2025-01-02,A,{sold},9\n2025-01-03,A,{back},{{}}"
    assert read(text.format(2)).advice[0] == {"subtract": {"X": [back]}}
    assert read(text.format(-2)).monthly == {("2025-01", "A"): 7}


@pytest.mark.parametrize(
    ("header", "sold", "back"),
    [("Type", "Sale", "Return"), ("Is Return", "0", "1"), ("X", "F2", "RE")],
)
def test_the_first_answer_takes_off_returns_that_have_no_sign(read, header, sold, back):
    text = f"date,item,{header},qty\n2025-01-02,A,{sold},9\n2025-01-03,A,{back},2"
    assert read(text, **read(text).advice[0]).monthly == {("2025-01", "A"): 7}


def test_a_correction_nets_off_its_own_order_only(read):
    text = "due,Order No,item,Open qty\n2025-07-01,1,A,30\n2025-07-01,{},A,-10"
    assert read(text.format(1), "open_orders").monthly == {("2025-07", "A"): 20}
    assert read(text.format(2), "open_orders").monthly == {("2025-07", "A"): 30}


def test_a_line_that_was_closed_short_is_asked_about(read):
    text = "due,item,Open qty,Status\n2025-07-01,A,10,Closed\n2025-07-02,A,30,Open"
    assert read(text, "open_orders").advice[0] == {"drop": {"Status": ["Closed"]}}


def test_a_status_that_is_new_after_a_drop_is_asked_about(read):
    text = "due,item,qty,Status\n2025-07-01,A,10,Picked\n2025-07-02,A,30,{}"
    drop = {"Status": ["Closed"]}
    assert read(text.format("Open"), "open_orders", drop=drop).monthly == {("2025-07", "A"): 40}
    assert '"Cancelled"' in read(text.format("Cancelled"), "open_orders", drop=drop).error


@pytest.mark.parametrize(("live", "done"), [("O", "C"), ("Offen", "Geliefert")])
def test_the_first_answer_keeps_the_open_lines(read, live, done):
    text = f"due,item,qty,Status\n2025-07-01,A,10,{live}\n2025-07-02,A,30,{done}"
    first = read(text, "open_orders").advice[0]
    assert read(text, "open_orders", **first).monthly == {("2025-07", "A"): 10}


def test_a_backorder_is_not_all_that_is_open(read):
    text = "due,item,Order Qty,Backorder Qty\n2025-07-01,A,30,5"
    assert read(text, "open_orders").advice[0] == {"quantity": "Order Qty"}


def test_what_was_cancelled_is_asked_about_once_deliveries_are_taken_off(read):
    text = "due,item,qty,Delivered qty,Cancelled qty\n2025-07-01,A,30,5,4"
    outcome = read(text, "open_orders", less="Delivered qty")
    assert outcome.advice[0] == {"less": "Delivered qty + Cancelled qty"}


def test_deliveries_in_two_columns_are_both_taken_off(read):
    text = "due,item,Order qty,Job shipped qty,Stock shipped qty\n"
    text += "2025-07-01,A,100,40,0\n2025-07-02,A,50,0,30"
    first = read(text, "open_orders").advice[0]
    assert read(text, "open_orders", **first).monthly == {("2025-07", "A"): 80}


def test_what_was_cancelled_is_taken_off_with_what_was_delivered(read):
    text = "due,item,Ordered qty,Delivered qty,Cancelled qty\n2025-07-01,A,30,5,4"
    first = read(text, "open_orders").advice[0]
    assert read(text, "open_orders", **first).monthly == {("2025-07", "A"): 21}


def test_an_answer_about_the_quantity_takes_off_what_was_delivered_too(read):
    text = "due,item,Ordered qty,Confirmed qty,Delivered qty\n2025-07-01,A,30,30,5"
    assert read(text, "open_orders").advice[0]["less"] == "Delivered qty"


def test_an_over_delivery_is_nothing_open(read):
    text = "due,item,Ordered qty,Delivered\n2025-07-01,A,10,12\n2025-07-02,A,30,5"
    assert read(text, "open_orders").advice[0] == {"less": "Delivered"}
    assert read(text, "open_orders", less="Delivered").monthly == {("2025-07", "A"): 25}


def test_the_day_of_entry_is_not_offered_as_the_due_date(read):
    outcome = read("Entry Date,item,qty\n2025-07-01,A,10", "open_orders")
    assert "due" in outcome.error
    assert not any("month" in way for way in outcome.advice)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("production", "month,item,qty,Hours\n2025-06,A,30,x"),
        ("open_orders", "due,item,qty,Order Date\n2025-06,A,30,x"),
        ("workforce", "month,headcount,Hires\n2025-06,30,x"),
        ("routings", "item,resource,hours,Machine\nA,saw,1,x"),
        ("items", "item,hours per unit,Batch\nA,1,x"),
    ],
)
def test_a_column_can_be_ignored_in_every_table(read, table, text):
    assert read(text, table).errors
    assert not read(text, table, ignore=text.split("\n")[0].split(",")[-1]).errors
    assert 'no column "Other"' in read(text, table, ignore="Other").error


def test_measures_under_each_item_are_asked_about(read):
    text = "item,2025-01\nMowers,\nSales,5\nPlan,8\nStock,20\nSaws,\nSales,1\nPlan,4\nStock,12"
    assert read(text).advice[0] == {"keep": {"measure": ["Sales"]}}
    sales = read(text, keep={"measure": ["Sales"]}).rows()
    assert sales == [("2025-01", "Mowers", 5), ("2025-01", "Saws", 1)]


def test_rows_in_unknown_words_beside_a_known_measure_are_no_items(read):
    text = "item,2025-01\nMowers,\nSales,5\nPAB,8\nATP,20\nSaws,\nSales,1\nPAB,4\nATP,12"
    assert read(text).advice[0] == {"keep": {"measure": ["Sales"]}}


def test_items_that_are_named_like_measures_stay_items(read):
    text = "item,2025-01\nChicken Stock,5\nBeef Stock,8\nFloor Plan,21"
    assert len(read(text).rows()) == 3


@pytest.mark.parametrize("overlap", ["refuse", "add"])
def test_subtotals_of_one_name_never_become_items(read, overlap):
    lines, figures = [], iter([22, 77, 13, 37, 20, 68, 62, 65, 88, 53, 31, 17])
    for brand in "XYZ":
        groups = [[next(figures), next(figures)] for _ in range(2)]
        for at, group in enumerate(groups):
            lines += [f"{brand}{at}a,{group[0]}", f"{brand}{at}b,{group[1]}", f"Razem,{sum(group)}"]
        lines.append(f"Marka,{sum(map(sum, groups))}")
    text = "month,item,qty\n" + "\n".join(f"2025-01,{line}" for line in lines)
    assert sum(read(text, overlap=overlap).monthly.values()) == 553


def test_a_long_file_has_its_likeliest_answers_tried_and_the_rest_listed(read):
    lines = (f"2025-01-{n % 28 + 1:02},A,{n % 7},{n % 5},{n % 3},{n % 11},2" for n in range(9_000))
    outcome = read("date,item,Alpha,Beta,Gamma,Delta,Units dispatched\n" + "\n".join(lines))
    ways = outcome.reading.findings[0].advice
    assert ways[0].settings == {"quantity": "Units dispatched"}
    assert ["not tried" in way.sample for way in ways] == [False] * 3 + [True] * 2


def test_a_unit_that_is_given_completes_that_of_the_header(read):
    text = "item,resource,Minutes\nA,saw,300"
    outcome = read(text, "routings", hours="Minutes", time_unit="per 100")
    assert hours(outcome) == [0.05]
    assert {
        '"Minutes" is in minutes, and was turned into hours.',
        '"Minutes" is the time for 100 units.',
    } <= set(outcome.reading.understood)
