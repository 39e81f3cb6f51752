"""What a request asks for through its X-Cantus headers and the members of its body."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from florilegium.sandbox.cantus.catalogue import ABBOT_NAMES, NAME_FILTERS, Sort
from florilegium.sandbox.cantus.records import ANY_TYPE, fields_of
from florilegium.sandbox.cantus.refusals import Refusal, crash

VIEW_OPTIONS = ("include-resources", "fields")
BROWSE_OPTIONS = (*VIEW_OPTIONS, "per-page", "page", "sort")
_MOST_PER_PAGE = 100


@dataclass(frozen=True)
class Options:
    """The paging, order and fields that a request asks for."""

    include_resources: bool
    fields: set[str]
    per_page: int
    """0 for no limit."""
    page: int
    sort: Sort


def given_options(
    names: tuple[str, ...], headers: Mapping[str, str], body: Mapping[str, Any], documented: bool
) -> dict[str, Any]:
    members = {name: name if documented else name.replace("-", "_") for name in names}
    given = {name: headers[f"x-cantus-{name}"] for name in names if f"x-cantus-{name}" in headers}
    return given | {name: body[member] for name, member in members.items() if member in body}


def checked_options(given: Mapping[str, Any], type_name: str, documented: bool) -> Options:
    def text(name: str, default: str = "") -> str:
        value = given.get(name, default)
        if not (documented or isinstance(value, str)):
            raise crash()
        return ",".join(map(str, value)) if isinstance(value, list) else str(value)

    include = text("include-resources", "true").strip().lower()
    if include not in ("true", "false"):
        raise Refusal(400, 'Include-Resources header was not "true" or "false"')
    return Options(
        include == "true",
        _fields(text("fields"), type_name, documented),
        _per_page(given.get("per-page", 10), documented),
        _number(given.get("page", 1), "Page", least=1),
        _sort(text("sort").replace(" ", ""), documented),
    )


def _number(value: object, header: str, least: int) -> int:
    if not re.fullmatch(r"\s*\d{1,18}\s*", str(value)) or int(str(value)) < least:
        raise Refusal(400, f'Invalid "X-Cantus-{header}" header')
    return int(str(value))


def _per_page(value: object, documented: bool) -> int:
    size = _number(value, "Per-Page", least=0)
    if documented:
        return size
    if size > _MOST_PER_PAGE:
        raise Refusal(507, '"X-Cantus-Per-Page" is too high', {"X-Cantus-Per-Page": str(_MOST_PER_PAGE)})
    # Abbot takes the JSON number 0 for no value at all.
    return size or (_MOST_PER_PAGE if isinstance(value, str) else 10)


def _fields(text: str, type_name: str, documented: bool) -> set[str]:
    known = fields_of(type_name) | {"name", "description"} | ({"image_link"} if documented else set())
    asked = {name if name in known else f"{name}_id" for name in map(str.strip, text.split(",")) if name}
    if asked - known and not documented:
        raise Refusal(400, "X-Cantus-Fields header has field name(s) invalid for this resource type")
    return asked & known | {"id", "type"} if asked else known


def _sort(text: str, documented: bool) -> Sort:
    if not text:
        return ()
    # The search page writes `folio,asc`; the page on headers agrees with Abbot.
    between, within = ";," if documented and re.match(r"\w+,", text) else ",;"
    known = (fields_of(ANY_TYPE) | NAME_FILTERS) if documented else ABBOT_NAMES
    sort = []
    for field, _, direction in (key.partition(within) for key in text.split(between)):
        if direction not in ("asc", "desc"):
            raise Refusal(400, 'Could not find a direction ("asc" or "desc") for all sort fields')
        if field not in known:
            raise Refusal(400, "Unknown field name in X-Cantus-Sort")
        sort.append((f"{field}_id" if field in NAME_FILTERS else field, direction))
    return tuple(sort)
