"""The rules for whether two records describe one work.

In doubt they do not, because a missed duplicate costs less than a lost work.
"""

import re
from enum import IntEnum
from typing import NamedTuple

from florilegium.model.matching.journals import same_journal
from florilegium.model.matching.names import same_authors
from florilegium.model.matching.places import Pages, number, same_pages
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.similarity import Similarity, title_similarity
from florilegium.model.records import Record, WorkType

_SHORT_TITLE = 25  # letters
_LONG_TITLE = 45
_FRONT_PAGES = 10  # where a regular column stands in volume after volume
_MAX_YEAR_GAP = 1  # a paper may be online in one year and printed in the next
_ARTICLE_NUMBER_PREFIXES = {"cd", "e"}
_RECURRING = re.compile("annual|yearly|report|update|statistics|surveillance|yearin|guideline")
# Sources disagree on whether a paper is an article, a review or a letter, but not on these.
_FORMS = {WorkType.PREPRINT, WorkType.THESIS, WorkType.PATENT, WorkType.PROPOSAL, WorkType.DATASET, WorkType.SOFTWARE}
_FORMS |= {WorkType.ERRATUM, WorkType.MEETING_ABSTRACT, WorkType.BOOK}


class Strength(IntEnum):
    """The strength of the evidence that two records are one work, from a conflict up to a shared identifier."""

    NEVER = 0  # not one work, whatever else matches them
    UNLIKELY = 1  # not one work, unless an identifier or a place joins their groups
    UNDECIDED = 2
    DESCRIPTION = 3
    PLACE = 4
    IDENTIFIER = 5


class Verdict(NamedTuple):
    """The result of comparing two records."""

    strength: Strength
    agreed: tuple[str, ...] = ()  # the fields that made the match


_NEVER, _UNLIKELY, _UNDECIDED = Verdict(Strength.NEVER), Verdict(Strength.UNLIKELY), Verdict(Strength.UNDECIDED)


class _Evidence(NamedTuple):
    """Whether each field of two records agrees (True), disagrees (False) or is missing on one side (None)."""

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


def _issue_dates_differ(a: Profile, b: Profile) -> bool:
    """Whether the records are of different days' issues, as the instalments of a newspaper's column are."""
    x, y = a.record.date, b.record.date
    if not x or not y or x.startswith(y) or y.startswith(x):
        return False
    return bool(a.issue_date and b.issue_date) or WorkType.NEWSPAPER in (a.record.type, b.record.type)


def _forms_differ(a: Record, b: Record) -> bool:
    types = {a.type, b.type}
    if len(types) == 1 or not types.isdisjoint((None, WorkType.OTHER)) or types.isdisjoint(_FORMS):
        return False
    return WorkType.ERRATUM in types or not (_is_article_by_default(a, b) or _is_article_by_default(b, a))


def _is_article_by_default(record: Record, other: Record) -> bool:
    """Whether the type "article" may be only a source's default, since nothing shows where it was published."""
    published = record.journal or record.doi or record.pmid or record.volume or record.pages
    return record.type is WorkType.ARTICLE and not published and record.year == other.year


def _by_identifier(a: Profile, b: Profile, similarity: Similarity | None) -> bool:
    """Whether the titles confirm a shared identifier, which may be mistyped or belong to a whole supplement."""
    if similarity is None or similarity >= Similarity.CLOSE:
        return True
    if a.title.notice and (a.title.generic or b.title.generic):
        return True  # "Erratum" and "Correction to: ..."
    authors = same_authors(a.record.authors, b.record.authors)
    if a.from_meeting and b.from_meeting:
        return similarity is Similarity.CONTAINED and authors is True
    if similarity is Similarity.CONTAINED:
        return True
    if similarity is Similarity.UNLIKE:
        return authors is True and (a.title.translated or b.title.translated)
    return authors is not False and same_pages(a.pages, b.pages) is not False


