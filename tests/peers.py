"""Programs and data that some tests need and a user's machine may lack."""

import os
import shutil
import socket
from pathlib import Path

import pytest

_SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def missing(what):
    """Skip the test for lack of `what`, or fail it in CI."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} is missing, and CI skips nothing")
    pytest.skip(f"{what} is missing")


def need_program(name):
    """Return the path of a program such as gnubg or mosquitto, which Debian keeps off PATH."""
    path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/games", "/usr/sbin"])
    return shutil.which(name, path=path) or missing(name)


def need_data(name):
    """Return a file or folder of the reference data, which is kept beside the checkout."""
    path = _SHARED_DATA / name
    return path if path.exists() else pytest.skip(f"the reference data has no {name} here")


def free_port():
    """Return a port on loopback that nothing listens on."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
