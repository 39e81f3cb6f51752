"""Textpresso's replies."""

import json
import math
import re
from functools import lru_cache
from typing import Any

import msgspec

from florilegium.adapters.http import Reply
from florilegium.model.documents import Hits
from florilegium.model.errors import BadReply, SourceRejected
from florilegium.model.identifiers import find_year, normalise_doi
from florilegium.model.records import Person, Record, WorkType
from florilegium.model.textpresso import TextpressoDetails

_MISSING = frozenset({"", "Not available", "Abstract is not available"})
_PLAIN_DOI = re.compile(r"10\.[0-9]{4,9}/[^\s%]*[A-Za-z0-9](?!\S)")
_UNDERSCORED_DOI = re.compile(r"(10\.[0-9]{4,9})_")
_PMID = re.compile(r"PMID[: ]\s*0*([1-9][0-9]{0,8})(?![0-9])")
_DATE = re.compile(r"[0-9]{4}-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12][0-9]|3[01]))?")
_ESCAPED = re.compile(r"\\([^\w\s])")
_SURROGATE = re.compile("[\ud800-\udfff]")
_TYPES = {
    "review": WorkType.REVIEW,
    "abstract": WorkType.MEETING_ABSTRACT,
    "chapter": WorkType.CHAPTER,
    "book": WorkType.BOOK,
    "letter": WorkType.LETTER,
    "comment": WorkType.LETTER,
    "editorial": WorkType.EDITORIAL,
    "errat": WorkType.ERRATUM,
    "correction": WorkType.ERRATUM,
    "retraction": WorkType.ERRATUM,
    "preprint": WorkType.PREPRINT,
    "thesis": WorkType.THESIS,
    "article": WorkType.ARTICLE,
}


class Unauthorised(SourceRejected):
    """HTTP 401, which does not tell a wrong token from an ordinary one that asked for a superuser's fields."""


class _Item(msgspec.Struct, gc=False):
    identifier: str
    score: float | None = None
    title: str = ""
    author: str = ""
    accession: str = ""
    journal: str = ""
    doc_type: str = ""
    year: str = ""
    abstract: str = ""
    fulltext: str = ""
    matched_sentences: tuple[str, ...] | None = None
    all_sentences: tuple[str, ...] | None = None


_page = msgspec.json.Decoder(list[_Item] | None, strict=False)  # the page has the score as a string
_FIELDS = {field.name: field.type for field in msgspec.structs.fields(_Item)}


def parse_hits(reply: Reply, source: str, offset: int, count: int, *, full_text: bool, page_form: bool = False) -> Hits:
    """`page_form` is for replies that may hold the abstract under a second key `journal`, as the page has it."""
    _check(reply)
    items = _items(reply, page_form)
    records = tuple([_record(item, source, full_text) for item in items if item is not None and item.identifier])
    lost = len(items) - len(records)
    warnings = (f"{lost} of its records could not be read, and were left out.",) if lost else ()
    return Hits(records, str(offset + len(items)) if len(items) >= count else None, warnings=warnings)


def parse_count(reply: Reply) -> int:
    _check(reply)
    count = reply.json()
    if isinstance(count, dict):  # as Textpresso's later documentation shows it
        count = count.get("counter")
    if type(count) is not int or not 0 <= count < 2**31:
        raise BadReply("Textpresso's count is not a number.")
    return count


def parse_corpora(reply: Reply) -> tuple[str, ...]:
    names = reply.json()
    if not isinstance(names, list | None):
        raise BadReply("Textpresso's corpora are not a list.")
    return tuple(name for name in names or () if isinstance(name, str))


def _check(reply: Reply) -> None:
    if reply.status == 401:
        raise Unauthorised("Textpresso refused the request with HTTP 401. Check its `token`.")
    if reply.status == 400:
        raise SourceRejected(
            "Textpresso refused the request with HTTP 400. Check its `token` and `dialect`; "
            "older servers also refuse every scope but DOCUMENT and SENTENCE."
        )


