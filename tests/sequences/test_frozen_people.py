"""A frozen month keeps its hires and layoffs, however the leavers might be rounded today."""

import pytest

from tests.support.plants import close, edit, months, occasion, plan, replan, small_plant, store


def frozen_plant(folder, turnover, method="mpdr", lead=0):
    small_plant(folder, settings=f'[plan]\nmethod = "{method}"\nhorizon = 6\nfrozen_months = 1\n')
    edit(folder / "plant.toml", "wage =", f"hire_lead_months = {lead}\nwage =")
    edit(folder / "plant.toml", "rate = 0.02", f"rate = {turnover}")
    return folder


@pytest.mark.parametrize("case", [(0.02, "hedged", 2), (0.03, "optimal", 0), (0.03, "mpdr", 1)])
def test_when_people_come_and_go_as_planned(tmp_path, case):
    folder, decided = frozen_plant(tmp_path, *case), None
    for t, month in enumerate(months("2024-07", 4)):
        store(folder, found := plan(folder), occasion())
        assert decided in (None, (found.hires[0], found.layoffs[0])), month
        decided = found.hires[1], found.layoffs[1]
        close(folder, month, {"A": 90 - 10 * t, "B": 40}, found.headcount[0])


def test_one_person_more_than_planned_is_a_layoff_where_nobody_is_expected_to_leave(tmp_path):
    folder = frozen_plant(tmp_path, turnover=0.001)
    replan(folder, overrides=[f"pins.{month}.headcount=21" for month in months("2024-07", 2)])
    close(folder, "2024-07", headcount=22)
    found = plan(folder)
    assert (found.headcount[0], found.leavers[0], found.layoffs[0]) == (21, 0, 1)
