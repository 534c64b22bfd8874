import pytest

from tests.plants import close, edit, months, occasion, plan, small_plant, store


@pytest.mark.parametrize(("method", "lead"), [("mpdr", 0), ("hedged", 2)])
def test_a_leaver_whom_a_frozen_month_counted_on_does_not_become_a_layoff(tmp_path, method, lead):
    settings = f'[plan]\nmethod = "{method}"\nhorizon = 6\nfrozen_months = 1\n'
    folder, decided = small_plant(tmp_path, settings=settings), None
    edit(folder / "plant.toml", "wage =", f"hire_lead_months = {lead}\nwage =")
    for month in months("2024-07", 5):
        store(folder, found := plan(folder), occasion())
        assert decided is None or found.layoffs[0] <= decided, month
        decided = found.layoffs[1]
        close(folder, month, headcount=found.headcount[0])
