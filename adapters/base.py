"""What an adapter package declares, and the base class of its client."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from florilegium.adapters.http import Call, Params, Reply, Upstream
from florilegium.adapters.settings import SourceSettings
from florilegium.model.chants import ChantSource
from florilegium.model.documents import DocumentSource
from florilegium.model.imports import ImportSource
from florilegium.model.sources import Roles
from florilegium.model.thesaurus import ThesaurusSource

S = TypeVar("S", bound=SourceSettings)
C = TypeVar("C")
T = TypeVar("T")
P = ParamSpec("P")


@dataclass(frozen=True, slots=True)
class Adapter(Generic[S]):
    """A kind of source. `build` does no I/O, so the gateway starts with every source down."""

    settings: type[S]
    build: Callable[[S, Upstream], Roles]


class Client(Generic[S]):
    """The calls to one source. An adapter's subclass has a method for each kind of call."""

    def __init__(self, settings: S, upstream: Upstream) -> None:
        self.settings, self.upstream, self.name = settings, upstream, upstream.name
        self.bearer: Params = (("Authorization", f"Bearer {settings.token}"),) if settings.token else ()

    async def fetch(self, call: Call, parse: Callable[Concatenate[Reply, str, P], T], *a: P.args, **k: P.kwargs) -> T:
        """Make a call. The parser gets the reply, the source's name and the further arguments."""
        return await self.upstream.fetch(call, lambda reply: parse(reply, self.name, *a, **k))


def adapter_of(
    settings: type[S],
    client: Callable[[S, Upstream], C],
    *,
    documents: Callable[[C], DocumentSource[Any]] | None = None,
    thesaurus: Callable[[C], ThesaurusSource] | None = None,
    chants: Callable[[C], ChantSource] | None = None,
    importer: Callable[[C], ImportSource] | None = None,
) -> Adapter[S]:
    """An adapter whose roles are classes that share one client. The first of them has the method `check`."""

    def build(given: S, upstream: Upstream) -> Roles:
        shared = client(given, upstream)
        roles: list[Any] = [role and role(shared) for role in (documents, thesaurus, chants, importer)]
        return Roles(next(filter(None, roles)).check, *roles)

    return Adapter(settings, build)
