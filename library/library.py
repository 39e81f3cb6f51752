"""The library as one source."""

from pathlib import Path

from florilegium.library.chants import ChantStore
from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.library.imports import Imports
from florilegium.library.mesh import MeshThesaurus
from florilegium.library.migrations import migrate
from florilegium.model.sources import Roles, Sources


class Library:
    def __init__(self, db: Database) -> None:
        self.db = db
        self.documents = DocumentStore(db)
        self.mesh = MeshThesaurus(db)
        self.chants = ChantStore(db)
        self.imports = Imports(db, self.documents)

    @classmethod
    async def open(cls, data: Path, *, url: str | None = None, samples: bool = False) -> "Library":
        library = cls(Database.at(data, url))
        try:
            await migrate(library.db)
            await library.mesh.prepare()
            await library.chants.prepare()
            await library.imports.prepare()
            await library.chants.set_samples(samples)
        except BaseException:
            await library.close()
            raise
        return library

    @property
    def roles(self) -> Roles:
        return Roles(check=self._check, thesaurus=self.mesh, chants=self.chants)

    async def _check(self) -> str:
        return "empty"

    async def start(self, sources: Sources) -> None:
        """Begin background work, in a process that serves."""
        await self.imports.start(sources)

    async def close(self) -> None:
        try:
            await self.imports.close()
        finally:
            await self.db.close()
