import shutil

import pytest

from tests.support.plants import replan, small_plant, write, write_sales


@pytest.fixture(scope="session")
def three_runs(tmp_path_factory):
    folder = small_plant(tmp_path_factory.mktemp("ledger"))
    flows = [("2024-04", 20, 0, 0, 0), ("2024-05", 22, 3, 1, 0), ("2024-06", 21, 0, 0, 1)]
    write(folder / "inbox/workforce.csv", "month,headcount,hires,quits,layoffs", flows)
    write_sales(folder / "inbox/stock.csv", {"A": [30], "B": [-2]}, "2024-05")
    replan(folder, "2024-05")
    replan(folder, "2024-06", ["plan.frozen_months=1"])
    write_sales(folder / "inbox/sales_correction.csv", {"A": [140]}, "2024-05")
    replan(folder, "2024-06", ["workforce.max=21"])
    return folder


@pytest.fixture
def plant(three_runs, tmp_path):
    """Planned as of May, then as of June, then again after May's sales were restated."""
    return shutil.copytree(three_runs, tmp_path / "plant")
