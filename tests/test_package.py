"""The wheel holds the whole product and nothing else, and runs away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import httpx
import pytest

from support.environment import ROOT
from support.web import gateway_process

FOLDERS = ("adapters", "formats", "library", "model", "resolvers", "sandbox", "schema", "search", "server")
TOP_FILES = ("__init__.py", "__main__.py", "py.typed")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """A copy of the source, and the wheel that is built from its sdist."""
    source, output = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("dist")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in (*TOP_FILES, "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run(
        [sys.executable, "-P", "-m", "build", "-n", "-x", "-o", output, source], check=True, capture_output=True
    )
    with zipfile.ZipFile(next(output.glob("*.whl"))) as wheel:
        yield source, wheel


def test_the_wheel_equals_the_tree(built):
    source, wheel = built
    files = [path.relative_to(source) for folder in FOLDERS for path in (source / folder).rglob("*") if path.is_file()]
    expected = {f"florilegium/{name}" for name in (*TOP_FILES, *(file.as_posix() for file in files))}
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_wheel_runs_the_sandbox(built, tmp_path, monkeypatch):
    built[1].extractall(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.chdir(tmp_path.parent)
    where = subprocess.check_output([sys.executable, "-P", "-c", "import florilegium; print(florilegium.__file__)"])
    assert os.fsdecode(where).startswith(str(tmp_path))
    with gateway_process("sandbox") as gateway:
        query = '{ search(query: "dynamin") { reports { status } } chants { totalCount } thesauri { name } }'
        response = httpx.post(f"{gateway.url}/graphql", json={"query": query}, trust_env=False, timeout=60).json()
    assert "errors" not in response
    assert response["data"]["search"]["reports"] == [{"status": "OK"}] * 4
    assert response["data"]["chants"]["totalCount"] == 130
