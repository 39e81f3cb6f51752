"""The rules for whether two records describe one work: first the vetoes, then identifiers, then the other fields.

In doubt they do not, because a missed duplicate costs less than a lost work.
"""

from enum import IntEnum
from typing import NamedTuple

from msgspec.structs import replace

from florilegium.model.matching.evidence import MATCH, Evidence, Pair, weigh
from florilegium.model.matching.names import same_authors
from florilegium.model.matching.places import PageMatch, compare_pages
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.similarity import Similarity, title_similarity
from florilegium.model.matching.titles import Title, may_be_translations
from florilegium.model.records import Record, WorkType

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
    evidence: Evidence | None = None  # None where a veto or an identifier decided


_NEVER, _UNLIKELY, _UNDECIDED = Verdict(Strength.NEVER), Verdict(Strength.UNLIKELY), Verdict(Strength.UNDECIDED)


def compare(a: Profile, b: Profile) -> Verdict:
    """Compare two records. The verdict is the same with `a` and `b` exchanged."""
    x, y = a.record, b.record
    doi, pmid, pmcid = _equal(x.doi, y.doi), _equal(x.pmid, y.pmid), _equal(x.pmcid, y.pmcid)
    if doi is False or x.sample != y.sample:
        return _NEVER
    # Letters printed together share a DOI and a title.
    if False in (pmid, pmcid) and not (doi and same_authors(x.authors, y.authors)):
        return _NEVER
    similarity = _similarity(a, b)
    if similarity is Similarity.DISTINCT:
        return _NEVER
    if doi or pmid or pmcid:
        identifier = "doi" if doi else "pmid" if pmid else "pmcid"
        return Verdict(Strength.IDENTIFIER, (identifier,)) if _by_identifier(a, b, similarity) else _NEVER
    return _NEVER if _issue_dates_differ(a, b) else _by_fields(Pair(a, b, similarity))


def _equal(a: object, b: object) -> bool | None:
    return None if a is None or b is None else a == b


def _similarity(a: Profile, b: Profile) -> Similarity | None:
    if not (a.title.letters and b.title.letters):
        return None
    if a.title.notice == b.title.notice:
        return title_similarity(a.title, b.title)
    return title_similarity(_with_type(a), _with_type(b))


def _with_type(profile: Profile) -> Title:
    """The title as that of an erratum, if only the record's type says that it is one."""
    unmarked = profile.record.type is WorkType.ERRATUM and profile.title.notice is None
    return replace(profile.title, notice="erratum") if unmarked else profile.title


def _by_identifier(a: Profile, b: Profile, similarity: Similarity | None) -> bool:
    """Whether the titles confirm a shared identifier, which may be mistyped or belong to a whole supplement."""
    if similarity is None or similarity >= Similarity.CLOSE:
        return True
    if (a.title.notice or b.title.notice) and (a.title.generic or b.title.generic):
        return True  # "Erratum" and "Correction to: ..."
    authors = same_authors(a.record.authors, b.record.authors)
    if a.from_meeting and b.from_meeting:
        return similarity is Similarity.CONTAINED and authors is True
    if similarity is Similarity.CONTAINED:
        return True
    if similarity is Similarity.UNLIKE:
        return authors is True and may_be_translations(a.title, b.title)
    return authors is not False and compare_pages(a.pages, b.pages) > PageMatch.DOUBTFUL


def _by_fields(pair: Pair) -> Verdict:
    if _is_erratum_and_article(pair) or _is_updated_review(pair):
        return _UNLIKELY
    if not pair.same_place and (_forms_differ(pair) or _is_abstract_and_paper(pair) or _are_editions(pair)):
        return _UNLIKELY
    evidence = weigh(pair)
    is_section = pair.similarity is not None and (pair.a.title.generic or pair.b.title.generic)
    if _is_same_section(pair) if is_section else sum(evidence) >= MATCH:
        return Verdict(Strength.PLACE if pair.same_place else Strength.DESCRIPTION, _agreed(pair), evidence)
    return Verdict(_strength_of_difference(pair, evidence), (), None if is_section else evidence)


