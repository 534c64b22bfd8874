"""A real MariaDB of our own, on loopback."""

import getpass
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import pymysql
import pytest

from tests.support.certificates import self_signed
from tests.support.postgres import PASSWORD
from tests.support.processes import eventually, free_port, running


@dataclass
class MariaDb:
    home: Path
    port: int

    def url(self, database="", user="planner", password=PASSWORD):
        return f"mysql://{user}:{quote(password, safe='')}@127.0.0.1:{self.port}/{database}"

    def connect(self, database=None, **options):
        """As root."""
        return pymysql.connect(
            host="127.0.0.1",
            port=self.port,
            user="root",
            database=database,
            autocommit=True,
            ssl_disabled=True,
            **options,
        )

    def run(self, *statements, **options):
        with self.connect(**options) as connection:
            for sql in statements:
                connection.cursor().execute(sql)

    def create(self, database):
        self.run(f"CREATE DATABASE {database}")
        return self.url(database)

    def add_user(self, name, password, **options):
        self.run(f"GRANT ALL ON *.* TO {name}@'127.0.0.1' IDENTIFIED BY '{password}'", **options)

    def is_up(self):
        with suppress(pymysql.OperationalError), self.connect():
            return True


@contextmanager
def mariadb():
    program = shutil.which("mariadbd", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not program:
        pytest.skip("MariaDB is not installed")
    with tempfile.TemporaryDirectory() as home:
        server = MariaDb(Path(home), free_port())
        options = "--no-defaults", f"--datadir={home}/data", "--innodb-log-file-size=4M"
        first = "--auth-root-authentication-method=normal", "--skip-test-db"
        subprocess.run(["mariadb-install-db", *options, *first], check=True, capture_output=True)
        with running(
            program,
            *options,
            f"--user={getpass.getuser()}",
            "--bind-address=127.0.0.1",
            f"--port={server.port}",
            f"--socket={home}/socket",
            f"--log-error={home}/log",
            f"--ssl-cert={self_signed(server.home / 'server.pem')}",
            "--skip-name-resolve",
            "--innodb-flush-log-at-trx-commit=0",
        ):
            eventually(server.is_up, 60)
            server.add_user("planner", PASSWORD)
            yield server
