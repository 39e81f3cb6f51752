"""The keys under which a record looks for its duplicates. Libraries store them."""

from florilegium.model.matching.names import names
from florilegium.model.matching.places import number, parse_pages
from florilegium.model.matching.titles import is_generic, stem
from florilegium.model.records import Record

_END = 16  # letters of a title that are selective beside an author
_SELECTIVE = 25  # letters that are selective alone
_ENOUGH = 56

# A hint is a key made of a part of a description. One that more records share, as those of a numbered series do,
# tells nothing and is ignored. Exact copies still meet, under a key that holds the whole title.
HINTS = ("place:", "opening:", "start:", "end:")
MOST_HINTED = 20


def own_keys(record: Record) -> list[str]:
    """The keys of one original, but for its DOI."""
    keys = []
    if record.pmid:
        keys.append(f"pmid:{record.pmid}")
    if record.pmcid:
        keys.append(f"pmcid:{record.pmcid}")
    letters = stem(record.title or "")
    generic = is_generic(letters)
    if not generic and len(letters) >= _SELECTIVE:
        whole = f"title:{letters}"
    elif not generic and (authors := names(record.authors)):
        whole = f"short:{letters}:{min(name.surname for name in authors)}"
    else:
        whole = None
    if (volume := number(record.volume)) is not None and (pages := parse_pages(record.pages)):
        # Every volume of every journal has a first page, and many have an editorial on it.
        crowded = (generic and letters) or pages.first == 1
        journal = stem(record.journal or "")[:1] if crowded else ""
        keys.append(place := f"place:{record.year or ''}:{volume}:{pages.first}{journal}")
        whole = whole or f"section:{letters}:{place}"
    if whole:
        keys.append(whole)
    if generic:
        return keys
    if len(letters) >= _ENOUGH:
        keys.append(f"opening:{letters[:_ENOUGH]}")
    if len(letters) >= _END and (first := names(record.authors, 1)):
        # A misspelling or a cut spoils one end of a title, seldom both.
        keys.append(f"start:{letters[:_END]}:{first[0].surname}")
        if record.year:
            keys.append(f"end:{letters[-_END:]}:{first[0].surname}:{record.year}")
    return keys


def traces(record: Record) -> tuple[object, ...]:
    """Cheap parts of `own_keys`: records that share such a key share a trace other than None."""
    letters = stem(record.title or "")
    volume = number(record.volume) if record.pages else None
    return letters[:_END], letters[-_END:], record.pmid, record.pmcid, None if volume is None else (record.year, volume)


def blocking_keys(record: Record) -> list[str]:
    """Two records can match only if they share one of these keys."""
    keys = []
    for original in record.records:
        if original.doi:
            keys.append(f"doi:{original.doi}")
        keys += own_keys(original)
    return list(dict.fromkeys(keys))