def _agreed(pair: Pair) -> tuple[str, ...]:
    fields = {
        "title": pair.similarity not in (None, Similarity.UNLIKE),
        "authors": pair.authors,
        "year": pair.year_gap == 0,
        "journal": pair.journal,
        "volume": pair.volume,
        "pages": pair.same_page,
    }
    return tuple([field for field, agrees in fields.items() if agrees])


def _strength_of_difference(pair: Pair, evidence: Evidence) -> Strength:
    """How firmly two records that do not match keep their groups apart."""
    if pair.same_place:
        # Neighbours on a page, which a record without authors or with half a title would match alike.
        neighbours = pair.authors is False or pair.similarity is Similarity.CONTRASTED
        return Strength.NEVER if neighbours else Strength.UNLIKELY
    if min(evidence[1:]) < 0 or pair.year_gap:
        return Strength.UNLIKELY
    reworded = pair.similarity in (Similarity.REWORDED, Similarity.CONTRASTED)
    retitled = reworded and not (pair.a.title.translated or pair.b.title.translated)
    return Strength.UNLIKELY if retitled else Strength.UNDECIDED


def _is_same_section(pair: Pair) -> bool:
    """A title such as "Editorial" needs the same journal, issue and page, and also the same authors or page range."""
    if not (pair.same_place and pair.journal) or pair.volume is False or pair.year_gap or pair.issues_differ:
        return False
    if pair.similarity is Similarity.SAME:
        return bool(pair.authors) or (pair.authors is None and pair.pages >= PageMatch.RANGE)
    # One database has only "Erratum" or "Reply" where another has the whole title.
    return bool(pair.authors and pair.a.title.notice and pair.a.title.generic != pair.b.title.generic)


def _is_erratum_and_article(pair: Pair) -> bool:
    typed = [each.record.type is WorkType.ERRATUM for each in (pair.a, pair.b)]
    return typed[0] != typed[1] and not (pair.a.title.notice or pair.b.title.notice)


def _is_updated_review(pair: Pair) -> bool:
    """Whether the records are of a Cochrane review in two years. Each update keeps the title and the number."""
    return bool(pair.year_gap) and any(
        (each.pages and each.pages.prefix == "cd") or "cochrane" in (each.record.journal or "").lower()
        for each in (pair.a, pair.b)
    )


def _issue_dates_differ(a: Profile, b: Profile) -> bool:
    """Whether the records are of different days' issues, as the instalments of a newspaper's column are."""
    x, y = a.record.date, b.record.date
    if not x or not y or x.startswith(y) or y.startswith(x):
        return False
    return bool(a.issue_date and b.issue_date) or WorkType.NEWSPAPER in (a.record.type, b.record.type)


def _are_editions(pair: Pair) -> bool:
    return bool(pair.year_gap and pair.a.record.isbn and pair.b.record.isbn)


def _is_abstract_and_paper(pair: Pair) -> bool:
    if pair.a.from_meeting == pair.b.from_meeting:
        return False
    abstract, other = (pair.a, pair.b) if pair.a.from_meeting else (pair.b, pair.a)
    # A full paper in proceedings or in a supplement looks like an abstract wherever its pages are missing.
    same_venue = other.in_supplement or (abstract.in_proceedings and other.volume is None)
    if same_venue and pair.journal is not False and not abstract.is_abstract and abstract.pages is None:
        return False
    return bool(pair.year_gap and not pair.volume) or other.is_full_paper


def _forms_differ(pair: Pair) -> bool:
    a, b = pair.a.record, pair.b.record
    types = {a.type, b.type}
    if len(types) == 1 or not types.isdisjoint((None, WorkType.OTHER, WorkType.ERRATUM)) or types.isdisjoint(_FORMS):
        return False
    if WorkType.MEETING_ABSTRACT in types and pair.a.from_meeting and pair.b.from_meeting and pair.volume:
        return False  # Many formats have no type for an abstract.
    return not (_is_article_by_default(a, b) or _is_article_by_default(b, a))


def _is_article_by_default(record: Record, other: Record) -> bool:
    """Whether the type "article" may be only a source's default, since nothing shows where it was published."""
    published = record.journal or record.doi or record.pmid or record.volume or record.pages
    return record.type is WorkType.ARTICLE and not published and record.year == other.year
