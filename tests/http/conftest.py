from contextlib import AsyncExitStack

import pytest

from florilegium.adapters.http import Upstream
from florilegium.adapters.http.cache import Cache
from florilegium.adapters.http.network import Network, Store
from florilegium.adapters.settings import SourceSettings
from support.scripted import scripted


@pytest.fixture
async def source():
    """`await source(step, ..., **settings)` gives an Upstream and the scripted server behind it."""
    async with AsyncExitStack() as stack:

        async def make(*steps, cache_bytes=1_000_000, store=None, server=None, **settings):
            server = server or await stack.enter_async_context(scripted(*steps))
            network = Network(Cache(cache_bytes), store or Store())
            stack.push_async_callback(network.close)
            settings = SourceSettings(**{"kind": "test", "url": server.url, **settings})
            return Upstream("test", settings, network), server

        yield make
