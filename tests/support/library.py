"""Libraries for tests."""

import pytest

from florilegium.library.library import Library


@pytest.fixture(params=["sqlite", "postgres"])
def library_settings(request, tmp_path):
    """The `[library]` table of an empty library, on each database."""
    settings = {"data": tmp_path / "library"}
    if request.param == "postgres":
        settings["url"] = request.getfixturevalue("postgres_url")
    return settings


@pytest.fixture
async def library(library_settings):
    opened = await Library.open(**library_settings)
    yield opened
    await opened.close()
