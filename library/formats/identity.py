"""Telling records apart where their files give no id, or the same id."""

from hashlib import blake2b

from florilegium.model.records import Record
from florilegium.model.text import words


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


def same_work(one: Record, other: Record) -> bool:
    """Whether a record may replace another that has its id. In doubt it may not, so that neither is lost."""
    if one.doi and other.doi:
        return one.doi == other.doi
    if one.pmid and other.pmid:
        return one.pmid == other.pmid
    if not (one.title and other.title):
        return content_id(one) == content_id(other)
    return all(
        not mine or not theirs or mine == theirs for mine, theirs in zip(_marks(one), _marks(other), strict=True)
    )


def _marks(record: Record) -> tuple[object, ...]:
    """Many works are called "Editorial", so the title alone does not do."""
    first_author = record.authors[0].family or record.authors[0].name if record.authors else ""
    title = words(record.title or "") or record.title
    return title, record.year, record.volume, (record.pages or "").partition("-")[0], words(first_author)
