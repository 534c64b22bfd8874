"""A real PostgreSQL of our own, on loopback."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

from tests.support.processes import free_port

PASSWORD = "s3cret-p@ss/word"


@dataclass
class Postgres:
    programs: Path
    home: Path
    port: int

    def url(self, database="postgres", password=PASSWORD):
        return f"postgresql://planner:{quote(password, safe='')}@127.0.0.1:{self.port}/{database}"

    def connect(self, database="postgres"):
        return psycopg.connect(self.url(database), autocommit=True)

    def create(self, database):
        with self.connect() as connection:
            connection.execute(f"CREATE DATABASE {database}")
        return self.url(database)

    def run(self, program, *arguments):
        command = [self.programs / program, "-D", self.home / "data", *arguments]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, user=_user(), cwd=self.home)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.home} -c fsync=off"
        self.run("pg_ctl", "-o", options, "-l", self.home / "log", "-w", "start")

    def stop(self):
        self.run("pg_ctl", "-m", "immediate", "-w", "stop")


@contextmanager
def postgres():
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), shutil.which("initdb")]
    if not found[0]:
        pytest.skip("PostgreSQL is not installed")
    with tempfile.TemporaryDirectory() as home:
        server = Postgres(Path(found[0]).parent, Path(home), free_port())
        (server.home / "password").write_text(PASSWORD)
        if _user():
            shutil.chown(home, _user())
        login = "-U", "planner", "-A", "scram-sha-256", "--pwfile", server.home / "password"
        server.run("initdb", *login, "-E", "UTF8", "--locale=C", "--no-sync")
        server.start()
        try:
            yield server
        finally:
            server.stop()


def _user():
    """PostgreSQL refuses to run as root."""
    return "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
