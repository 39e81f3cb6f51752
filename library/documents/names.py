"""The names under which records are stored, and by which works are known."""

from hashlib import blake2b

from florilegium.model.ids import decode_id
from florilegium.model.matching.versions import given_id
from florilegium.model.records import Record
from florilegium.model.sources import LIBRARY

SAMPLES = "(samples)"  # where sample records are filed; no configured source can have this name

_LONGEST = 400


def stored_id(source_id: str) -> str:
    """Return the id itself, or a hash of it if PostgreSQL could not index or hold it."""
    if len(source_id) <= _LONGEST and source_id.isprintable():
        return source_id
    return "#" + blake2b(source_id.encode(errors="replace"), digest_size=20).hexdigest()


def with_suffix(source_id: str, digits: str) -> str:
    """Make the id of a record whose own id belongs to another work. `given_id` removes the suffix again."""
    return f"{given_id(source_id)}~{digits[:16]}"


def work_name(named_by: Record) -> str:
    """Name a work after one of its records. The name of any other leads to it too, so ids survive merges."""
    source = SAMPLES if named_by.sample and named_by.source == LIBRARY else named_by.source
    return f"{source}:{stored_id(named_by.source_id)}"


def name_in(document_id: str) -> str:
    """Read the library's name for a work from a Document's id, which may be that of an importer's record."""
    _, source, key = decode_id(document_id, "Document")
    return key if source == LIBRARY else f"{source}:{key}"


def records_named(name: str) -> list[tuple[str, str]]:
    """The rows that a work's name, or the bare id of a record from a file, may mean. The likeliest comes first."""
    source, _, source_id = name.partition(":")
    meant = [(source, source_id), (LIBRARY, name)] if source_id and source.isprintable() else [(LIBRARY, name)]
    meant.append((LIBRARY, source_id) if source == SAMPLES else (SAMPLES, name))  # an exported sample may come back
    return [(source, stored_id(source_id)) for source, source_id in meant]
