"""Crossref's replies."""

import re
from typing import Any
from urllib.parse import quote

from florilegium.adapters import values
from florilegium.adapters.http import Reply
from florilegium.adapters.listings import Listing
from florilegium.adapters.values import at, iso_date, items, markup_line, markup_paragraphs, number, text, texts
from florilegium.model.errors import BadReply, SourceRejected
from florilegium.model.facets import FacetValue, SourceFacets
from florilegium.model.identifiers import normalise_doi, normalise_orcid
from florilegium.model.imports import CursorExpired, Reject
from florilegium.model.notices import distinct_notices, has_retracted_title, type_by_title
from florilegium.model.records import Keyword, Notice, NoticeKind, Person, Record, WorkType

# Whole works carry their reference lists. `language` and `subtype` cannot be selected.
SELECT = (
    "DOI,title,subtitle,abstract,author,editor,issued,container-title,type,volume,issue,page,article-number,"
    "ISSN,ISBN,publisher,subject,approved,update-to,updated-by"
)

# `type-name` is left out: Crossref counts errata as articles, where the gateway tells them apart.
FACETS = "published:*,container-title:100"

_TYPES = {
    "journal-article": WorkType.ARTICLE,
    "posted-content": WorkType.PREPRINT,
    "proceedings-article": WorkType.CONFERENCE_PAPER,
    "dissertation": WorkType.THESIS,
    **dict.fromkeys(("book", "monograph", "edited-book", "reference-book", "proceedings"), WorkType.BOOK),
    **dict.fromkeys(("book-chapter", "book-section", "book-part", "reference-entry"), WorkType.CHAPTER),
    **dict.fromkeys(("report", "report-component"), WorkType.REPORT),
    **dict.fromkeys(("dataset", "database"), WorkType.DATASET),
    "grant": WorkType.PROPOSAL,
}
_UPDATES = {
    **dict.fromkeys(("retraction", "withdrawal", "removal"), NoticeKind.RETRACTION),
    **dict.fromkeys(("correction", "corrigendum", "erratum", "partial_retraction"), NoticeKind.CORRECTION),
    "expression_of_concern": NoticeKind.EXPRESSION_OF_CONCERN,
}
_SERIES = re.compile(
    r"series|lecture notes|briefs|schriften|reihe|collection|monographs|tracts|(?:studies|texts) in", re.IGNORECASE
)
_REASON = re.compile(r"[a-z]+(-[a-z]+){1,8}")


def parse_listing(reply: Reply, source: str) -> Listing:
    if reply.status >= 400:
        raise _refusal(reply)
    message = at(reply.json(), "message")
    found, total = at(message, "items"), number(message, "total-results")
    if not isinstance(found, list) or total is None:
        raise BadReply("The source's reply holds no list of works.")
    return Listing(tuple(_record(each, source) for each in found), total, text(message, "next-cursor"))


def parse_facets(reply: Reply, source: str) -> SourceFacets:
    """Journals' counts are not exact, because the filter matches a name's words and may find more."""
    total = parse_listing(reply, source).total
    years, journals = (_facet(reply.json(), name) for name in ("published", "container-title"))
    return SourceFacets(
        total,
        years=[FacetValue(year, count) for name, count in years if (year := number(name)) and year <= 9999],
        journals=[FacetValue(journal, count, False) for name, count in journals if (journal := markup_line(name))],
    )


def _facet(body: Any, name: str) -> list[tuple[str, int]]:
    counts = at(body, "message", "facets", name, "values")
    if not isinstance(counts, dict):
        raise BadReply(f"The source's reply holds no facet {name}.")
    return [(value, count) for value, given in counts.items() if (count := number(given))]


def parse_work(reply: Reply, source: str) -> Record | None:
    if reply.status == 404:
        return None
    record = _record(at(reply.json(), "message"), source)
    if isinstance(record, Reject):
        raise BadReply("The source's reply holds no work.")
    return record


def _refusal(reply: Reply) -> SourceRejected:
    """Of Crossref's error only the code is passed on, such as filter-not-available."""
    try:
        reasons = [text(each, "type") or "" for each in items(reply.json(), "message")]
    except BadReply:
        reasons = []
    reason = next(filter(_REASON.fullmatch, reasons), None)
    if reason == "cursor-invalid":
        return CursorExpired("The source has forgotten the cursor.")
    if reason:
        return SourceRejected(f"The source refused the request: {reason}.")
    return SourceRejected(f"The source refused the request with HTTP {reply.status}. Check its `url`.")


