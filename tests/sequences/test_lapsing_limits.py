"""What was set for one plan does not drop out of the next in silence."""

import pytest

from tests.support.plants import close, edit, replan, rows, shock

LAPSED = "SELECT detail FROM checks WHERE expectation = 'as the plan in force' ORDER BY run_id"
NO_LAYOFFS, JULY, AUGUST = (
    "workforce.max_layoffs=0",
    "pins.2024-07.headcount=22",
    "pins.2024-08.headcount=23",
)


def test_the_next_month_names_once_the_limits_and_the_pins_still_to_come(june):
    replan(june, overrides=[NO_LAYOFFS, JULY, AUGUST, "approval.when=never"])
    shock(june, "-10%", 3)
    close(june, "2024-07", headcount=22)
    replan(june)
    close(june, "2024-08")
    replan(june)
    ((said,),) = rows(june, LAPSED)
    assert said.startswith(f"Run 3 was planned with {NO_LAYOFFS}, {AUGUST}, and this plan is not.")


@pytest.mark.parametrize("kept_in_file", [True, False])
def test_a_limit_that_is_kept_is_not_missed(june, kept_in_file):
    replan(june, overrides=[NO_LAYOFFS])
    close(june, "2024-07")
    if kept_in_file:
        edit(june / "plant.toml", "wage =", "max_layoffs = 0\nwage =")
    replan(june, overrides=[] if kept_in_file else [NO_LAYOFFS])
    assert rows(june, LAPSED) == []
