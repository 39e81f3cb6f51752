"""The code of an earlier release, taken from the repository's history, to write libraries as that release did."""

import io
import os
import shutil
import subprocess
import sys
import tarfile

import pytest

from support.environment import ROOT, need

RELEASE = "a6a3386"


@pytest.fixture(scope="session")
def released_tree(tmp_path_factory):
    """The folder that holds that release's files."""
    need(shutil.which("git"), "git")
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    need(archive.returncode == 0, f"the repository's history, with commit {RELEASE}")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder / "florilegium", filter="tar")
    return folder / "florilegium"


@pytest.fixture(scope="session")
def released(released_tree):
    """`released(*arguments)` runs that release's command line, and gives what it printed."""
    folder = released_tree.parent

    def run(*arguments):
        command = [sys.executable, "-P", "-m", "florilegium", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(folder)})
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
