import shutil

import pytest

from tests.support.plants import replan, small_plant


@pytest.fixture(scope="session")
def _planned_in_june(tmp_path_factory):
    folder = small_plant(tmp_path_factory.mktemp("june"))
    replan(folder)
    return folder


@pytest.fixture
def june(_planned_in_june, tmp_path):
    """The small plant, with run 1 as of June 2024."""
    return shutil.copytree(_planned_in_june, tmp_path / "plant")


@pytest.fixture
def fresh(tmp_path):
    return small_plant(tmp_path / "fresh")
