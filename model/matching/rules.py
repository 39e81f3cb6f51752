"""Whether two records describe one work. When in doubt they do not: a missed duplicate costs less than a lost work."""

import re
from enum import IntEnum
from typing import NamedTuple

from florilegium.model.matching.journals import same_journal
from florilegium.model.matching.likeness import Likeness, likeness
from florilegium.model.matching.names import same_authors
from florilegium.model.matching.places import number, same_pages
from florilegium.model.matching.profile import Profile
from florilegium.model.records import Record, WorkType

_SHORT_TITLE = 25  # letters
_LONG_TITLE = 45
_FRONT_PAGES = 10  # where a regular column stands in volume after volume
_LETTERED = {"cd", "e"}  # how article numbers start
_RECURRING = re.compile("annual|yearly|report|update|statistics|surveillance|yearin|guideline")
# Sources disagree on whether a paper is an article, a review or a letter, but not on these.
_FORMS = {WorkType.PREPRINT, WorkType.THESIS, WorkType.PATENT, WorkType.PROPOSAL, WorkType.DATASET, WorkType.SOFTWARE}
_FORMS |= {WorkType.ERRATUM, WorkType.MEETING_ABSTRACT, WorkType.BOOK}


class Strength(IntEnum):
    NEVER = 0  # not one work, whatever else matches them
    UNLIKELY = 1  # not one work, unless an identifier or a place joins their groups
    OPEN = 2
    DESCRIPTION = 3
    PLACE = 4
    IDENTIFIER = 5


class Verdict(NamedTuple):
    strength: Strength
    agreed: tuple[str, ...] = ()  # the fields that made the match


_NEVER, _UNLIKELY, _OPEN = Verdict(Strength.NEVER), Verdict(Strength.UNLIKELY), Verdict(Strength.OPEN)


class _Evidence(NamedTuple):
    """Each field agrees, disagrees, or is missing on one side (None)."""

    authors: bool | None
    year: bool | None
    journal: bool | None
    volume: bool | None
    pages: bool | None


def _equal(a: object, b: object) -> bool | None:
    return None if a is None or b is None else a == b


def _journals_agree(a: Record, b: Record) -> bool | None:
    if a.issn and not set(a.issn).isdisjoint(b.issn):
        return True
    return (a.journal == b.journal or same_journal(a.journal, b.journal)) if a.journal and b.journal else None


def _issues_differ(a: Record, b: Record) -> bool:
    return _equal(number(a.issue), number(b.issue)) is False


def _forms_differ(a: Record, b: Record) -> bool:
    types = {a.type, b.type}
    if len(types) == 1 or not types.isdisjoint((None, WorkType.OTHER)) or types.isdisjoint(_FORMS):
        return False
    return WorkType.ERRATUM in types or not (_is_article_by_default(a, b) or _is_article_by_default(b, a))


def _is_article_by_default(record: Record, other: Record) -> bool:
    """Some sources call everything an article. One that is shows where it was published."""
    published = record.journal or record.doi or record.pmid or record.volume or record.pages
    return record.type is WorkType.ARTICLE and not published and record.year == other.year


def _by_identifier(a: Profile, b: Profile, alike: Likeness | None) -> bool:
    """Identifiers are mistyped, and publishers give one DOI to a whole supplement, so the titles must bear them out."""
    if alike is None or alike >= Likeness.CLOSE:
        return True
    if a.title.notice and (a.title.generic or b.title.generic):
        return True  # "Erratum" and "Correction to: ..."
    authors = same_authors(a.record.authors, b.record.authors)
    if a.from_meeting and b.from_meeting:
        return alike is Likeness.CONTAINED and authors is True
    if alike is Likeness.CONTAINED:
        return True
    if alike is Likeness.UNLIKE:
        return authors is True and (a.title.translated or b.title.translated)
    return authors is not False and same_pages(a.pages, b.pages) is not False


def _in_one_place(a: Profile, b: Profile, seen: _Evidence) -> bool:
    if not (seen.pages and a.pages and b.pages):
        return False
    if seen.volume:
        return True
    # Some databases put a year, an issue or a supplement's number in the place of the volume.
    telling = a.pages.first == b.pages.first > _FRONT_PAGES and not (a.title.generic or b.title.generic)
    return bool(seen.journal and seen.year) and (seen.volume is None or telling)


def _by_place(a: Profile, b: Profile, alike: Likeness | None, seen: _Evidence) -> bool:
    """For records that start on the same page, as letters on one subject and abstracts of one team also do."""
    assert a.pages and b.pages
    own_pages = a.pages.last == b.pages.last and all(each.is_long and each.first > 1 for each in (a.pages, b.pages))
    if alike is None:
        return bool(own_pages and seen.authors and seen.journal)
    if a.title.generic or b.title.generic:
        same_issue = not _issues_differ(a.record, b.record) and seen.year is not False
        return alike is Likeness.SAME and same_issue and bool(seen.journal) and bool(seen.authors or own_pages)
    if a.pages.first == 1 and not (a.pages.is_long or b.pages.is_long) and _issues_differ(a.record, b.record):
        return False
    if alike >= Likeness.CLOSE:
        if seen.authors is None:
            return own_pages or seen.journal is not False
        return seen.authors or bool(alike is Likeness.SAME and own_pages and seen.journal and _is_paper(a, b))
    if alike is Likeness.CONTAINED:
        numbered = a.pages.first == b.pages.first >= 1000 and not _LETTERED.isdisjoint((a.pages.prefix, b.pages.prefix))
        return bool(seen.authors and (own_pages or (seen.journal and numbered)))
    if not own_pages or seen.authors is False:
        return False
    if a.title.translated or b.title.translated:
        return bool(seen.authors or seen.journal) if alike > Likeness.UNLIKE else bool(seen.authors and seen.journal)
    return alike is Likeness.REWORDED and bool(seen.authors) and seen.journal is not False


