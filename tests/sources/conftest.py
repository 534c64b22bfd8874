import pytest

from tests.support.mariadb import mariadb
from tests.support.postgres import postgres


@pytest.fixture(scope="session")
def real_postgres():
    with postgres() as started:
        yield started


@pytest.fixture(scope="session")
def real_mariadb():
    with mariadb() as started:
        yield started
