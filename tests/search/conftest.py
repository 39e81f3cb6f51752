from functools import partial

import pytest
import pytest_asyncio

from florilegium.server.config import parse_config
from florilegium.server.gateway import open_gateway
from support.shelves import shelved


@pytest_asyncio.fixture(scope="session", loop_scope="session")
async def _bare_gateway(tmp_path_factory):
    async with open_gateway(
        parse_config({"library": {"data": tmp_path_factory.mktemp("search")}}), serving=False
    ) as bare:
        yield bare


@pytest.fixture
def over(_bare_gateway):
    """`over(a=Shelf(...), b=Shelf(...))` is a gateway with those sources."""
    return partial(shelved, _bare_gateway)
