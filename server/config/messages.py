"""pydantic's findings, reworded for someone who is editing the file."""

import dataclasses
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails


def suggestion(given: str, known: Iterable[str]) -> str:
    choices = list(known)
    close = get_close_matches(given.lower(), choices, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Use one of: {', '.join(choices)}."


def error_message(model: type[BaseModel], at: tuple[str, ...], error: ErrorDetails) -> str:
    path = [str(part) for part in error["loc"] if isinstance(part, str)]
    key = ".".join((*at, *path))
    siblings = _fields(model, path[:-1])
    if key == "proxy":
        return "proxy: put it under a [network] line for all sources, or in one source's table."
    if error["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        return f"{key}: there is no such setting. {suggestion(path[-1], siblings)}"
    field = siblings.get(path[-1]) if path else None
    meaning = f" Give {field.description}." if field and field.description else ""
    if error["type"] == "missing":
        return f"{key}: is missing.{meaning}"
    if error["type"] in ("model_type", "dict_type", "dataclass_type"):
        return f"{key}: must be a table. Write [{key}] on a line of its own, with its settings below."
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}."
    if error["type"] in ("string_pattern_mismatch", "tuple_type", "frozen_set_type") and meaning:
        return f"{key}: has the wrong form.{meaning}"
    return f"{key}: {error['msg'].removeprefix('Input ')}.{meaning}"


def _fields(table: Any, path: list[str]) -> dict[str, FieldInfo]:
    """The settings of the table at `path`."""
    if get_origin(table) is dict:
        return _fields(get_args(table)[1], path[1:]) if path else {}
    if dataclasses.is_dataclass(table):
        return {field.name: FieldInfo() for field in dataclasses.fields(table)}
    fields: dict[str, FieldInfo] = getattr(table, "model_fields", {})
    return _fields(fields[path[0]].annotation, path[1:]) if path and path[0] in fields else fields
