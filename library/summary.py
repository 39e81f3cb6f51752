"""A summary of a library's location and contents, for its operator."""

from sqlalchemy import Connection, func, select

from florilegium.library.chants.tables import chants
from florilegium.library.database import size_in_bytes
from florilegium.library.documents.names import SAMPLES
from florilegium.library.library import Library, samples_removed
from florilegium.library.migrations import revision
from florilegium.model.sources import LIBRARY


async def summarise(library: Library) -> dict[str, str]:
    def read(connection: Connection) -> dict[str, str]:
        size = library.original_bytes or size_in_bytes(connection)
        records = library.documents.count_records(connection)
        total, samples = sum(records.values()), records.pop(SAMPLES, 0)
        parts = [f"{count:,} from {'files' if source == LIBRARY else source}" for source, count in records.items()]
        older = library.older_format
        none = "removed for good" if samples_removed(connection) else "off"
        return {
            "Place": library.location,
            "Size": f"{size / 1e6:,.1f} MB",
            "Format": f"{older} (an earlier release's)" if older else str(revision(connection)),
            "Works": f"{library.documents.count_works(connection):,}",
            "Records": f"{total:,} ({', '.join(parts)})" if parts else f"{total:,}",
            "Chants": f"{connection.scalar(select(func.count()).select_from(chants)):,}",
            "Samples": f"{samples} invented papers and some chants, counted above" if samples else none,
        }

    [thesaurus] = await library.mesh.thesauri(None)
    return await library.db.read(read) | {"Thesaurus": str(thesaurus.edition)}
