"""Bills of materials and material lists, as systems export them."""

import re

import pytest

from data_contracts.reading import read_routings, read_table
from data_contracts.reading.supply_lists import read_supply_list
from data_contracts.settings.files import FileSettings
from data_contracts.tables import RECEIPTS
from tests.reading.conftest import Outcome

BILL = {
    ("Pump", "Housing"): 2,
    ("Pump", "Motor"): 1,
    ("Housing", "Casting"): 1.05,
    ("Housing", "Bolt"): 4,
}
FORMS = {
    "flat": "item,component,quantity|Pump,Housing,2|Pump,Motor,1|Housing,Casting,1.05"
    "|Housing,Bolt,4",
    "two places": "Parent,Item,Pos,Qty per|Pump,Housing,1,2|Pump,Motor,2,1|Housing,Casting,1,1.05"
    "|Housing,Bolt,2,2|Housing,Bolt,3,2",
    "per 100": "Assembly;Component;Qty per 100|Pump;Housing;200|Pump;Motor;100"
    "|Housing;Casting;105|Housing;Bolt;400",
    "base quantity": "Material;Basismenge;Komponente;Menge;Ausschuss %|Pump;10;Housing;20;"
    "|Pump;10;Motor;10;0|Housing;100;Casting;100;5,0|Housing;100;Bolt;400;",
    "scrap": "item,component,quantity,scrap|Pump,Housing,2,|Pump,Motor,1,|Housing,Casting,1,5%"
    "|Housing,Bolt,4,",
    "yield": "item,component,quantity,Yield|Pump,Housing,2,100|Pump,Motor,1,100"
    "|Housing,Casting,0.84,80|Housing,Bolt,4,",
    "levels": "Level,Part Number,Qty per|0,Pump,|1,Housing,2|2,Casting,1.05|2,Bolt,4|1,Motor,1",
    "dotted levels under the top item": "Item,Level,Component,Qty per|Pump,.1,Housing,2"
    "|Pump,..2,Casting,1.05|Pump,..2,Bolt,4|Pump,.1,Motor,1",
    "outline": "Level,Item,Qty per|1,Pump,1|1.1,Housing,2|1.1.1,Casting,1.05|1.1.2,Bolt,4"
    "|1.2,Motor,1",
    "spaces": "Item,Qty per|Pump,|  Housing,2|    Casting,1.05|    Bolt,4|  Motor,1",
    "sorted by level": "Level,Parent,Component,Qty|1,Pump,Housing,2|1,Pump,Motor,1"
    "|2,Housing,Casting,1.05|2,Housing,Bolt,4",
    "extended": "Level,Item,Extended Qty|0,Pump,1|1,Housing,2|2,Casting,2.1|2,Bolt,8|1,Motor,1",
    "parents on their own rows": "Parent,Component,Qty|Pump,,|Pump,Housing,2|Pump,Motor,1|Housing,,"
    "|Housing,Casting,1.05|Housing,Bolt,4",
    "yield as a fraction": "item,component,quantity,Yield %|Pump,Housing,2,1|Pump,Motor,1,1"
    "|Housing,Casting,0.84,0.8|Housing,Bolt,4,",
    "a lot that is the base": "Level,Item,Qty per,Base Qty|0,Pump,100,100|1,Housing,200,100"
    "|2,Casting,105,100|2,Bolt,4,1|1,Motor,100,100",
    "each part's revision": "Level,Item,Revision,Qty per|0,Pump,C,|1,Housing,A,2|2,Casting,A,1.05"
    "|2,Bolt,D,4|1,Motor,B,1",
    "and its parent": "Level,Parent,Item,Rev,Qty per|1,Pump,Housing,A,2|2,Housing,Casting,A,1.05"
    "|2,Housing,Bolt,D,4|1,Pump,Motor,B,1",
    "both quantities": "Level,Item,Qty,Total Qty|0,Pump,1,1|1,Housing,2,2|2,Casting,1.05,2.1"
    "|2,Bolt,4,8|1,Motor,1,1",
}


@pytest.fixture
def read(tmp_path):
    def reading(text, table="bom", **settings):
        (path := tmp_path / f"{table}.csv").write_text(text.replace("|", "\n"), "utf-8")
        return Outcome(read_supply_list(table, path, FileSettings(**settings), path.name))

    return reading


