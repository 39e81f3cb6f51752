"""The running gateway: its sources, its library and its schema, with or without a web server."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import cache
from typing import Any

import httpx

from florilegium.adapters.http import Upstream
from florilegium.library.library import Library
from florilegium.model.sources import LIBRARY, Source, Sources
from florilegium.resolvers.context import Context
from florilegium.schema.root import build_schema
from florilegium.server.config import Config
from florilegium.server.registry import find_adapter

_schema = cache(build_schema)


@dataclass
class Gateway:
    config: Config
    sources: Sources
    library: Library

    def context(self, write_refusal: str | None = None) -> Context:
        return Context(self.sources, self.library, self.config.limits, write_refusal)

    async def execute(
        self, query: str, variables: dict[str, Any] | None = None, *, context: Context | None = None
    ) -> dict[str, Any]:
        """Run a query or mutation, by default with every right, and return the GraphQL response."""
        result = await _schema().execute(query, variables, context or self.context())
        return {"data": result.data} | ({"errors": [e.formatted for e in result.errors]} if result.errors else {})

    async def stream(
        self, query: str, variables: dict[str, Any] | None = None, *, context: Context | None = None
    ) -> AsyncIterator[dict[str, Any]]:
        """Run a subscription, and yield each of its responses."""
        async for result in await _schema().subscribe(query, variables, context or self.context()):
            yield {"data": result.data} | ({"errors": [e.formatted for e in result.errors]} if result.errors else {})


@asynccontextmanager
async def open_gateway(config: Config, *, serving: bool = True) -> AsyncIterator[Gateway]:
    """`serving` starts the library's background work, which a one-off command leaves to the servers."""
    settings = config.library
    library = await Library.open(settings.data, url=settings.url, samples=settings.samples)
    try:
        async with httpx.AsyncClient(trust_env=False) as client:
            found = []
            for name, source in config.sources.items():
                adapter = find_adapter(source.kind)
                assert adapter is not None
                roles = adapter.build(source, Upstream(name, source, client))
                found.append(Source(name, source.kind, roles, source.timeout, source.weight))
            sources = Sources([*found, Source(LIBRARY, LIBRARY, library.roles, settings.timeout, settings.weight)])
            if serving:
                await library.start(sources)
            yield Gateway(config, sources, library)
    finally:
        await library.close()
