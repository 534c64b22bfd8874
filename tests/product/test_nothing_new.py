"""A run with nothing new answers without Prefect, and never hides something new."""

import shutil

import pytest

from tasks.last_inputs import circumstances, unchanged_since
from tests.support.plants import close, edit, replan, shock, value


def sales_with_the_same_size_and_time(plant):
    before = shutil.copy2(path := plant / "inbox/sales.csv", plant.parent / "before.csv")
    edit(path, "2024-06,A,101", "2024-06,A,110")
    path.write_text(path.read_text(), newline="\r\n")
    shutil.copystat(before, path)


NEWS = {
    "a month": lambda plant: close(plant, "2024-07"),
    "a figure": sales_with_the_same_size_and_time,
    "a setting": lambda plant: edit(plant / "plant.toml", "wage = 3000", "wage = 3100"),
    "an item": lambda plant: edit(plant / "items.csv", "A,20", "A,21"),
    "routings": lambda plant: (plant / "routings.csv").write_text("item,resource,hours\n"),
    "a file less": lambda plant: (plant / "inbox/workforce.csv").unlink(),
    "a stray file": lambda plant: (plant / "inbox/notes.txt").write_text("ask about July"),
    "a shock": lambda plant: shock(plant, "-10%", 2),
    "another run": lambda plant: replan(plant, overrides=["workforce.max=19"]),
    "no ledger": lambda plant: (plant / "ledger.duckdb").unlink(),
    "a torn note": lambda plant: (plant / ".mpdr/last-inputs.json").write_text("[1, 2"),
}


def test_only_a_plant_that_is_just_as_it_was_is_answered_at_once(mpdr, plant, tmp_path):
    first, second = mpdr("run", "-C", plant), mpdr("run", "-C", plant)
    if not circumstances(plant, None, ()):
        pytest.skip("the month is turning somewhere, so every run takes the long way")
    assert (bool(first.err), second.err) == (True, "")
    assert second.out.endswith(first.out)
    assert value(plant, "SELECT count(*) FROM runs") == 1
    assert not unchanged_since(plant, "2024-05", ())
    assert not unchanged_since(plant, None, ["workforce.max=19"])
    for name, happen in NEWS.items():
        copy = shutil.copytree(plant, tmp_path / name)
        assert unchanged_since(copy, None, ()) == (1, ())
        happen(copy)
        assert not unchanged_since(copy, None, ()), name
