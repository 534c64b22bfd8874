"""Pivot tables as Excel makes them when it groups dates, and what else they may show."""

import pytest

RIGHT = {("2024-12", "A"): 1, ("2024-12", "B"): 20, ("2025-01", "A"): 3, ("2025-01", "B"): 40}


@pytest.mark.parametrize(
    "text",
    [
        """Sum of Qty,Column Labels,,,,
        ,2024,2024 Total,2025,2025 Total,Grand Total
        Row Labels,Dec,,Jan,,
        A,1,1,3,3,4
        B,20,20,40,40,60
        Grand Total,21,21,43,43,64""",
        """Sum of Qty,Column Labels,,,,,,
        ,2024,,2024 Total,2025,,2025 Total,Grand Total
        ,Qtr4,Qtr4 Total,,Qtr1,Qtr1 Total,,
        Row Labels,Dec,,,Jan,,,
        A,1,1,1,3,3,3,4
        B,20,20,20,40,40,40,60
        Grand Total,21,21,21,43,43,43,64""",
        """Sum of Qty,Column Labels,,
        Row Labels,A,B,Grand Total
        2024,1,20,21
        Qtr4,1,20,21
        Dec,1,20,21
        2025,3,40,43
        Qtr1,3,40,43
        Jan,3,40,43
        Grand Total,4,60,64""",
        "Row Labels,Qty\n2024,21\nDec,21\nA,1\nB,20\n2025,43\nJan,43\nA,3\nB,40\nGrand Total,64",
        "Row Labels,Qty\nA,4\n2024,1\nDec,1\n2025,3\nJan,3\nB,60\n2024,20\nDec,20\n2025,40\nJan,40",
        "Row Labels,Qty\nA,\n2024-12,1\n2025-01,3\nA Total,4\n"
        "B,\n2024-12,20\n2025-01,40\nB Total,60",
        "Grand Total,2024-12,2025-01,Row Labels\n4,1,3,A\n60,20,40,B\n64,21,43,Grand Total",
    ],
)
def test_levels_in_rows_or_columns_give_the_same_figures(read, text):
    outcome = read("\n".join(line.strip() for line in text.splitlines()))
    assert (outcome.monthly, outcome.warnings) == (RIGHT, [])


@pytest.mark.parametrize("shown", ["Sum of Amount", "Count of Qty", "Mittelwert von Menge"])
def test_a_pivot_of_anything_but_units_is_asked_about(read, shown):
    text = f"{shown},Column Labels,\nRow Labels,2024-12,2025-01\nA,1,3\nB,20,40"
    assert read(text).advice == [{"quantity": shown}]
    assert read(text, quantity=shown).monthly == RIGHT
