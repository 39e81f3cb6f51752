"""The open sources' stand-ins, and replies of any shape."""

import json
import random
from contextlib import suppress

import msgspec
import pytest
from hypothesis import strategies as st

from florilegium.adapters.http import Reply
from florilegium.model.errors import SourceError
from florilegium.sandbox import Sandbox
from florilegium.server.registry import OPEN_SOURCES
from support.gateway import ask

_JUNK = [None, True, -1, 10**15, 1.5, "", " ", "²", "<i>", "\0", [], [None], [[]], {}, {"id": []}]


@pytest.fixture(scope="session")
def session_open_sandbox():
    with Sandbox(only=OPEN_SOURCES) as running:
        yield running


@pytest.fixture
def open_sandbox(session_open_sandbox):
    """The open sources' stand-ins on their own sample."""
    session_open_sandbox.reset()
    return session_open_sandbox


def only(sandbox, name, **settings):
    """The `[sources]` tables with this one source."""
    return {name: sandbox.sources()[name] | settings}


async def searched(gateway, query, select="nodes { doi }", arguments=""):
    """A search of the first source, and that source's report."""
    operation = f"""query($query: String!, $source: String!) {{
        search(query: $query, sources: [$source], {arguments}) {{ {select}
        reports {{ status message sentQuery appliedQuery warnings totalCount totalIsExact }} }} }}"""
    found = (await ask(gateway, operation, query=query, source=next(iter(gateway.sources)).name))["search"]
    return found, found["reports"][0]


def as_reply(body, status=200):
    return Reply(status, {}, json.dumps(body).encode())


def misshapen(value):
    """The same JSON, with a few of its parts swapped for junk."""
    return st.integers(0, 2**32).map(lambda seed: _swapped(value, random.Random(seed)))


def _swapped(value, chance):
    if chance.random() < 0.08:
        return chance.choice(_JUNK)
    if isinstance(value, dict):
        return {name: _swapped(inner, chance) for name, inner in value.items()}
    return [_swapped(inner, chance) for inner in value] if isinstance(value, list) else value


def assert_result_or_source_error(parse, reply):
    with suppress(SourceError):
        assert msgspec.json.encode(parse(reply))