def _in_one_place(a: Profile, b: Profile, agree: _Evidence) -> bool:
    if not (agree.pages and a.pages and b.pages):
        return False
    if agree.volume:
        return True
    # Some databases put a year, an issue or a supplement's number in the place of the volume.
    distinctive = a.pages.first == b.pages.first > _FRONT_PAGES and not (a.title.generic or b.title.generic)
    return bool(agree.journal and agree.year) and (agree.volume is None or distinctive)


def _by_place(a: Profile, b: Profile, similarity: Similarity | None, agree: _Evidence) -> bool:
    """Whether records that start on the same page are one work. Letters and abstracts often share a page."""
    assert a.pages and b.pages
    own_pages = _fill_same_pages(a.pages, b.pages)
    if similarity is None:
        return bool(own_pages and agree.authors and agree.journal)
    if a.title.generic or b.title.generic:
        return similarity is Similarity.SAME and _same_section(a, b, agree, own_pages)
    if _open_different_issues(a, b):
        return False
    if similarity >= Similarity.CLOSE:
        return _confirms_close_titles(a, b, similarity, agree, own_pages)
    if similarity is Similarity.CONTAINED:
        return bool(agree.authors and (own_pages or (agree.journal and _same_article_number(a.pages, b.pages))))
    return own_pages and _confirms_different_titles(a, b, similarity, agree)


def _fill_same_pages(a: Pages, b: Pages) -> bool:
    """Whether two ranges end together and are too long to be shared. A range from page 1 may be a mere page count."""
    return a.last == b.last and all(each.is_long and each.first > 1 for each in (a, b))


def _same_article_number(a: Pages, b: Pages) -> bool:
    return a.first == b.first >= 1000 and not _ARTICLE_NUMBER_PREFIXES.isdisjoint((a.prefix, b.prefix))


def _same_section(a: Profile, b: Profile, agree: _Evidence, own_pages: bool) -> bool:
    """A title such as "Editorial" needs the same journal and issue, and also the same authors or page range."""
    same_issue = not _issues_differ(a.record, b.record) and agree.year is not False
    return bool(same_issue and agree.journal and (agree.authors or own_pages))


def _open_different_issues(a: Profile, b: Profile) -> bool:
    """Whether the records are short items on page 1 of different issues."""
    assert a.pages and b.pages
    return a.pages.first == 1 and not (a.pages.is_long or b.pages.is_long) and _issues_differ(a.record, b.record)


def _confirms_close_titles(a: Profile, b: Profile, similarity: Similarity, agree: _Evidence, own_pages: bool) -> bool:
    """Close titles match unless the authors differ. Even then, a full paper with the same title and pages does."""
    if agree.authors is None:
        return own_pages or agree.journal is not False
    return agree.authors or bool(similarity is Similarity.SAME and own_pages and agree.journal and _is_paper(a, b))


def _confirms_different_titles(a: Profile, b: Profile, similarity: Similarity, agree: _Evidence) -> bool:
    """Different titles over the same page range match only as a translation or a rewording."""
    if not (a.title.translated or b.title.translated):
        return similarity is Similarity.REWORDED and bool(agree.authors) and agree.journal is not False
    if agree.authors is None:
        return similarity > Similarity.UNLIKE and bool(agree.journal)
    return agree.authors and (similarity > Similarity.UNLIKE or bool(agree.journal))


def _is_paper(*profiles: Profile) -> bool:
    return all(profile.pages and profile.pages.last - profile.pages.first >= 4 for profile in profiles)


