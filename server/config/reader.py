"""Reading a configuration. Every error names the file, the key and how to fix it, and no secret."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from florilegium.adapters.proxies import ENVIRONMENT
from florilegium.adapters.settings import SourceSettings
from florilegium.model.errors import ConfigError
from florilegium.model.sources import LIBRARY
from florilegium.server.config.files import read_text
from florilegium.server.config.messages import error_message, suggestion
from florilegium.server.config.settings import Config
from florilegium.server.registry import OPEN_SOURCES, find_adapter, kinds

M = TypeVar("M", bound=BaseModel)

_VARIABLE = re.compile(r"\$(\$?)\{(\w+)\}")
_SOURCE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,62}")
_PATHS = (("library", "data"), ("cache", "folder"), ("access", "operations"), ("server", "graphiql_assets"))


def load_config(file: Path | str | None = None, *, data: Path | None = None, online: bool = False) -> Config:
    """The configuration in a TOML file; with none, the library and its samples alone.

    `data` overrides the library's folder, and `online` adds the sources that need no account. Those follow the
    environment's proxy variables, unless the file sets `network.proxy`.
    """
    if file is None:
        config = parse_config({"library": {"samples": True}})
    else:
        file = Path(file)
        config = parse_config(_read(file), origin=str(file), folder=file.absolute().parent)
    if data is not None:
        config = config.model_copy(update={"library": config.library.model_copy(update={"data": data})})
    if online:
        configured = {source.kind for source in config.sources.values()} | set(config.sources)
        table = {} if config.network.proxy else {"proxy": ENVIRONMENT}
        added = {kind: _source(kind, {"kind": kind, **table}, []) for kind in OPEN_SOURCES if kind not in configured}
        config = config.model_copy(update={"sources": config.sources | added})
    return config


def parse_config(table: Mapping[str, Any], *, origin: str = "The configuration", folder: Path | None = None) -> Config:
    """The configuration in nested dicts, laid out as the file is. Relative paths count from `folder`."""
    problems: list[str] = []
    given = _expanded(table, "", problems)
    if not problems:
        sources = given.pop("sources", {})
        if not isinstance(sources, dict) or not all(isinstance(source, dict) for source in sources.values()):
            problems.append("sources: give each source a table of its own, such as [sources.wormbase].")
            sources = {}
        sources = {name: _source(name, source, problems) for name, source in sources.items()}
        for section, key in _PATHS:
            if isinstance(given.get(section), dict) and isinstance(path := given[section].get(key), str):
                given[section][key] = (folder or Path()) / Path(path).expanduser()
        config = _validated(Config, given, (), problems)
        if config is not None and not problems:
            return config.model_copy(update={"sources": sources})
    raise ConfigError("\n".join(f"{origin}: {problem}" for problem in problems))


def _read(file: Path) -> dict[str, Any]:
    text = read_text(file)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"at line (\d+)", str(error))
        line_text = text.split("\n")[int(at[1]) - 1] if at else ""
        key = re.match(r"\s*([\w.-]+)\s*=", line_text)
        advice = 'Write `key = "text"`, `key = 5` or `key = true`, once each, under a [table] line.'
        if re.search("[“”‘’\u00a0]", line_text):
            advice = 'Use straight quotes (") and plain spaces.'
        elif "\\" in line_text:
            advice = "Put text with backslashes in single quotes."
        raise ConfigError(f"{file}: {key[1] + ': ' if key else ''}not valid TOML: {error}. {advice}") from None


def _expanded(value: Any, key: str, problems: list[str]) -> Any:
    """A copy with each ${NAME} replaced from the environment; $${NAME} stands for itself."""
    if isinstance(value, Mapping):
        return {name: _expanded(inner, f"{key}.{name}".lstrip("."), problems) for name, inner in value.items()}
    if isinstance(value, list):
        return [_expanded(inner, key, problems) for inner in value]

    def replace(found: re.Match[str]) -> str:
        if found[1]:
            return found[0][1:]
        if found[2] not in os.environ:
            problems.append(f"{key}: the environment variable {found[2]} is not set. Set it, or write the value here.")
        return os.environ.get(found[2], "").strip()

    return _VARIABLE.sub(replace, value) if isinstance(value, str) else value


def _source(name: str, given: dict[str, Any], problems: list[str]) -> SourceSettings | None:
    if name == LIBRARY or not _SOURCE_NAME.fullmatch(name):
        problems.append(
            f"sources.{name}: rename it. A name starts with a letter, holds only letters, digits, - and _, "
            f"and is not {LIBRARY!r}."
        )
    kind = given.get("kind")
    adapter = find_adapter(kind) if isinstance(kind, str) else None
    if adapter is None:
        wrong = "is missing" if kind is None else f"{kind!r} is not a kind of source"
        problems.append(f"sources.{name}.kind: {wrong}. {suggestion(str(kind), kinds())}")
        return None
    return _validated(adapter.settings, given, ("sources", name), problems)


def _validated(model: type[M], given: dict[str, Any], at: tuple[str, ...], problems: list[str]) -> M | None:
    try:
        return model.model_validate(given)
    except ValidationError as invalid:
        problems.extend(error_message(model, at, error) for error in invalid.errors())
        return None
