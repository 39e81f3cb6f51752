"""Ids for records whose files give none."""

from hashlib import blake2b

from florilegium.model.records import Record


def content_id(record: Record) -> str:
    """An id from what describes the work. Notes and extras are left out, since they hold the day of the export.

    Libraries store these ids, so the recipe must never change.
    """
    parts = (
        *(record.title, record.abstract, record.year, record.journal, record.volume, record.issue, record.pages),
        *(record.doi, record.pmid, record.url),
        *(author.name for author in record.authors),
    )
    return blake2b("\x1f".join(str(part or "") for part in parts).encode(), digest_size=8).hexdigest()
