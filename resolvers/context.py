"""What every resolver of one request shares."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from graphql import GraphQLError
from strawberry import Info

from florilegium.library.library import Library
from florilegium.model.errors import FlorilegiumError, Forbidden
from florilegium.model.limits import Limits
from florilegium.model.sources import Sources
from florilegium.resolvers.graphql_internals import core_info
from florilegium.search.storage import WalkStore

T = TypeVar("T")


@dataclass(slots=True)
class Context:
    """The sources, library, limits and rights of one request, and its dataloaders."""

    sources: Sources
    library: Library
    limits: Limits
    walks: WalkStore
    write_refusal: str | None = None  # why this caller may not import, if so
    reported: list[GraphQLError] = field(default_factory=list)
    _parts: dict[Any, Any] = field(default_factory=dict)

    def once(self, build: Callable[["Context"], T]) -> T:
        """This request's one instance of a set of dataloaders, built when it is first needed."""
        if build not in self._parts:
            self._parts[build] = build(self)
        return cast(T, self._parts[build])

    def report(self, error: FlorilegiumError, info: "Info[Any, Any]") -> None:
        """Add an error to the response without raising it, where a field's null would wipe out its neighbours."""
        nodes = core_info(info).field_nodes
        self.reported.append(GraphQLError(error.message, nodes, path=info.path.as_list(), original_error=error))

    def forget(self) -> None:
        """Drop what was loaded, so that a subscription's next event sees the present."""
        self._parts.clear()

    def require_write(self, what: str) -> None:
        """Imports, e-mail addresses and inline files all need this right. `what` starts the refusal's sentence."""
        if self.write_refusal is not None:
            raise Forbidden(f"{what} needs the import scope. {self.write_refusal}")
