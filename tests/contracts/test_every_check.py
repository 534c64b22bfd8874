"""A check that is shown as passed is one that can fail."""

import pytest

from data_contracts import InputRefused
from data_contracts.checks.checkpoints import Checkpoints
from data_contracts.checks.validation import validate
from data_contracts.intake import read_plant
from data_contracts.tables import BOOKS, ITEM_FIGURES, TABLES
from mpdr_ledger.planning.recall import holdings
from tests.support.plants import accept, months, small_plant, write

MONTHS = months("2024-01", 6)
ITEM_HEADER = ",".join(["item", *ITEM_FIGURES, "like", "first_month", "last_month"])


def full_plant(folder):
    """Every table and column that there is, all sound."""
    small_plant(folder, settings="[plan]\nsetups = true")
    for name, table in TABLES.items():
        header = ",".join([*table.keys, *table.figures])
        keys = [(m, item) for m in MONTHS for item in "AB"] if table.has_items else zip(MONTHS)
        lines = [(*key, *[20] * len(table.figures)) for key in keys]
        if name == "workforce":
            lines = [(month, 20, 2, 1, 1, 3200, 0, 0) for month in MONTHS]
        write(folder / f"inbox/{name}.csv", header, lines)
    figures = [None if name == "service_level" else 1 for name in ITEM_FIGURES]
    items = [("A", *figures, "B", "2020-01", "2030-01"), ("B", *figures, "A", "", "")]
    write(folder / "items.csv", ITEM_HEADER, items)
    write(folder / "bom.csv", "item,component,quantity", [("A", "Steel", 2)])
    return folder


def out_of_range_and_repeated(folder):
    for name, table in TABLES.items():
        wild = [2e14 if name in ("sales", *BOOKS) else -2e14] * len(table.figures)
        keys = [("2024-01", "Z"), ("2024-03", "A"), ("2024-03", "A")]
        lines = [(*key[: len(table.keys)], *wild) for key in keys]
        write(folder / f"inbox/{name}.csv", ",".join([*table.keys, *table.figures]), lines)
    wild = [
        {"max_stock": -3e14, "max_cover": -3e14, "batch": 0.5}.get(n, -2e14) for n in ITEM_FIGURES
    ]
    blank = [None] * len(ITEM_FIGURES)
    items = [("A", *wild, "Q", "2030-01", "2020-01"), ("A", *blank, "", "", "")]
    write(folder / "items.csv", ITEM_HEADER, items)


def implausible(folder):
    sales = [(m, item, 900 if m == MONTHS[-1] else 20) for m in MONTHS for item in "AB"]
    write(folder / "inbox/sales.csv", "month,item,quantity", sales)
    counts = [
        ("2024-03-10", "A", 900),
        ("2024-04-10", "A", 20),
        ("2024-05-10", "A", 18),
        ("2024-06-03", "A", 20),
        ("2024-06-10", "A", 20),
    ]
    write(folder / "inbox/stock.csv", "date,item,quantity", counts)
    people = [
        (month, count, 0, 0, 0) for month, count in zip(MONTHS[3:], (20, 21, 90), strict=True)
    ]
    write(folder / "inbox/workforce.csv", "month,headcount,hires,quits,layoffs", people)


def test_each_check_that_passes_on_sound_files_fails_on_unsound_ones(tmp_path):
    findings = accept(full_plant(tmp_path / "sound")).findings
    shown = {(finding.table, finding.check) for finding in findings if finding.passed}
    assert len(shown) > 45

    for spoil in out_of_range_and_repeated, implausible:
        spoil(folder := full_plant(tmp_path / spoil.__name__))
        with pytest.raises(InputRefused) as refused:
            accept(folder)
        shown -= {(f.table, f.check) for f in refused.value.findings if not f.passed}
    assert shown == set()


def test_each_table_has_a_suite_on_its_own_columns(tmp_path):
    intake = read_plant(full_plant(tmp_path), (), holdings(tmp_path))
    validate(intake, intake.today, checkpoints=(checkpoints := Checkpoints()))
    judged = {
        result.suite_name: {
            value
            for outcome in result.results
            for key, value in outcome.expectation_config.kwargs.items()
            if key in ("column", "column_A", "column_B")
        }
        for result in checkpoints.results
    }
    unjudged = {"service_level", "price"}  # one is left blank, and the other refuses nothing
    assert judged["The item list"] == set(ITEM_HEADER.split(",")) - unjudged
    for name, table in TABLES.items():
        columns = judged[f"{name.replace('_', ' ').capitalize()} by month"]
        assert columns - {"month", "item"} == set(table.figures)
