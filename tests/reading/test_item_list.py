import math

import pytest

from data_contracts.reading import column_names


def test_item_list_keeps_codes_duplicates_and_lines(read):
    outcome = read(
        "Artikelliste\nArtikel;Bezeichnung;Hours per unit;Holding cost (EUR);First month;Like\n"
        "007;Tür;1,5;2,50 €;Mrz 1971;NA\nNA;Dach;2;;;\nNA;Dach;3;;;\nSumme;;6,5;;;\n",
        "items",
    )
    frame = outcome.frame
    assert outcome.reading.findings == ()
    assert frame[["item", "like", "hours_per_unit", "line"]].to_numpy().tolist() == [
        ["007", "NA", 1.5, 3],
        ["NA", "", 2, 4],
        ["NA", "", 3, 5],
    ]
    assert (frame["holding_cost"][0], frame["first_month"][0]) == (2.5, 14)
    assert set(frame) == {*column_names("items"), "line"}


def test_item_list_from_a_workbook(read, workbook):
    path = workbook(Items=[["SKU", "Time"], [1001, 2.789]], Notes=[["item", "like"]])
    frame = read(path, "items", hours_per_unit="time").frame
    assert (frame["item"][0], frame["hours_per_unit"][0]) == ("1001", 2.789)


@pytest.mark.parametrize(
    ("header", "nearest"),
    [("final_stok", "final_stock"), ("Holding cost per year", "holding_cost")],
)
def test_misspelt_column_is_refused_until_settled(read, header, nearest):
    text = f"item,hours_per_unit,{header}\nA,1,5\n"
    assert f'Did you mean "{nearest}"?' in read(text, "items").error
    assert read(text, "items", **{nearest: header}).frame[nearest][0] == 5
    assert read(text, "items", **{nearest: ""}).reading.findings == ()


def test_hours_per_unit_is_required(read):
    outcome = read("item,holding_cost\nA,1\n", "items")
    assert "hours_per_unit" in outcome.error
    assert outcome.frame.dtypes["final_stock"] == "float64"


def test_unreadable_rows_are_reported_and_the_others_kept(read):
    outcome = read("item,hours_per_unit,last_month\nA,x,\nB,1,soon\n,2,\nC,4,\nD,,\n", "items")
    assert len(outcome.errors) == 3
    assert outcome.frame["item"].tolist() == ["C", "D"]


def test_dash_does_not_make_subcontracting_free(read):
    frame = read("item,hours_per_unit,holding_cost,subcontract_cost\nA,1,-,-\n", "items").frame
    assert frame["holding_cost"][0] == 0
    assert math.isnan(frame["subcontract_cost"][0])


def test_header_alone_is_an_empty_list(read):
    outcome = read("item,hours_per_unit,first_month\n", "items")
    assert (outcome.errors, len(outcome.frame)) == ([], 0)
