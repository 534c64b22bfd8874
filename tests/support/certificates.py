"""TLS for servers on loopback."""

import shutil
import subprocess

import pytest


def self_signed(path):
    """Writes a certificate for 127.0.0.1 and its key, in one file."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=tests"
    more = "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", path, "-out", path
    subprocess.run([*command.split(), *more], check=True, capture_output=True)
    return path
