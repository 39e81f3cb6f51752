"""The library as one source."""

from pathlib import Path

from sqlalchemy import Connection, column, select, table

from florilegium.library.chants import ChantStore
from florilegium.library.database import Database
from florilegium.library.documents import DocumentStore
from florilegium.library.imports import Imports
from florilegium.library.mesh import MeshThesaurus
from florilegium.library.upgrading import migrate
from florilegium.model.sources import Roles, Sources

_flags = table("library_flags", column("name"))
_SAMPLES_REMOVED = "samples_removed"


def samples_removed(connection: Connection) -> bool:
    return connection.scalar(select(_flags.c.name).where(_flags.c.name == _SAMPLES_REMOVED)) is not None


class Library:
    """The gateway's own store of papers, MeSH, chants and imports, in one database."""

    def __init__(self, db: Database) -> None:
        self.db = db
        self.documents = DocumentStore(db)
        self.mesh = MeshThesaurus(db)
        self.chants = ChantStore(db)
        self.imports = Imports(db, self.documents)

    @classmethod
    async def open(cls, data: Path, *, url: str | None = None, samples: bool | None = False) -> "Library":
        """Open and migrate the library. `samples` adds or removes the samples; None leaves them as they are."""
        library = cls(Database.at(data, url))
        try:
            with library.db.operator_errors():
                await migrate(library.db)
                if samples is not None:
                    await library._set_samples(samples and not await library.db.read(samples_removed))
        except BaseException:
            await library.close()
            raise
        return library

    @property
    def roles(self) -> Roles:
        return Roles(check=self._check, documents=self.documents, thesaurus=self.mesh, chants=self.chants)

    async def _check(self) -> str:
        works = await self.db.read(self.documents.count_works)
        return f"{works:,} {'work' if works == 1 else 'works'} in {'PostgreSQL' if self.db.postgres else 'SQLite'}"

    async def _set_samples(self, on: bool) -> None:
        await self.documents.set_samples(on)
        await self.chants.set_samples(on)

    async def remove_samples(self) -> None:
        """Remove the samples permanently, so that the setting `samples` no longer brings them back."""

        def remember(connection: Connection) -> None:
            if not samples_removed(connection):
                connection.execute(_flags.insert().values(name=_SAMPLES_REMOVED))

        await self.db.write(remember)
        await self._set_samples(False)

    async def start(self, sources: Sources) -> None:
        """Begin background work, in a process that serves."""
        await self.imports.start(sources)

    async def close(self) -> None:
        try:
            await self.imports.close()
        finally:
            await self.db.close()
