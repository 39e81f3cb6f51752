"""Crossref's replies."""

import re
from typing import Any
from urllib.parse import quote

from florilegium.adapters.http import Reply
from florilegium.adapters.listings import Listing
from florilegium.adapters.values import at, iso_date, items, number, text, texts
from florilegium.model.emails import without_emails
from florilegium.model.errors import BadReply, SourceRejected
from florilegium.model.identifiers import normalise_orcid
from florilegium.model.imports import CursorExpired, Reject
from florilegium.model.markup import plain, plain_line
from florilegium.model.records import Keyword, Person, Record, WorkType

# Whole works carry their reference lists. `language` and `subtype` cannot be selected.
SELECT = (
    "DOI,title,subtitle,abstract,author,editor,issued,container-title,type,volume,issue,page,article-number,"
    "ISSN,ISBN,publisher,subject"
)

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
_REASON = re.compile(r"[a-z]+(-[a-z]+){1,8}")


def parse_listing(reply: Reply, source: str) -> Listing:
    if reply.status >= 400:
        raise _refusal(reply)
    message = at(reply.json(), "message")
    found, total = at(message, "items"), number(message, "total-results")
    if not isinstance(found, list) or total is None:
        raise BadReply("The source's reply holds no list of works.")
    return Listing(tuple(_record(each, source) for each in found), total, text(message, "next-cursor"))


def parse_work(reply: Reply, source: str) -> Record | None:
    if reply.status == 404:
        return None
    record = _record(at(reply.json(), "message"), source)
    if isinstance(record, Reject):
        raise BadReply("The source's reply holds no work.")
    return record


def _refusal(reply: Reply) -> SourceRejected:
    """Of Crossref's complaint only the code is passed on, such as filter-not-available."""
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
    parts = [*map(number, items(next(iter(items(work, "issued", "date-parts")), None))), None, None, None]
    year = parts[0] if parts[0] and parts[0] <= 9999 else None
    kind = text(work, "type")
    return Record(
        source,
        doi,
        title=_title(work),
        abstract=plain(text(work, "abstract")),
        authors=_people(work, "author"),
        year=year,
        date=iso_date(year, parts[1], parts[2]),
        journal=plain_line(text(work, "container-title")),
        doi=doi,
        type=_TYPES.get(kind, WorkType.OTHER) if kind else None,
        volume=text(work, "volume"),
        issue=text(work, "issue"),
        pages=text(work, "page") or text(work, "article-number"),
        issn=texts(work, "ISSN"),
        isbn=tuple(isbn.rpartition("/")[2] for isbn in texts(work, "ISBN")),
        url=f"https://doi.org/{quote(doi, safe='/():;')}",
        publisher=plain_line(text(work, "publisher")),
        editors=_people(work, "editor"),
        keywords=tuple(map(Keyword, texts(work, "subject"))),
    )


def _title(work: Any) -> str | None:
    title, subtitle = plain_line(text(work, "title")), plain_line(text(work, "subtitle"))
    if not title or not subtitle or subtitle.casefold() in title.casefold():
        return title or subtitle
    return f"{title}{'' if title[-1] in ':.?!' else ':'} {subtitle}"


def _people(work: Any, role: str) -> tuple[Person, ...]:
    people = []
    for each in items(work, role):
        family, given = plain_line(text(each, "family")), plain_line(text(each, "given"))
        if name := " ".join(filter(None, (given, family, text(each, "suffix")))) or plain_line(text(each, "name")):
            places = (plain_line(text(place, "name")) for place in items(each, "affiliation"))
            affiliations = tuple(filter(None, (without_emails(place) for place in places if place)))
            people.append(Person(name, family, given, normalise_orcid(text(each, "ORCID")), affiliations))
    return tuple(people)
