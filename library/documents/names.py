"""The names under which records are stored, and by which works are known."""

from hashlib import blake2b

from florilegium.model.matching import cluster
from florilegium.model.records import Record
from florilegium.model.sources import LIBRARY
from florilegium.model.text import words

SAMPLES = "(samples)"  # where sample records are filed; no configured source can have this name

_LONGEST = 400


def stored_id(source_id: str) -> str:
    """Return the id itself, or a hash of it if PostgreSQL could not index or hold it."""
    if len(source_id) <= _LONGEST and source_id.isprintable():
        return source_id
    return "#" + blake2b(source_id.encode(errors="replace"), digest_size=20).hexdigest()


def may_replace(new: Record, old: Record) -> bool:
    """Whether a file's record may replace one that has its id. In doubt it may not, since nothing is lost that way."""
    if new == old or (new.doi and new.doi == old.doi) or (new.pmid and new.pmid == old.pmid):
        return True
    facts = ("doi", "pmid", "year", "journal", "volume", "pages", "authors")
    if new.title and words(new.title) == words(old.title or ""):
        pairs = ((getattr(new, fact), getattr(old, fact)) for fact in facts)
        if all(ours == theirs for ours, theirs in pairs if ours and theirs):
            return True
    return len(cluster([new, old])) == 1


def work_name(named_by: Record) -> str:
    """Name a work after one of its records. The name of any other leads to it too, so ids survive merges."""
    source = SAMPLES if named_by.sample and named_by.source == LIBRARY else named_by.source
    return f"{source}:{stored_id(named_by.source_id)}"


def records_named(name: str) -> list[tuple[str, str]]:
    """The rows that a work's name, or the bare id of a record from a file, may mean. The likeliest comes first."""
    source, _, source_id = name.partition(":")
    meant = [(source, source_id), (LIBRARY, name)] if source_id and source.isprintable() else [(LIBRARY, name)]
    meant.append((LIBRARY, source_id) if source == SAMPLES else (SAMPLES, name))  # an exported sample may come back
    return [(source, stored_id(source_id)) for source, source_id in meant]