def bill(outcome):
    assert outcome.errors == []
    return outcome.frame.groupby(["item", "component"])["quantity"].sum().round(9).to_dict()


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_bill(read, form):
    outcome = read(FORMS[form])
    assert bill(outcome) == BILL
    assert outcome.warnings == []


@pytest.mark.parametrize("below", ["2,Casting,1.05|2,Bolt,4", "2,Casting,2.1|2,Bolt,8"])
def test_a_subassembly_that_is_listed_twice_counts_once_and_shows_what_its_quantities_are_for(
    read, below
):
    text = f"Level,Item,Qty|0,Pump,|1,Housing,2|{below}|1,Motor,1"
    outcome = read(f"{text}|0,Spare,|1,Housing,1|2,Casting,1.05|2,Bolt,4")
    assert bill(outcome) == BILL | {("Spare", "Housing"): 1}
    assert outcome.warnings == []


def test_quantities_that_may_be_for_the_top_item_are_warned_of(read):
    text = "Level,Item,Qty|0,Pump,|1,Housing,2|2,Casting,2.1|2,Bolt,8|1,Motor,1"
    assert {"quantities_per": "top item"} in read(text).advice
    assert bill(read(text, quantities_per="top item")) == BILL


def test_what_goes_into_a_dropped_row_is_dropped_with_it(read):
    text = (
        "Level,Item,Qty per,Status|0,Pump,,|1,Housing,2,Active|2,Casting,1.05,Active"
        "|2,Bolt,4,Active|1,Old housing,2,Obsolete|2,Rivet,9,Active|1,Motor,1,Active"
    )
    assert bill(read(text, **read(text).advice[0])) == BILL


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (FORMS["scrap"].replace("5%", "0.05"), {"scrap_in": "fractions"}),
        (FORMS["scrap"].replace("5%", "1.05"), {"times": "scrap"}),
        (
            "item,Rev,Pos,component,quantity|Pump,A,1,Housing,2|Pump,A,2,Motor,1|Housing,A,1,Bolt,9"
            "|Housing,B,1,Casting,1.05|Housing,B,2,Bolt,2|Housing,B,3,Bolt,2",
            {"overlap": "newest"},
        ),
        (
            FORMS["scrap"].replace("scrap", "scrap,Substitute") + "|Pump,Other motor,1,,Y",
            {"drop": {"Substitute": ["Y"]}},
        ),
        (
            "item,Seq,component,quantity|Pump,1,Housing,2|Pump,2,Motor,1|Housing,3,Casting,1.05"
            "|Housing,4,Bolt,4|Housing,5,Casting,1.05|Housing,6,Bolt,4",
            {"overlap": "newest"},
        ),
        (
            "Level,Parent,Version,Component,Qty per|1,Pump,1,Housing,2|2,Housing,1,Casting,1.05"
            "|2,Housing,1,Bolt,4|1,Pump,2,Housing,2|2,Housing,1,Casting,1.05|2,Housing,1,Bolt,4"
            "|1,Pump,2,Motor,1",
            {"overlap": "newest"},
        ),
        (FORMS["flat"] + "|Housing,Casting,1.05|Housing,Bolt,4", {"overlap": "newest"}),
        (
            "item,Version,component,quantity|Pump,1,Housing,3|Pump,2,Housing,2|Pump,2,Motor,1"
            "|Housing,1,Casting,1.05|Housing,1,Bolt,4",
            {"overlap": "newest"},
        ),
    ],
)
def test_what_is_in_doubt_is_asked_and_the_first_answer_is_right(read, text, answer):
    outcome = read(text)
    assert outcome.errors
    assert outcome.advice[0] == answer
    assert bill(read(text, **answer)) == BILL


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Level,Item,Qty|0,Pump,|2,Bolt,4", "line 3: .* no row above it is one level higher"),
        ("Level,Item,Qty|1,Housing,1|2,Casting,1|1,Motor,1", "line 4: .* no item stands above"),
        ("item,component,quantity|Pump,Motor,1|Pump,Bolt,", 'line 3: "quantity" is blank'),
        ("item,component,quantity|Pump,Motor,1|Pump,Swarf,-2", "line 3: .* by-products"),
        (
            "Level,Item,Qty|0,A,|1,Sub,1|2,Bolt,4|0,B,|1,Sub,1|2,Bolt,5",
            'line 7: "Sub" has other components or quantities',
        ),
    ],
)
def test_a_faulty_line_is_refused_by_its_number(read, text, said):
    assert re.search(said, read(text).error)


