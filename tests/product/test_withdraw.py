"""`mpdr withdraw`, and options that would otherwise be passed over."""

import pytest

from tests.support.plants import close, replan, value


def test_a_file_is_shown_withdrawn_listed_and_put_back(command, plant):
    close(plant, "2024-07")
    replan(plant)
    july = "SELECT count(*) FROM sales WHERE month = '2024-07-01'"
    shown = command("withdraw", "sales_2024-07.csv", "--dry-run", "-C", plant).out
    assert shown.splitlines()[2].split() == ["Sales", "2024-07", "140", "nothing"]
    assert value(plant, july) == 2
    command("withdraw", "sales_2024-07.csv", "--reason", "a test export", "-C", plant)
    assert (value(plant, july), (plant / "inbox/sales_2024-07.csv").exists()) == (0, False)
    for asked in ["withdraw", "--list"], ["history"], ["show", 2]:
        assert "a test export" in command(*asked, "-C", plant).out
    command("withdraw", "--put-back", "sales_2024-07.csv", "-C", plant)
    assert value(plant, july) == 2
    missing = command("withdraw", "sale.csv", "--reason", "why", "-C", plant, status=2)
    assert 'Did you mean "sales.csv"?' in missing.err


@pytest.mark.parametrize(
    "asked",
    [
        "withdraw sales.csv",
        "withdraw --list --last-version",
        "shock --cancel 1 --months 3",
        "shock --cancel 1 --item A",
        "shock --list --set workforce.max=3",
        "shock --change=+1.500 --months 1 --reason why",
        "run --corrects sales.csv --follows sales.csv",
    ],
)
def test_an_option_is_obeyed_or_refused(command, plant, asked):
    assert "Usage" in command(*asked.split(), "-C", plant, status=2).err
