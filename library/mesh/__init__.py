"""The library's thesaurus."""

from florilegium.library.database import Database


class MeshThesaurus:
    def __init__(self, db: Database) -> None:
        self._db = db

    async def prepare(self) -> None:
        """Called at each opening, after the migrations, perhaps by several workers at once."""
