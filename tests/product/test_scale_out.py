import shutil
import subprocess
from contextlib import ExitStack
from importlib.util import find_spec

import pytest

from tests.support.plants import rows, small_plant
from tests.support.processes import BIN, free_port, read_until, running

pytestmark = [
    pytest.mark.service,
    pytest.mark.skipif(not find_spec("prefect_dask"), reason="needs the dask extra"),
]

POLICIES = [
    *("mpdr", "optimal", "hedged", "paper"),
    *("chase", "level", "steady", "smoothed", "fixed", "hindsight"),
]


@pytest.fixture(scope="module")
def cluster(server, tmp_path_factory):
    """A scheduler and two worker processes, on loopback."""
    port, logs = free_port(), tmp_path_factory.mktemp("dask")
    address = f"tcp://127.0.0.1:{port}"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    quiet = {"stdout": subprocess.DEVNULL, "cwd": logs}
    with ExitStack() as stack:
        stack.enter_context(running(BIN / "dask", "scheduler", "--port", port, *local, **quiet))
        worker = BIN / "dask", "worker", address, "--nthreads", 1, "--no-nanny", *local
        for each in [stack.enter_context(running(*worker, cwd=logs)) for _ in range(2)]:
            read_until(each, "Registered to")
        yield address


def test_a_backtest_on_dask_equals_the_local_one_and_stores_no_run(mpdr, cluster, plant):
    backtest = (
        "backtest",
        "-C",
        plant,
        "--months",
        3,
        "--vary",
        "plan.horizon=2,10",
        "--format",
        "json",
    )
    local = mpdr(*backtest).json
    assert mpdr(*backtest, "--dask", cluster).json == local

    assert list(local["policies"]) == POLICIES
    first = local["policies"]["mpdr"]["months"][0]
    assert first["month"] == "2024-04"
    assert all(
        set(first[name]) == {"A", "B"} for name in ("opening_stock", "forecast", "production")
    )
    assert local["variants"]["plan.horizon=10"]["policies"]["mpdr"] == local["policies"]["mpdr"]
    assert local["variants"]["plan.horizon=2"]["policies"]["mpdr"] != local["policies"]["mpdr"]
    assert not (plant / "ledger.duckdb").exists()
    assert (plant / "reports/backtest.html").exists()


def test_plants_on_dask_get_the_plans_that_they_get_here(mpdr, cluster, tmp_path):
    here = small_plant(tmp_path / "here")
    there = [shutil.copytree(here, tmp_path / name) for name in ("north", "south")]
    mpdr("run", here)
    mpdr("run", *there, "--dask", cluster)
    sql = "FROM item_plan JOIN workforce_plan USING (run_id, month) ORDER BY ALL"
    assert [rows(plant, sql) for plant in there] == [rows(here, sql)] * 2


def test_a_backtest_longer_than_the_records_is_refused(mpdr, plant):
    assert "the records allow 3" in mpdr("backtest", "-C", plant, status=3).err
