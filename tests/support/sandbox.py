"""Stand-in servers for tests: one set a session, reset for each test."""

import httpx
import pytest

from florilegium.sandbox import Sandbox


@pytest.fixture(scope="session")
def session_sandbox():
    with Sandbox() as running:
        yield running


@pytest.fixture(scope="session")
def session_real_sandbox(shared):
    with Sandbox(shared / "data") as running:
        yield running


@pytest.fixture
def sandbox(session_sandbox):
    """The stand-ins on their own sample."""
    session_sandbox.reset()
    return session_sandbox


@pytest.fixture
def real_sandbox(session_real_sandbox):
    """The stand-ins on ../shared/data."""
    session_real_sandbox.reset()
    return session_real_sandbox


@pytest.fixture(scope="session")
def plain_client():
    """A plain HTTP client, for calling stand-ins without an adapter."""
    with httpx.Client(trust_env=False, timeout=30) as client:
        yield client
