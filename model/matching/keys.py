"""Blocking keys: only records that share one are compared. Libraries store them."""

from florilegium.model.matching.names import names
from florilegium.model.matching.places import number, parse_pages
from florilegium.model.matching.titles import is_generic, parse_title, stem
from florilegium.model.matching.versions import current_records
from florilegium.model.records import Record

_AFFIX_LENGTH = 16  # letters of a title that are selective beside an author
_SELECTIVE_LENGTH = 25  # letters that are selective alone
_OPENING_LENGTH = 56

IDENTIFIER_KEY_PREFIXES = ("doi:", "pmid:", "pmcid:")
# A partial key is made of part of a description. It is ignored if more than MAX_PARTIAL_BLOCK records share it, as
# those of a numbered series do. Exact copies are still compared, under a key that holds the whole title.
PARTIAL_KEY_PREFIXES = ("place:", "opening:", "start:", "end:")
MAX_PARTIAL_BLOCK = 20
# Any other key's block is crowded if more records than this share it. It is then divided by `finer_keys`.
MAX_FULL_BLOCK = 40


def own_keys(record: Record) -> list[str]:
    """List the blocking keys of one unmerged record, except its DOI."""
    keys = []
    if record.pmid:
        keys.append(f"pmid:{record.pmid}")
    if record.pmcid:
        keys.append(f"pmcid:{record.pmcid}")
    letters = stem(record.title or "")
    generic = is_generic(letters)
    if not generic and len(letters) >= _SELECTIVE_LENGTH:
        whole = f"title:{letters}"
    elif not generic and (authors := names(record.authors)):
        whole = f"short:{letters}:{min(name.surname for name in authors)}"
    else:
        whole = None
    if (volume := number(record.volume)) is not None and (pages := parse_pages(record.pages)) and pages.first:
        # Every volume of every journal has a first page, and many have an editorial on it. But a bare "Erratum" must
        # meet its copy that has the whole title.
        common = (generic and letters and not parse_title(record.title or "").notice) or pages.first == 1
        journal = stem(record.journal or "")[:1] if common else ""
        keys.append(place := f"place:{record.year or ''}:{volume}:{pages.first}{journal}")
        whole = whole or f"section:{letters}:{place}"
    if whole:
        keys.append(whole)
    if generic:
        return keys
    if len(letters) >= _OPENING_LENGTH:
        keys.append(f"opening:{letters[:_OPENING_LENGTH]}")
    if len(letters) >= _AFFIX_LENGTH and (first := names(record.authors, 1)):
        # A misspelling or a cut spoils one end of a title, seldom both.
        keys.append(f"start:{letters[:_AFFIX_LENGTH]}:{first[0].surname}")
        if record.year:
            keys.append(f"end:{letters[-_AFFIX_LENGTH:]}:{first[0].surname}:{record.year}")
    return keys


def finer_keys(key: str, record: Record) -> list[str]:
    """List the keys that lead to a record's duplicates among the many records that share `key`."""
    letters = stem(record.title or "")
    first, pages = names(record.authors, 1), parse_pages(record.pages)
    place = (number(record.volume), pages.first) if pages else (record.date or record.year)
    keys = [f"{key}|{letters}|{place}"]
    if first:
        keys.append(f"{key}|{first[0].surname}|{record.year}")
    if letters and letters not in key:
        keys.append(f"{key}|{letters}")
    return keys


def key_fragments(record: Record) -> tuple[object, ...]:
    """Compute cheap parts of `own_keys`. Records that share a key also share a fragment other than None."""
    letters = stem(record.title or "")
    volume = number(record.volume) if record.pages else None
    place = None if volume is None else (record.year, volume)
    return letters[:_AFFIX_LENGTH], letters[-_AFFIX_LENGTH:], record.pmid, record.pmcid, place


def blocking_keys(record: Record) -> list[str]:
    """List a record's blocking keys. Two records can match only if they share one."""
    keys = []
    for original in current_records(record):
        if original.doi:
            keys.append(f"doi:{original.doi}")
        keys += own_keys(original)
    return list(dict.fromkeys(keys))
