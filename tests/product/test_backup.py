"""A backup is tested by restoring it."""

import gzip
import os
import tarfile
import threading

import pytest

from mpdr_desk import accounts
from mpdr_ledger.storage.run_lock import run_lock
from tasks.backups import back_up
from tests.support.desks import PASSWORD
from tests.support.plants import add_settings, close, replan, rows

RUNS = "SELECT run_id, total_cost, chain_hash FROM runs ORDER BY run_id"


def test_a_restored_plant_plans_on_as_its_original_does(command, plant, tmp_path):
    accounts.add(plant, "Admin", accounts.Role.ADMIN, PASSWORD)
    replan(plant)
    os.utime(plant / "inbox/sales.csv", (1.7e9, 1.7e9))
    (plant / "inbox").rename(tmp_path / "on a share")
    (plant / "inbox").symlink_to(tmp_path / "on a share")
    said = command("backup", archive := plant / "copy.tar.gz", "-C", plant).err
    assert "not their passwords" in said
    assert "addresses" not in said
    assert b"argon2" not in gzip.decompress(archive.read_bytes())
    with tarfile.open(archive) as tar:
        assert not [name for name in tar.getnames() if ".mpdr" in name or "copy" in name]

    copy = tmp_path / "new/works"
    assert "1 run verified" in command("restore", archive, copy).out
    assert (copy / "inbox/sales.csv").stat().st_mtime == 1.7e9
    assert rows(copy, RUNS) == rows(plant, RUNS)
    assert accounts.accounts(copy) == {"admin": ("Admin", "admin", "")}
    assert not accounts.is_password(accounts.accounts(copy)["admin"], "")
    for folder in plant, copy:
        close(folder, "2024-07")
        replan(folder)
    assert rows(copy, RUNS)[1][:2] == rows(plant, RUNS)[1][:2]

    assert "nothing is overwritten" in command("restore", archive, copy, status=3).err
    assert "exists already" in command("backup", archive, "-C", plant, status=3).err
    add_settings(plant, '[notify]\nurls = "mailto://planner:secret@127.0.0.1"')
    assert "with any passwords" in command("backup", tmp_path / "2.tar.gz", "-C", plant).err


def test_a_token_is_declared_and_a_share_that_is_away_is_not_passed_over(command, plant, tmp_path):
    add_settings(plant, '[notify]\nurls = ["pbul://o.TOKEN"]')
    assert "with any passwords" in command("backup", tmp_path / "1.tar.gz", "-C", plant).err
    (plant / "inbox/more").symlink_to(tmp_path / "a share")
    assert "not there" in command("backup", tmp_path / "2.tar.gz", "-C", plant, status=3).err
    assert not (tmp_path / "2.tar.gz").exists()


def test_a_backup_waits_for_the_run_that_is_under_way(command, plant, tmp_path):
    backing_up = threading.Thread(target=back_up, args=(plant, archive := tmp_path / "a.tar.gz"))
    with run_lock(plant):
        backing_up.start()
        replan(plant)
        assert not archive.exists()
    backing_up.join()
    (tmp_path / "empty").mkdir()
    command("restore", archive, tmp_path / "empty")
    assert rows(tmp_path / "empty", RUNS) == rows(plant, RUNS) != []


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: whole[: len(whole) // 2],
        lambda whole: gzip.compress(gzip.decompress(whole).replace(b"2024-06,A,", b"2024-06,B,")),
        lambda whole: b"no archive",
    ],
)
def test_a_damaged_backup_restores_nothing(command, plant, tmp_path, damage):
    replan(plant)
    back_up(plant, archive := tmp_path / "a.tar.gz")
    archive.write_bytes(damage(archive.read_bytes()))
    before = set(tmp_path.iterdir())
    command("restore", archive, tmp_path / "new", status=3)
    assert set(tmp_path.iterdir()) == before
