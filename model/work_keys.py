"""The key of a work, which does not depend on the source that its record came from."""

from hashlib import blake2b

from florilegium.model.records import Record
from florilegium.model.text import words

_DISTINCTIVE_WORDS = 4  # a shorter title, such as "Editorial", is shared by many works


def work_key(work: Record) -> str:
    """The DOI, else the PMID, else the PMCID, else a digest of the citation, each after its scheme."""
    for scheme in ("doi", "pmid", "pmcid"):
        if value := getattr(work, scheme):
            return f"{scheme}:{value}"
    title = words(work.title or "")
    if len(title) < _DISTINCTIVE_WORDS or work.year is None:
        return f"record:{work.id}"
    author = words(work.authors[0].family or work.authors[0].name) if work.authors else []
    # The volume and the first page keep a meeting abstract apart from the article with its title.
    parts = (title, [str(work.year)], author, words(work.volume or ""), words(work.pages or "")[:1])
    citation = "|".join("".join(part) for part in parts)
    return "citation:" + blake2b(citation.encode(), digest_size=12).hexdigest()
