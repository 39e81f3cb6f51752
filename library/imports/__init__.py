"""Import batches and their runs."""

from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.model.sources import Sources


class Imports:
    def __init__(self, db: Database, documents: DocumentStore) -> None:
        self._db = db
        self._documents = documents

    async def prepare(self) -> None:
        """Called at each opening, after the migrations, perhaps by several workers at once."""

    async def start(self, sources: Sources) -> None:
        """Begin background work, in a process that serves."""

    async def close(self) -> None:
        """Called before the database closes, whether or not `prepare` and `start` were."""
