"""The wheel holds the whole product and nothing else, and runs away from the checkout."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from graphlib import TopologicalSorter

import httpx
import pytest
from packaging.requirements import Requirement

from support.environment import ROOT
from support.web import gateway_process

FOLDERS = ("adapters", "cli", "formats", "library", "model", "resolvers", "sandbox", "schema", "search", "server")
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


def test_the_tested_and_the_lowest_versions_are_within_every_range():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    script = subprocess.run([sys.executable, ROOT / "scripts/lowest_versions.py"], capture_output=True, text=True)
    for pins in (script.stdout, (ROOT / "constraints.txt").read_text()):
        versions = dict(line.split("==") for line in pins.split())
        for requirement in map(Requirement, project["dependencies"] + project["optional-dependencies"]["postgres"]):
            assert versions[requirement.name] in requirement.specifier, requirement


def test_no_modules_import_one_another_in_a_circle():
    """Imports for type checking and strawberry's lazy types count too."""
    modules = {
        ".".join(("florilegium", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__"): path
        for folder in FOLDERS
        for path in (ROOT / folder).rglob("*.py")
    }
    graph = {}
    for name, path in modules.items():
        text, named = path.read_text(), set()
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.ImportFrom) and node.module in modules:
                parts = (f"{node.module}.{alias.name}" for alias in node.names)
                named |= {part if part in modules else node.module for part in parts}
        graph[name] = named | set(re.findall(r'lazy\("([\w.]+)"', text))
    assert "florilegium.model.records" in graph["florilegium.model.documents"]
    TopologicalSorter(graph).prepare()  # raises CycleError, which names the circle