def _by_description(a: Profile, b: Profile, similarity: Similarity | None, agree: _Evidence) -> bool:
    """Whether the titles, authors and years make a match, for records that share no place and do not conflict."""
    if similarity is None or similarity < Similarity.CLOSE or a.title.generic or b.title.generic:
        return False
    size = min(len(a.title.letters), len(b.title.letters))
    if similarity is Similarity.CLOSE:
        return size >= _LONG_TITLE and a.title.parts == b.title.parts and all(agree[:4])
    if agree.year is False:
        # Online in one year and printed in the next.
        printed_later = agree.volume or _is_online_first(a, b) or _is_online_first(b, a)
        distinctive = size >= _LONG_TITLE and not _RECURRING.search(a.title.letters + b.title.letters)
        return bool(agree.authors and agree.journal and printed_later and distinctive)
    if agree.authors:
        return size >= _SHORT_TITLE or bool(agree.year or agree.journal)
    return bool(agree.year) and (size >= _LONG_TITLE or (size >= _SHORT_TITLE and bool(agree.volume)))


def _is_online_first(online: Profile, printed: Profile) -> bool:
    has_no_place = online.volume is None and online.pages is None and not online.record.issue
    return has_no_place and printed.volume is not None and (online.record.year or 0) < (printed.record.year or 0)


def _disagree(a: Profile, b: Profile, agree: _Evidence) -> bool:
    if False in (agree.authors, agree.journal, agree.volume, agree.pages) or _forms_differ(a.record, b.record):
        return True
    # Meetings' abstracts often have no pages, and then only the issue tells one from the paper in the same volume.
    unpaged = [each for each in (a, b) if not each.record.pages]
    if unpaged and all(each in unpaged or _is_paper(each) for each in (a, b)) and _issues_differ(a.record, b.record):
        return True
    if a.record.isbn and b.record.isbn and agree.year is False:
        return True
    return a.from_meeting != b.from_meeting and (agree.year is False or _is_paper(b if a.from_meeting else a))


def compare(a: Profile, b: Profile) -> Verdict:
    """Compare two records. The verdict is the same with `a` and `b` exchanged."""
    x, y = a.record, b.record
    doi, pmid, pmcid = _equal(x.doi, y.doi), _equal(x.pmid, y.pmid), _equal(x.pmcid, y.pmcid)
    if doi is False or x.sample != y.sample:
        return _NEVER
    # Letters printed together share a DOI and a title.
    if False in (pmid, pmcid) and not (doi and same_authors(a.record.authors, b.record.authors)):
        return _NEVER
    similarity = title_similarity(a.title, b.title) if a.title.letters and b.title.letters else None
    if similarity is Similarity.DISTINCT:
        return _NEVER
    if doi or pmid or pmcid:
        identifier = "doi" if doi else "pmid" if pmid else "pmcid"
        return Verdict(Strength.IDENTIFIER, (identifier,)) if _by_identifier(a, b, similarity) else _NEVER
    if _issue_dates_differ(a, b):
        return _NEVER
    if x.year and y.year and abs(x.year - y.year) > _MAX_YEAR_GAP:
        return _UNLIKELY
    agree = _Evidence(
        same_authors(a.record.authors, b.record.authors),
        _equal(x.year, y.year),
        _journals_agree(x, y),
        _equal(a.volume, b.volume),
        same_pages(a.pages, b.pages),
    )
    if _in_one_place(a, b, agree):
        if (x.type is WorkType.ERRATUM) != (y.type is WorkType.ERRATUM) and a.title.notice is None:
            return _UNLIKELY
        if not _by_place(a, b, similarity, agree):
            # Neighbours on a page, which a record without authors or with half a title would match alike.
            return _NEVER if agree.authors is False or similarity is Similarity.CONTRASTED else _UNLIKELY
        strength = Strength.PLACE
    elif _disagree(a, b, agree):
        return _UNLIKELY
    elif _by_description(a, b, similarity, agree):
        strength = Strength.DESCRIPTION
    else:
        retitled = similarity in (Similarity.REWORDED, Similarity.CONTRASTED) and not (
            a.title.translated or b.title.translated
        )
        return _UNLIKELY if agree.year is False or retitled else _UNDECIDED
    agreed = tuple(field for field, agrees in zip(agree._fields, agree, strict=True) if agrees)
    return Verdict(strength, agreed if similarity is None or similarity is Similarity.UNLIKE else ("title", *agreed))
