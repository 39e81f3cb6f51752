"""What this machine has."""

import os
import socket
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def need(present, what):
    """Skip, visibly, without `what`. `.ci/run` installs everything, so there it is a failure."""
    if not present:
        (pytest.fail if os.environ.get("FLORILEGIUM_NO_SKIPS") else pytest.skip)(f"needs {what}")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