@pytest.mark.parametrize(
    "text",
    [
        "material,lead_months|Motor,2",
        "Part No,Lead Time (days)|Motor,60",
        "Material;Planlieferzeit in Tagen|Motor;60",
        "Item,Lead time (working days)|Motor,42",
        "Item,Lead time|Motor,2 months",
        "Item,Lead time,Period|Motor,60,Days",
        "Item,Lead time|Motor,2M",
        "Item,LT (days),Shelf life,Shelf life unit|Motor,60,24,Months",
        "Material,Lieferzeit in Arbeitstagen|Motor,42",
    ],
)
def test_lead_times_are_turned_into_months(read, text):
    outcome = read(text, "materials")
    assert outcome.errors + outcome.warnings == []
    assert outcome.frame[["material", "lead_months"]].values.tolist() == [["Motor", 2]]


def test_a_lead_time_without_a_unit_is_asked_about(read):
    assert read("Item,Lead time|Motor,6", "materials").advice[0] == {"lead_unit": "days"}


def test_a_list_without_lead_times_is_warned_of_and_a_price_is_for_its_price_unit(read):
    outcome = read("Material,Unit cost,Price unit,Tage bis da|Bolt,7,100,10", "materials")
    assert outcome.advice[0] == {"lead_months": "Tage bis da", "lead_unit": "days"}
    assert outcome.frame["unit_cost"].tolist() == [0.07]


@pytest.mark.parametrize(
    "text",
    [
        "Item,Qty,Due Date,Date Received|Motor,600,2025-01-05,2025-01-06|Motor,400,2025-01-20,",
        "Item,Qty,Due Date,Received|Motor,600,2025-01-05,Yes|Motor,400,2025-01-20,No",
        "Item,Qty,Qty Rcvd,Due Date|Motor,1000,600,2025-01-20",
        "Item,Order Quantity,Still to be delivered (qty),Delivery date|Motor,1000,400,2025-01-20",
        "Item,Qty,Due Date,Revised Date|Motor,400,2024-12-20,2025-01-20",
    ],
)
def test_the_first_answer_leaves_what_is_still_to_come_of_a_purchase_order(tmp_path, text):
    (path := tmp_path / "receipts.csv").write_text(text.replace("|", "\n"), "utf-8")
    answer = next(iter(Outcome(read_table(path, RECEIPTS)).advice), {})
    assert Outcome(read_table(path, RECEIPTS, FileSettings(**answer))).rows() == [
        ("2025-01", "Motor", 400)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "item;resource;hours;Setup time (min)|A;press;0,25;1\xa0200",
        "item,resource,Setup Time,hours,Time Unit|A,press,1200,15,MIN",
    ],
)
def test_setup_times_in_minutes_are_not_taken_for_hours(tmp_path, text):
    (path := tmp_path / "routings.csv").write_text(text.replace("|", "\n"), "utf-8")
    outcome = Outcome(read_routings(path, FileSettings(), setups=True))
    if outcome.errors:
        outcome = Outcome(read_routings(path, FileSettings(**outcome.advice[0]), setups=True))
    assert outcome.frame["setup_hours"].tolist() == [20]


def test_a_unit_that_contradicts_the_header_is_warned_of(read):
    outcome = read("material,lead_months,lead time unit|A,14,days", "materials")
    assert 'whatever "lead time unit" says' in outcome.warnings[0]


@pytest.mark.parametrize(
    ("units", "costs", "is_warned"),
    [
        (("100 pcs", "each"), [0.055, 8], False),
        (("1.000", "100.000"), [5.5, 0.08], False),
        (("per 1000", "kg"), [0.0055, 8], False),
        (("C", "M"), [5.5, 8], True),
        (("25 kg bag", "1"), [5.5, 8], True),
    ],
)
def test_a_price_unit_divides_a_cost_only_where_it_is_plain(read, units, costs, is_warned):
    text = "material,lead_months,Unit cost,Price unit|A,1,5.5,{}|B,1,8,{}".format(*units)
    outcome = read(text, "materials")
    assert outcome.frame["unit_cost"].tolist() == pytest.approx(costs)
    assert (outcome.errors, bool(outcome.warnings)) == ([], is_warned)
