"""What every resolver of one request shares."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from florilegium.library.library import Library
from florilegium.model.errors import Forbidden
from florilegium.model.limits import Limits
from florilegium.model.sources import Sources

T = TypeVar("T")


@dataclass(slots=True)
class Context:
    sources: Sources
    library: Library
    limits: Limits
    write_refusal: str | None = None  # why this caller may not import, if so
    _parts: dict[Any, Any] = field(default_factory=dict)

    def once(self, build: Callable[["Context"], T]) -> T:
        """This request's one instance of a set of dataloaders, built when it is first needed."""
        if build not in self._parts:
            self._parts[build] = build(self)
        return cast(T, self._parts[build])

    def forget(self) -> None:
        """Drop what was loaded, so that a subscription's next event sees the present."""
        self._parts.clear()

    def require_write(self, what: str) -> None:
        """Imports, e-mail addresses and inline files all need this right. `what` starts the refusal's sentence."""
        if self.write_refusal is not None:
            raise Forbidden(f"{what} needs the import scope. {self.write_refusal}")
