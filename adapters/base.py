"""What an adapter package declares: its settings, and how to build its roles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from florilegium.adapters.http import Upstream
from florilegium.adapters.settings import SourceSettings
from florilegium.model.sources import Roles

S = TypeVar("S", bound=SourceSettings)


@dataclass(frozen=True, slots=True)
class Adapter(Generic[S]):
    """`build` does no I/O, so the gateway starts with every source down."""

    settings: type[S]
    build: Callable[[S, Upstream], Roles]
