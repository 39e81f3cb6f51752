"""Running the command line in this process."""

import io
import json
import sys
from typing import NamedTuple

import pytest

from florilegium.cli import main
from florilegium.cli.common import err, out


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """`run("search", "worm")` works in a scratch folder, on a library there, in 100 columns."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FLORILEGIUM_DATA", str(tmp_path / "library"))
    monkeypatch.delenv("FLORILEGIUM_CONFIG", raising=False)

    def command(*arguments, stdin=b"", width=100):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # typer sets its own
        for console in (out, err):
            monkeypatch.setattr(console, "_width", width)
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code, *capsys.readouterr())

    return command


@pytest.fixture
def configure(tmp_path, monkeypatch, run):
    """`configure(sources={...}, cache={...})` writes the configuration that `run` then uses."""

    def write(sources=None, **tables):
        tables |= {f"sources.{name}": {"retries": 0, **source} for name, source in (sources or {}).items()}
        lines = []
        for name, table in tables.items():
            lines += [f"[{name}]", *(f"{key} = {json.dumps(value)}" for key, value in table.items())]
        (tmp_path / "test.toml").write_text("\n".join(lines))
        monkeypatch.setenv("FLORILEGIUM_CONFIG", str(tmp_path / "test.toml"))

    return write
