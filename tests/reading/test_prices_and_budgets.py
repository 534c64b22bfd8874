"""What only the meeting needs: prices, descriptions and the budget."""

import numpy as np
import pytest

from mpdr_core.months import label


def budget(outcome):
    assert outcome.errors == []
    rows = outcome.frame.melt(["month", "item"], ["revenue", "quantity"]).dropna()
    return {(label(month), name, figure): x for month, name, figure, x in rows.to_numpy()}


def test_prices_and_descriptions_are_read_as_exports_write_them(read):
    outcome = read(
        "Artikel;Bezeichnung;Hours per unit;Verkaufspreis (EUR);Preiseinheit;Purchase price\n"
        "A;Tür;1,5;1.250,00 €;100;3\nB;;2;7,50;1;4\nC;Dach;2;0;1;5\n",
        "items",
    )
    assert outcome.reading.findings == ()
    assert outcome.frame["description"].tolist() == ["Tür", "", "Dach"]
    assert outcome.frame["price"].tolist() == pytest.approx([12.5, 7.5, np.nan], nan_ok=True)


@pytest.mark.parametrize("cell", ["on request", "-5", "#N/A"])
def test_a_faulty_price_is_left_out_by_name_and_refuses_nothing(read, cell):
    outcome = read(f"item,hours_per_unit,price\nA,1,{cell}\nB,2,9\n", "items")
    (said,) = outcome.warnings
    assert (outcome.errors, "line 2" in said, "left out" in said) == ([], True, True)
    assert outcome.frame["price"].tolist() == pytest.approx([np.nan, 9], nan_ok=True)


@pytest.mark.parametrize("headers", ["List price,Net price", "Price per case,Weight"])
def test_a_price_in_doubt_is_not_guessed(read, headers):
    outcome = read(f"item,hours_per_unit,{headers}\nA,1,5,4\n", "items")
    assert (outcome.errors, len(outcome.warnings)) == ([], 1)
    assert outcome.frame["price"].isna().all()


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("budget.csv", "month,revenue\n2025-01,900", {("2025-01", "", "revenue"): 900}),
        (
            "budget.csv",
            "Monat;Warengruppe;Umsatz\n01.2025;Pumpen;1.200,50 €",
            {("2025-01", "Pumpen", "revenue"): 1200.5},
        ),
        (
            "budget.csv",
            "month,family,item,revenue,quantity\n2025-01,Pumps,,900,\n2025-01,Valves,V1,,7",
            {("2025-01", "Pumps", "revenue"): 900, ("2025-01", "V1", "quantity"): 7},
        ),
        (
            "budget.csv",
            "Budget in EUR\nFamily,2025-01,2025-02,Total\nPumps,5,6,11\nValves,1,,1\nTotal,6,6,12",
            {
                ("2025-01", "Pumps", "revenue"): 5,
                ("2025-02", "Pumps", "revenue"): 6,
                ("2025-01", "Valves", "revenue"): 1,
            },
        ),
    ],
)
def test_a_budget_is_of_items_families_or_the_plant_in_money_or_units(read, name, text, expected):
    assert budget(read(text, "budget", name)) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["month,item,budget\n2025-01,A,9", "item,2025-01\nA,9"])
def test_whether_it_is_money_or_units_is_asked_where_nothing_says(read, text):
    assert read(text, "budget").advice == [{"budget_in": "money"}, {"budget_in": "units"}]
    assert budget(read(text, "budget", budget_in="money")) == {("2025-01", "A", "revenue"): 9}


def test_a_budgets_quarters_may_be_of_the_financial_year(read):
    text = "item,Q1 2025\nA,91"
    answer = {"year_starts": 4, "year_named": "start"}
    assert answer in read(text, "budget", "budget_units.csv").advice
    assert budget(read(text, "budget", "budget_units.csv", **answer)) == pytest.approx(
        {(f"2025-0{m}", "A", "quantity"): days for m, days in enumerate((30, 31, 30), 4)}
    )


@pytest.mark.parametrize("title", ["Revenue (kEUR)", "Umsatz in TEUR", "Revenue, $000s", "$k"])
def test_a_budget_in_thousands_is_asked_about_and_then_scaled(read, title):
    text = f'"{title}"\nfamily,2025-01,2025-02\nPumps,9,'
    assert read(text, "budget").advice[0] == {"budget_in": "thousands"}
    outcome = read(text, "budget", budget_in="thousands")
    assert (budget(outcome), outcome.warnings) == ({("2025-01", "Pumps", "revenue"): 9000}, [])


def test_a_column_of_revenue_that_is_given_as_the_quantity_is_still_money(read):
    outcome = read("month,Revenue FY26\n2025-01,9", "budget", quantity="Revenue FY26")
    assert budget(outcome) == {("2025-01", "", "revenue"): 9}


@pytest.mark.parametrize(
    ("header", "answer", "figure"),
    [
        ("Budget", "Budget", "revenue"),
        *((x, x, "revenue") for x in ("Planned", "2026 Budget", "Annual budget", "Budget v2")),
        ("Budget units", "", "quantity"),
    ],
)
def test_what_was_sold_is_not_taken_for_the_budget_beside_it(read, header, answer, figure):
    text = f"month,{header},Revenue\n2025-01,9,7"
    assert {"revenue": answer} in read(text, "budget").advice
    assert budget(read(text, "budget", revenue=answer)) == {("2025-01", "", figure): 9}


@pytest.mark.parametrize("header", ["Plant", "Budget year", "Target margin %", "Planned price"])
def test_a_column_that_only_sounds_like_the_budget_is_no_rival(read, header):
    outcome = read(f"month,Revenue,{header}\n2025-01,9,1000", "budget")
    assert budget(outcome) == {("2025-01", "", "revenue"): 9}


@pytest.mark.parametrize("other", ["Units", "Revenue"])
def test_the_first_answer_for_thousands_is_of_the_column_that_has_them(read, other):
    text = f"month,Budget (kEUR),{other}\n2025-01,25,300"
    assert budget(read(text, "budget", **read(text, "budget").advice[0])) == {
        ("2025-01", "", "revenue"): 25_000
    }


def test_a_file_of_units_is_not_money_because_another_was(read):
    outcome = read("month,Quantity\n2025-01,9", "budget", budget_in="thousands")
    assert '"Quantity" speaks of units' in outcome.error


@pytest.mark.parametrize("header", ["Price unit", "Per"])
def test_a_price_unit_may_be_in_words(read, header):
    lines = "A,1,500,100 PC\nB,1,500,per 10\nC,1,500,EA\nD,1,500,\nE,1,500,M2\n"
    lines += "F,1,500,1 000\nG,1,500,25 kg bag\nH,1,500,1 Tsd\nI,1,500,1 SET\nJ,1,500,x100\n"
    outcome = read(f"item,hours_per_unit,price,{header}\n{lines}", "items")
    prices = [5, 50, 500, 500, 500, 0.5, np.nan, np.nan, 500, 5]
    assert outcome.frame["price"].tolist() == pytest.approx(prices, nan_ok=True)
    assert "25 kg bag" in outcome.warnings[0]


def test_a_budget_of_costs_is_not_taken_for_one_of_sales(read):
    assert "speaks of costs" in read("month,cost centre,amount\n2025-01,4711,9", "budget").error
