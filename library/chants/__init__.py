"""The library's chants."""

from florilegium.library.database import Database


class ChantStore:
    def __init__(self, db: Database) -> None:
        self._db = db

    async def prepare(self) -> None:
        """Called at each opening, after the migrations, perhaps by several workers at once."""

    async def set_samples(self, on: bool) -> None:
        """Add or remove the invented chants. Called at each opening, so it writes only if something must change."""