def _is_paper(*profiles: Profile) -> bool:
    return all(profile.pages and profile.pages.last - profile.pages.first >= 4 for profile in profiles)


def _by_description(a: Profile, b: Profile, alike: Likeness | None, seen: _Evidence) -> bool:
    """For records of which at most one says where it stands, and whose other fields do not disagree."""
    if alike is None or alike < Likeness.CLOSE or a.title.generic or b.title.generic:
        return False
    size = min(len(a.title.letters), len(b.title.letters))
    if alike is Likeness.CLOSE:
        return size >= _LONG_TITLE and a.title.parts == b.title.parts and all(seen[:4])
    if seen.year is False:
        # Online in one year and printed in the next.
        printed_later = seen.volume or _precedes(a, b) or _precedes(b, a)
        distinctive = size >= _LONG_TITLE and not _RECURRING.search(a.title.letters + b.title.letters)
        return bool(seen.authors and seen.journal and printed_later and distinctive)
    if seen.authors:
        return size >= _SHORT_TITLE or bool(seen.year or seen.journal)
    return bool(seen.year) and (size >= _LONG_TITLE or (size >= _SHORT_TITLE and bool(seen.volume)))


def _precedes(online: Profile, printed: Profile) -> bool:
    unplaced = online.volume is None and online.pages is None and not online.record.issue
    return unplaced and printed.volume is not None and (online.record.year or 0) < (printed.record.year or 0)


def _disagree(a: Profile, b: Profile, seen: _Evidence) -> bool:
    if False in (seen.authors, seen.journal, seen.volume, seen.pages) or _forms_differ(a.record, b.record):
        return True
    # Meetings' abstracts often have no pages, and then only the issue tells one from the paper in the same volume.
    unpaged = [each for each in (a, b) if not each.record.pages]
    if unpaged and all(each in unpaged or _is_paper(each) for each in (a, b)) and _issues_differ(a.record, b.record):
        return True
    if a.record.isbn and b.record.isbn and seen.year is False:
        return True
    return a.from_meeting != b.from_meeting and (seen.year is False or _is_paper(b if a.from_meeting else a))


def compare(a: Profile, b: Profile) -> Verdict:
    """The verdict is the same with `a` and `b` exchanged."""
    x, y = a.record, b.record
    doi, pmid, pmcid = _equal(x.doi, y.doi), _equal(x.pmid, y.pmid), _equal(x.pmcid, y.pmcid)
    if doi is False or x.sample != y.sample:
        return _NEVER
    # Letters printed together share a DOI and a title.
    if False in (pmid, pmcid) and not (doi and same_authors(a.record.authors, b.record.authors)):
        return _NEVER
    alike = likeness(a.title, b.title) if a.title.letters and b.title.letters else None
    if alike is Likeness.DISTINCT:
        return _NEVER
    if doi or pmid or pmcid:
        identifier = "doi" if doi else "pmid" if pmid else "pmcid"
        return Verdict(Strength.IDENTIFIER, (identifier,)) if _by_identifier(a, b, alike) else _NEVER
    if x.year and y.year and abs(x.year - y.year) > 1:
        return _UNLIKELY
    seen = _Evidence(
        same_authors(a.record.authors, b.record.authors),
        _equal(x.year, y.year),
        _journals_agree(x, y),
        _equal(a.volume, b.volume),
        same_pages(a.pages, b.pages),
    )
    if _in_one_place(a, b, seen):
        if (x.type is WorkType.ERRATUM) != (y.type is WorkType.ERRATUM) and a.title.notice is None:
            return _UNLIKELY
        if not _by_place(a, b, alike, seen):
            # Neighbours on a page, which a record without authors or with half a title would match alike.
            return _NEVER if seen.authors is False or alike is Likeness.CONTRASTED else _UNLIKELY
        strength = Strength.PLACE
    elif _disagree(a, b, seen):
        return _UNLIKELY
    elif _by_description(a, b, alike, seen):
        strength = Strength.DESCRIPTION
    else:
        retitled = alike in (Likeness.REWORDED, Likeness.CONTRASTED) and not (a.title.translated or b.title.translated)
        return _UNLIKELY if seen.year is False or retitled else _OPEN
    agreed = tuple(field for field, agrees in zip(seen._fields, seen, strict=True) if agrees)
    return Verdict(strength, agreed if alike is None or alike is Likeness.UNLIKE else ("title", *agreed))