def _items(reply: Reply, page_form: bool) -> list[_Item] | list[_Item | None]:
    if not page_form:
        try:
            return _page.decode(reply.body) or []
        except (ValueError, RecursionError):
            pass
    # The server cuts wide characters down to one byte, which can leave invalid UTF-8 and control characters.
    try:
        found = json.loads(reply.text(), strict=False, object_pairs_hook=_members)
    except (ValueError, RecursionError):
        found = reply.json()
    if not isinstance(found, list | None):
        raise BadReply("Textpresso's reply is not a list of documents.")
    return [_salvaged(item) for item in found or ()]


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        members["abstract" if key == "journal" and key in members else key] = value
    return members


def _salvaged(item: object) -> _Item | None:
    """An item with those of its fields that can be read."""
    fields = {}
    for name, value in item.items() if isinstance(item, dict) else ():
        try:
            fields[name] = msgspec.convert(_mended(value), _FIELDS[name], strict=False)
        except (KeyError, ValueError):
            continue
    return _Item(**fields) if "identifier" in fields else None


def _mended(value: object) -> object:
    if isinstance(value, list):
        return [_mended(each) for each in value if isinstance(each, str)]
    return _SURROGATE.sub("\ufffd", str(value)) if type(value) in (str, int) else value


def _record(item: _Item, source: str, full_text: bool) -> Record:
    identifier, accession, score = item.identifier, _text(item.accession), item.score
    doi = pmid = None
    if accession is not None:
        if "10." in accession:
            plain = _PLAIN_DOI.search(accession)
            doi = plain[0].lower() if plain else normalise_doi(_UNDERSCORED_DOI.sub(r"\1/", accession, 1))
        if found := _PMID.search(accession):
            pmid = found[1]
    year, date = _when(item.year)
    doc_type, kind = _kind(item.doc_type)
    return Record(
        source,
        _source_id(identifier, accession, pmid or doi),
        _text(item.title),
        _text(item.abstract) if item.abstract else None,
        _people(item.author),
        year,
        date,
        _text(item.journal),
        doi,
        pmid,
        kind,
        score=score if score is not None and math.isfinite(score) else None,
        textpresso=TextpressoDetails(
            identifier,
            accession,
            doc_type,
            item.fulltext if full_text and item.fulltext not in _MISSING else None,
            item.matched_sentences,
            item.all_sentences,
        ),
    )


def _source_id(identifier: str, accession: str | None, key: str | None) -> str:
    """Only accessions can be looked up, so an id carries one if the path does not."""
    if key is None or accession is None or folder_of(identifier) in accession:
        return identifier
    return f"{identifier}#{key}"


def folder_of(identifier: str) -> str:
    """The middle of `corpus/paper/file`, which most servers list among the paper's accessions."""
    return identifier.partition("/")[2].lstrip("/").partition("/")[0]


def _text(text: str) -> str | None:
    if "\\" in text:  # the index keeps the backslashes of its BibTeX files
        text = text.replace("\\/", "/")
        if "\\" in text:
            text = _ESCAPED.sub(r"\1", text)
    text = text.strip()
    return None if text in _MISSING else text


def _people(text: str) -> tuple[Person, ...]:
    people = []
    for part in (_text(text) or "").split(";"):
        if name := part.strip():
            family, _, given = name.rpartition(" ")
            people.append(
                Person(name, family, given) if family and len(given) < 5 and given.isupper() else Person(name)
            )
    return tuple(people)


@lru_cache(maxsize=4096)
def _when(text: str) -> tuple[int | None, str | None]:
    return find_year(text), text if _DATE.fullmatch(text) else None


@lru_cache(maxsize=256)
def _kind(text: str) -> tuple[str | None, WorkType | None]:
    if (name := _text(text)) is None:
        return None, None
    return name, next((kind for word, kind in _TYPES.items() if word in name.lower()), WorkType.OTHER)
