"""The item list's launches are refused unless they make sense."""

import pytest

from data_contracts.findings import InputRefused
from tests.support.plants import accept, replan, rows, small_plant, write

HEADER = "item,like,like_share,replaces,first_month,hours_per_unit,holding_cost,backorder_cost"


def with_items(folder, *lines):
    listed = {"A": "A,,,,", "B": "B,,,,"} | {line.split(",")[0]: line for line in lines}
    write(folder / "items.csv", HEADER, [(*x.split(","), 20, 15, 90) for x in listed.values()])
    return folder


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (
            ["A,,,B,2024-08", "B,,,A,2024-09"],
            'line 2: "A" replaces "B", which replaces "A". That is',
        ),
        (["C,,,C,2024-08"], "a cycle"),
        (["C,,,a,2024-08"], 'line 4: "C" replaces "a", which is not .* Did you mean "A"'),
        (["C,,,A,"], "no first month"),
        (["C,,,A,2024-09", "D,,,C,2024-08"], "must be after 2024-09"),
        (["C,,,A,2024-08", "D,,,A,2024-09"], '"D" and "C" both replace "A"'),
        (["C,B,,A,2024-08"], "Clear its like"),
        (["C,,0.5,,2024-08"], "has a like share, but no like"),
        (["C,A,30,,2024-08"], "write 0.3, or 30%"),
    ],
)
def test_a_launch_that_makes_no_sense_is_refused(tmp_path, lines, said):
    with pytest.raises(InputRefused, match=said):
        accept(with_items(small_plant(tmp_path), *lines))


def test_launches_are_stored_with_their_run(tmp_path):
    folder = with_items(small_plant(tmp_path), "C,B,30%,,2024-08", "D,,,A,2024-09")
    replan(folder)
    sql = "SELECT item, like_share, replaces FROM run_items WHERE item > 'B' ORDER BY item"
    assert rows(folder, sql) == [("C", 0.3, None), ("D", None, "A")]


def test_forecasts_under_both_codes_are_added_with_a_warning(tmp_path):
    folder = with_items(small_plant(tmp_path), "C,,,A,2024-08")
    write(
        folder / "inbox/forecast.csv",
        "month,item,quantity",
        [("2024-08", "A", 100), ("2024-08", "C", 110)],
    )
    (said,) = [x.detail for x in accept(folder).findings if x.table == "forecast" and not x.passed]
    assert '100 units, counts for "C", which replaces it, on top of its own 110 units' in said
