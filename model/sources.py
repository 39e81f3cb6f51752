"""The sources of one gateway, and the roles that each plays."""

from collections.abc import Awaitable, Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar

from florilegium.model.chants import ChantSource
from florilegium.model.documents import DocumentSource
from florilegium.model.errors import BadInput
from florilegium.model.imports import ImportSource
from florilegium.model.thesaurus import ThesaurusSource

T = TypeVar("T")
LIBRARY = "library"


class HealthState(Enum):
    """How a source has answered of late."""

    UNKNOWN = "UNKNOWN"
    UP = "UP"
    DEGRADED = "DEGRADED"
    DOWN = "DOWN"


@dataclass(frozen=True, slots=True)
class Health:
    """A source's state, with its last error."""

    state: HealthState = HealthState.UNKNOWN
    message: str | None = None


@dataclass(frozen=True, slots=True)
class Roles:
    """The roles of one source. `check` makes one cheap call, and says what it found or raises a SourceError."""

    check: Callable[[], Awaitable[str]]
    documents: DocumentSource[Any] | None = None
    thesaurus: ThesaurusSource | None = None
    chants: ChantSource | None = None
    importer: ImportSource | None = None


@dataclass(frozen=True, slots=True)
class Source:
    """One configured source."""

    name: str
    kind: str
    roles: Roles
    timeout: float = 5.0  # seconds that one search may spend on it
    weight: float = 1.0
    health: Callable[[], Health] = Health


class Sources:
    """All sources of a gateway, in the configuration's order, with the library last."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._by_name = {source.name: source for source in sources}

    def __iter__(self) -> Iterator[Source]:
        return iter(self._by_name.values())

    def named(self, name: str) -> Source:
        if name not in self._by_name:
            raise BadInput(f"There is no source {name[:60]!r}. The sources are: {', '.join(self._by_name)}.")
        return self._by_name[name]

    def offering(self, protocol: type[T], name: str | None, kind: str) -> tuple[str, T]:
        """The named source, or else the first, among those whose documents follow `protocol`, with its name.

        `kind` is the setting that gives such a source, for the error messages.
        """
        roles: dict[str, object] = {source.name: source.roles.documents for source in self}
        able = {each: role for each, role in roles.items() if isinstance(role, protocol)}
        if not able:
            raise BadInput(f'No source of this kind is configured. Add one with `kind = "{kind}"`.')
        if name is not None and name not in able:
            raise BadInput(f"There is no {kind} source {name[:60]!r}. Those of this kind are: {', '.join(able)}.")
        name = next(iter(able)) if name is None else name
        return name, able[name]
