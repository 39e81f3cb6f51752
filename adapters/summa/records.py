"""One `record` element of a result."""

import math
import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element
from xml.sax.saxutils import unescape

from msgspec.structs import replace

from florilegium.adapters.summa.markup import local, prose_of, text_of, tree
from florilegium.model.extensions.summa import DublinCore, DublinCoreValue, SummaDetails, SummaField
from florilegium.model.identifiers import find_year, normalise_doi, normalise_pmid
from florilegium.model.markup import plain, plain_line
from florilegium.model.names import parse_people, parse_person
from florilegium.model.records import Keyword, Person, Record, WorkType

SHORT_RECORDS = ("shortformat", "domsshortrecord")
_PLACEHOLDERS = frozenset(
    {"", "NoTitle", "NoSubject", "NoOAI", "NoAuthor", "NoID", "NoShortformat", "not_defined_in_recordID"}
)
_ELEMENTS = frozenset(DublinCore.__struct_fields__)
_NO_ELEMENTS = DublinCore()
_QUOTES = {"&quot;": '"', "&apos;": "'"}
_DATE = re.compile(r"[0-9]{4}-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12][0-9]|3[01]))?(?![0-9])")
_DOI = re.compile(r"(?:(?:info:|urn:)?doi[:/ ]\s*|https?://(?:dx\.|www\.)?doi\.org/)?10\.", re.IGNORECASE)
_TYPES = {
    "newspaper": WorkType.NEWSPAPER,
    "avis": WorkType.NEWSPAPER,
    "article": WorkType.ARTICLE,
    "artikel": WorkType.ARTICLE,
    "chapter": WorkType.CHAPTER,
    "book": WorkType.BOOK,
    "bog": WorkType.BOOK,
    "thesis": WorkType.THESIS,
    "report": WorkType.REPORT,
    "dataset": WorkType.DATASET,
}


def read_record(element: Element, source: str) -> tuple[Record | None, bool]:
    """The record, or None if nothing names it; and whether its short record, if it has one, could be read."""
    fields, short, whole = [], None, True
    for field in element.iterfind("field"):
        name = field.get("name", "")
        if name not in SHORT_RECORDS:
            if (value := text_of(field)) not in _PLACEHOLDERS:
                fields.append(SummaField(name, value))
        elif short is None and (len(field) or (field.text or "").strip() not in _PLACEHOLDERS):
            short = field if len(field) else _unescaped(field.text or "")
            whole = short is not None
    core, others = (None, []) if short is None else _elements(short)
    dc, index_id = core or _NO_ELEMENTS, _known(element.get("id"))
    named = {field.name: field.value for field in reversed(fields + others)}
    identifiers = [each.value for each in dc.identifier]
    # On Lucene the `id` attribute is a number that changes with the index.
    lasting_id = None if index_id is None or index_id.isdigit() else index_id
    source_id = named.get("recordID") or lasting_id or _first([*identifiers, named.get("pid")])
    if source_id is None:
        return None, whole
    dates = [*(each.value for each in dc.date), named.get("dateTime", "")]
    year = next(filter(None, map(find_year, dates)), None)
    record = Record(
        source,
        source_id,
        title=plain_line(_value(dc.title) or named.get("main_titel") or named.get("title")),
        abstract=plain(_value(dc.description)),
        authors=tuple(who for text in _values(dc.creator, fields, "author_normalised") for who in _people(text)),
        year=year,
        date=_first(found[0] for text in dates if (found := _DATE.match(text)) and int(text[:4]) == year),
        journal=plain_line(
            named.get("newspaperTitle") or _first(each.value for each in dc.source if "://" not in each.value)
        ),
        doi=_first(normalise_doi(text) for text in identifiers if _DOI.match(text)),
        pmid=_first(normalise_pmid(text) for text in identifiers if not text[0].isdigit()),
        type=_kind(" ".join(each.value for each in dc.type).lower()),
        url=_first(text for text in identifiers if text.startswith(("http://", "https://"))),
        language=_value(dc.language),
        publisher=plain_line(_value(dc.publisher)),
        keywords=tuple(map(Keyword, _values(dc.subject, fields, "lsubject"))),
        score=_score(element.get("score", "")),
        summa=SummaDetails(
            named.get("recordID"),
            index_id,
            None if element.get("source") == "NA" else _known(element.get("source")),
            _known(element.get("sortValue")),
            tuple(fields),
            core,
            tuple(others),
        ),
    )
    return record, whole


def _unescaped(text: str) -> Element | None:
    """Whether a short record is escaped is a setting of the server's, and the oldest escape it twice."""
    text = text.strip()
    return tree(unescape(text, _QUOTES) if text.startswith("&lt;") else text)


def _elements(short: Element) -> tuple[DublinCore | None, list[SummaField]]:
    core: dict[str, list[DublinCoreValue]] = {}
    others = []
    ahead = list(short)[::-1]
    while ahead:
        element = ahead.pop()
        name = local(element.tag)
        standard = name in _ELEMENTS and name != element.tag
        if len(element) and not standard:
            ahead += reversed(element)
        elif (value := prose_of(element)) in _PLACEHOLDERS:
            continue
        elif standard:
            core.setdefault(name, []).append(DublinCoreValue(value, element.get("xml:lang") or None))
        else:
            others.append(SummaField(name, value))
    return DublinCore(**{name: tuple(values) for name, values in core.items()}) if core else None, others


def _known(text: str | None) -> str | None:
    return None if text is None or text.strip() in _PLACEHOLDERS else text.strip()


def _first(texts: Iterable[str | None]) -> str | None:
    return next(filter(None, texts), None)


def _value(values: tuple[DublinCoreValue, ...]) -> str | None:
    return values[0].value if values else None


def _values(values: tuple[DublinCoreValue, ...], fields: list[SummaField], name: str) -> list[str]:
    texts = [each.value for each in values] or [field.value for field in fields if field.name == name]
    return list(filter(None, map(plain_line, texts)))


def _people(text: str) -> list[Person]:
    """An element holds one name, which is kept as the catalogue writes it, unless semicolons make it a list."""
    return parse_people(text) if ";" in text else [replace(parse_person(text), name=text)]


def _kind(types: str) -> WorkType | None:
    return next((kind for word, kind in _TYPES.items() if word in types), WorkType.OTHER) if types else None


def _score(text: str) -> float | None:
    try:
        score = float(text)
    except ValueError:
        return None
    return score if math.isfinite(score) else None
