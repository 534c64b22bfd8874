"""The outbox has the plan in force, whole, and nothing else."""

import csv
from collections import Counter

import pytest

from data_contracts.findings import InputRefused
from tasks.mending import mend, mend_in_passing
from tasks.verdicts import decide
from tests.support.plants import (
    accept,
    add_settings,
    close,
    edit,
    replan,
    rows,
    shared_plant,
    shock,
    write,
)

ITEMS = (
    "item,description,supplier,hours_per_unit,holding_cost,backorder_cost,batch,subcontract_cost"
)


def handed_on(folder, name):
    assert mend(folder) == []
    with (folder / f"outbox/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def by_month(lines, *keys, date="due", amount="quantity"):
    sums = Counter()
    for line in lines:
        sums[line[date][:7], *(line[key] for key in keys)] += float(line[amount])
    return sums


def planned(folder, figure, view="item_plan", key="item"):
    sql = f"SELECT strftime(month, '%Y-%m'), {key}, {figure} FROM {view} WHERE {figure} > 0.005"
    return {(month, name): units for month, name, units in rows(folder, sql)}


@pytest.fixture
def works(fresh):
    listed = [
        ("A", "=Pump, groß", "", 20, 15, 90, 12, ""),
        ("B", "", "Forge", 32, 25, 140, "", 300),
    ]
    write(fresh / "items.csv", ITEMS, listed)
    return fresh


def test_production_and_purchases_are_the_plan_s_and_say_what_is_firm(works):
    replan(works, None, ["plan.frozen_months=1", "workforce.max=10", "hours.max_overtime=0"])
    built, bought = handed_on(works, "production"), handed_on(works, "purchases")
    assert by_month(built, "item") == planned(works, "production")
    assert by_month(bought, "item") == planned(works, "subcontracted") != {}
    assert {line["due"][:7] for line in built if line["firm"] == "yes"} == {"2024-07", "2024-08"}
    first = built[0]
    assert (first["description"], first["run"]) == ("'=Pump, groß", "1")
    assert (first["start"], first["due"]) == ("2024-07-01", "2024-07-31")
    assert {line["supplier"] for line in bought} == {"Forge"}


def test_weeks_have_whole_batches_that_add_up_to_the_month(works):
    replan(works)
    handed_on(works, "production")
    add_settings(
        works,
        '[outbox.production]\nweekly = true\ncolumns = { due = "D", item = "I", quantity = "Q" }',
    )
    lines = handed_on(works, "production")
    assert list(lines[0]) == ["D", "I", "Q"]
    assert by_month(lines, "I", date="D", amount="Q") == planned(works, "production")
    assert all(float(line["Q"]) % 12 == 0 for line in lines if line["I"] == "A")
    july = [line["D"][-2:] for line in lines if line["I"] == "A" and line["D"] < "2024-08"]
    assert july == ["05", "12", "19", "26", "31"]


def test_people_are_recruited_in_time_moved_and_released(tmp_path):
    folder = shared_plant("transfers", tmp_path)
    replan(folder, None, ["workforce.hire_lead_months=2"])
    lines = handed_on(folder, "people")
    for action, expected in (
        ("recruit", planned(folder, "hires", "crew_plan", "crew")),
        ("release", planned(folder, "layoffs", "crew_plan", "crew")),
        ("move", planned(folder, "people", "transfer_plan", "to_crew")),
    ):
        own = [line for line in lines if line["action"] == action]
        assert by_month(own, "crew", date="date", amount="people") == pytest.approx(
            expected, abs=0.006
        )
    assert any(line["action"] == "move" and line["from_crew"] for line in lines)


def test_those_whom_an_earlier_plan_recruited_are_not_recruited_again(works):
    add_settings(works, '[pins."2024-09"]\nhires = 3')
    edit(works / "plant.toml", "wage = 3000", "wage = 3000\nhire_lead_months = 2")

    def september():
        (line,) = (x for x in handed_on(works, "people") if x["date"] == "2024-09-01")
        return line["action"], line["people"], line["recruit_by"], line["firm"]

    replan(works)
    assert september() == ("recruit", "3", "2024-07-01", "yes")
    close(works, "2024-07")
    replan(works)
    assert september() == ("expect", "3", "", "yes")


def test_only_a_plan_that_comes_into_force_is_handed_on(works):
    replan(works, "2024-05")
    add_settings(works, '[approval]\nwhen = "always"')
    proposal = replan(works)
    assert mend(works) == []
    assert not (works / "outbox").exists()
    decide(works, proposal, "approved", "agreed")
    assert (works / "outbox/people.csv").exists()
    decide(works, shock(works, "-30%", 3), "rejected", "no")
    assert {line["run"] for line in handed_on(works, "production")} == {str(proposal)}
    (works / "outbox/production.csv").unlink()  # as an importer would
    assert mend(works) == []
    assert not (works / "outbox/production.csv").exists()


def test_files_of_a_plan_that_the_ledger_no_longer_has_in_force_are_warned_of(works):
    add_settings(works, '[approval]\nwhen = "always"')
    proposal = replan(works)
    mend(works)
    backup = (ledger := works / "ledger.duckdb").read_bytes()
    decide(works, proposal, "approved", "agreed")
    ledger.write_bytes(backup)
    assert mend_in_passing(works) == [
        "No plan is in force, so do not hand on what the outbox holds."
    ]


def test_a_file_that_cannot_be_replaced_leaves_all_as_they_were_until_it_can(works):
    replan(works)
    before = handed_on(works, "production")
    (blocked := works / "outbox/people.csv").unlink()
    blocked.mkdir()
    shock(works, "-30%", 3)
    (warning,) = mend(works)
    assert "do not hand on what it holds" in warning
    with (works / "outbox/production.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.DictReader(file)) == before
    blocked.rmdir()
    assert mend_in_passing(works) == []
    assert "mpdr run 2" in (works / "outbox/production.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ('[outbox.production]\ncolumns = { quantiy = "Q" }', 'Did you mean "quantity"'),
        ('[outbox.production]\ncolumns = { item = "Q", quantity = "Q" }', "a header of its own"),
        ("[outbox.people]\nweekly = true", "only production can"),
    ],
)
def test_settings_that_would_do_nothing_are_refused(works, settings, said):
    add_settings(works, settings)
    with pytest.raises(InputRefused, match=said):
        accept(works)