def _record(work: Any, source: str) -> Record | Reject:
    doi = (text(work, "DOI") or "").lower()
    if not doi.startswith("10."):
        return Reject("The work has no DOI.")
    year, date = _year_and_date(work, "issued")
    if year is None:  # Standards and theses often have only the day of their approval.
        year, date = _year_and_date(work, "approved")
    title, kind = _title(work), text(work, "type")
    marked = has_retracted_title(title)
    # A work that was corrected or retracted in place names itself in `update-to`.
    updates = _notices(work, "update-to")
    notices = distinct_notices([*_notices(work, "updated-by"), *(each for each in updates if each.doi == doi)])
    notice_for = () if marked else tuple(each for each in updates if each.doi != doi)
    reinstated = any(text(each, "type") == "reinstatement" for each in items(work, "updated-by"))
    work_type = type_by_title(_TYPES.get(kind, WorkType.OTHER) if kind else None, title)
    return Record(
        source,
        doi,
        title=title,
        abstract=markup_paragraphs(work, "abstract"),
        authors=_people(work, "author"),
        year=year,
        date=date,
        journal=_container(work),
        doi=doi,
        type=WorkType.ERRATUM if notice_for else work_type,
        volume=text(work, "volume"),
        issue=text(work, "issue"),
        pages=text(work, "page") or text(work, "article-number"),
        issn=texts(work, "ISSN"),
        isbn=tuple(isbn.rpartition("/")[2] for isbn in texts(work, "ISBN")),
        url=f"https://doi.org/{quote(doi, safe='/():;')}",
        publisher=markup_line(work, "publisher"),
        editors=_people(work, "editor"),
        keywords=tuple(map(Keyword, texts(work, "subject"))),
        retracted=marked or (not reinstated and any(each.kind is NoticeKind.RETRACTION for each in notices)),
        notices=notices,
        notice_for=notice_for,
    )


def _year_and_date(work: Any, key: str) -> tuple[int | None, str | None]:
    year, month, day, *_ = *map(number, items(next(iter(items(work, key, "date-parts")), None))), None, None, None
    return (year, iso_date(year, month, day)) if year and year <= 9999 else (None, None)


def _notices(work: Any, key: str) -> tuple[Notice, ...]:
    updates = ((_UPDATES.get((text(each, "type") or "").lower()), text(each, "DOI")) for each in items(work, key))
    return distinct_notices(Notice(kind, normalise_doi(doi)) for kind, doi in updates if kind)


def _container(work: Any) -> str | None:
    """The journal, or the book. A book's series is listed too: mostly before it, but not in older records."""
    titles = [title for title in map(markup_line, items(work, "container-title")) if title]
    if len(titles) > 2 and max(map(len, titles)) == 1:  # Some publishers' deposits spell the name a letter at a time.
        return "".join(each for each in items(work, "container-title") if isinstance(each, str)).strip()
    if len(titles) < 2 or text(work, "type") == "journal-article":
        return titles[0] if titles else None
    books = [title for title in titles if not _SERIES.search(title)] or titles
    return books[0] if len(books[0]) > 2.5 * len(books[-1]) and " in " not in books[0][:15] else books[-1]


def _title(work: Any) -> str | None:
    title, subtitle = markup_line(work, "title"), markup_line(work, "subtitle")
    if not title or not subtitle or subtitle.casefold() in title.casefold():
        return title or subtitle
    return f"{title}{'' if title[-1] in ':.?!' else ':'} {subtitle}"


def _people(work: Any, role: str) -> tuple[Person, ...]:
    people = []
    for each in items(work, role):
        family, given = markup_line(each, "family"), markup_line(each, "given")
        if name := " ".join(filter(None, (given, family, text(each, "suffix")))) or markup_line(each, "name"):
            places = values.affiliations(markup_line(place, "name") for place in items(each, "affiliation"))
            people.append(Person(name, family, given, normalise_orcid(text(each, "ORCID")), places))
    return tuple(people)
