"""Gateways for tests."""

from contextlib import AsyncExitStack

import pytest

from florilegium.server.config import parse_config
from florilegium.server.gateway import open_gateway


@pytest.fixture
async def make_gateway(tmp_path):
    """`await make_gateway(sources={...}, limits={...})` takes the configuration's tables."""
    async with AsyncExitStack() as stack:

        async def make(**tables):
            tables["library"] = {"data": tmp_path / "library", **tables.get("library", {})}
            return await stack.enter_async_context(open_gateway(parse_config(tables)))

        yield make


async def ask(gateway, operation, /, **variables):
    """The data of an operation that must succeed."""
    response = await gateway.execute(operation, variables)
    assert "errors" not in response, response["errors"]
    return response["data"]


async def refusal(gateway, operation, /, **variables):
    """The first error of an operation that must fail."""
    response = await gateway.execute(operation, variables)
    assert response.get("errors"), response
    return response["errors"][0]
