"""An importer's document as a Record."""

import datetime
import re
from collections import Counter
from hashlib import blake2b

from florilegium.adapters.importer.details import read_details
from florilegium.adapters.importer.fields import Fields, Malformed
from florilegium.model.extensions.importer import (
    ImporterDetails,
    ImporterDocumentSubType,
    ImporterDocumentType,
    ImporterPerson,
    RatedText,
)
from florilegium.model.identifiers import find_year, normalise_doi, normalise_orcid
from florilegium.model.imports import Reject
from florilegium.model.markup import plain, plain_line
from florilegium.model.names import parse_person
from florilegium.model.records import Keyword, Person, Record, WorkType
from florilegium.model.text import fold

_DATE = re.compile(r"([0-9]{4})-([0-9]{1,2})(?:-([0-9]{1,2}))?")
_TYPES = {
    ImporterDocumentType.PROPOSAL: WorkType.PROPOSAL,
    ImporterDocumentType.PUBLICATION: WorkType.ARTICLE,
    ImporterDocumentType.PROCEEDING: WorkType.CONFERENCE_PAPER,
    ImporterDocumentType.MEETING_ABSTRACT: WorkType.MEETING_ABSTRACT,
    ImporterDocumentType.REVIEW: WorkType.REVIEW,
    ImporterDocumentType.LETTER: WorkType.LETTER,
    ImporterDocumentType.THESIS: WorkType.THESIS,
    ImporterDocumentType.PATENT: WorkType.PATENT,
}


def read_record(source: str, item: object, *, emails: bool, files: bool) -> Record | Reject:
    if not isinstance(item, dict):
        return Reject("It is not a JSON object.")
    document = Fields(item)
    try:
        source_id = document.verbatim("sourceId")
        details = read_details(document, emails=emails, files=files)
    except Malformed as error:
        return Reject(str(error))
    title, abstract, doi = _value(details.title), _value(details.abstract), normalise_doi(_value(details.doi))
    if not (source_id or title or abstract or doi):
        return Reject("It has no sourceId, title, abstract or DOI.")
    year, date = _dated(_value(details.release_date))
    authors, journal = _authors(details), _value(details.journal)
    if source_id is None:
        # The importer's own `id` is only a position, so it cannot name the document.
        described = repr((title, abstract, year, journal, [author.name for author in authors]))
        source_id = f"doi:{doi}" if doi else f"hash:{blake2b(described.encode(), digest_size=10).hexdigest()}"
    rated = {
        "title": details.title,
        "abstract": details.abstract,
        "doi": details.doi if doi else None,
        "year": details.release_date if year else None,
        "journal": details.journal,
    }
    pages = (link.url for link in details.files_to_download if link.url_type == "ARTICLE_PAGE")
    return Record(
        source,
        source_id,
        title=plain_line(title),
        abstract=plain(abstract, keep_lines=True),
        authors=authors,
        year=year,
        date=date,
        journal=plain_line(journal),
        doi=doi,
        type=_type(details),
        url=details.article_url or next(pages, None),
        publisher=plain_line(next((each.name for each in details.publishers if each.name), None)),
        keywords=tuple(dict.fromkeys(Keyword(text) for each in details.keywords if (text := plain_line(each.value)))),
        confidence=tuple((name, each.confidence) for name, each in rated.items() if each),
        importer=details,
    )


def _value(rated: RatedText | None) -> str | None:
    return rated.value if rated else None


def _type(details: ImporterDetails) -> WorkType | None:
    kind = _TYPES.get(details.type) if details.type else None
    is_preprint = details.sub_type is ImporterDocumentSubType.PREPRINT and kind in (None, WorkType.ARTICLE)
    return WorkType.PREPRINT if is_preprint else kind


def _dated(text: str | None) -> tuple[int | None, str | None]:
    """The year, and as much of the date as is real: importers write an unknown day or month as 00."""
    year, found = find_year(text), _DATE.match(text or "")
    if year is None or found is None or int(found[1]) != year or not 1 <= int(found[2]) <= 12:
        return year, None
    try:
        return year, datetime.date(year, int(found[2]), int(found[3] or 0)).isoformat()
    except ValueError:
        return year, f"{year}-{int(found[2]):02}"


def _full_name(person: ImporterPerson) -> str | None:
    if person.first_name and person.last_name:
        return f"{person.first_name} {person.last_name}"
    return person.publication_name or person.last_name or person.first_name


def _differ(one: ImporterPerson, other: ImporterPerson) -> bool:
    facts = ("publication_name", "orcid_id", "researcher_id", "origin_id")
    pairs = ((getattr(one, fact), getattr(other, fact)) for fact in facts)
    return any(ours and theirs and fold(ours) != fold(theirs) for ours, theirs in pairs)


def _authors(details: ImporterDetails) -> tuple[Person, ...]:
    """An importer lists an author once for each affiliation."""
    by_name: dict[str, list[list[ImporterPerson]]] = {}
    people: list[tuple[str, list[ImporterPerson]]] = []
    for person in details.persons:
        if name := _full_name(person):
            namesakes = by_name.setdefault(fold(name), [])
            entries = next((known for known in namesakes if not any(_differ(person, each) for each in known)), None)
            if entries is None:
                namesakes.append(entries := [])
                people.append((name, entries))
            entries.append(person)
    uses = Counter(name for name, _ in people)
    return tuple(
        _author(name if uses[name] == 1 else entries[0].publication_name or name, entries, details)
        for name, entries in people
    )


def _author(name: str, entries: list[ImporterPerson], details: ImporterDetails) -> Person:
    places = (each.name or each.short_name for entry in entries for each in details.laboratories if each.holds(entry))
    orcid = next(filter(None, (normalise_orcid(entry.orcid_id) for entry in entries)), None)
    name, family, given = plain_line(name) or name, plain_line(entries[0].last_name), plain_line(entries[0].first_name)
    if not (family and given) and (parsed := parse_person(name)).family:
        family, given = parsed.family, parsed.given
    return Person(name, family, family and given, orcid, tuple(dict.fromkeys(filter(None, places))))
