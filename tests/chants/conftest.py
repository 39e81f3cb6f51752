import pytest

from florilegium.sandbox import Sandbox
from support.chants import write_tables


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chants") / "cantus"
    write_tables(folder)
    return folder


@pytest.fixture(scope="session")
def session_abbot(corpus):
    with Sandbox(corpus.parent, only="cantus") as running:
        yield running


@pytest.fixture
def abbot(session_abbot):
    session_abbot.reset()
    return session_abbot
