"""Reading a configuration."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from florilegium.server.config.settings import Config
from florilegium.server.registry import find_adapter


def load_config(file: Path | None = None, *, data: Path | None = None) -> Config:
    table: dict[str, Any] = tomllib.loads(file.read_text()) if file else {"library": {"samples": True}}
    if data is not None:
        table.setdefault("library", {})["data"] = data
    return parse_config(table)


def parse_config(table: Mapping[str, Any]) -> Config:
    sources = {}
    for name, given in table.get("sources", {}).items():
        adapter = find_adapter(given["kind"])
        assert adapter is not None
        sources[name] = adapter.settings.model_validate(given)
    return Config.model_validate({**table, "sources": sources})
