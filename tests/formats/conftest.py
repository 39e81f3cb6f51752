import pytest

from support.formats import reader


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    return reader(tmp_path_factory.mktemp("formats"))
