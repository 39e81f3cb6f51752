"""NLM's descriptor XML, such as desc2026.xml."""

from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from florilegium.library.mesh.descriptor import Descriptor, tidy
from florilegium.model.errors import BadInput

_CHUNK = 1 << 16
_ENTITY = "<!ENTITY"


def read_xml(text: IO[str]) -> Iterator[Descriptor]:
    parser: XMLPullParser[Element] = XMLPullParser(("start",))
    root, tail = None, ""
    try:
        while chunk := text.read(_CHUNK):
            if root is None:
                if _ENTITY in tail + chunk:
                    raise BadInput("The file defines XML entities, which NLM's files never do.")
                chunk, tail = chunk if tail else chunk.lstrip(), chunk[-len(_ENTITY) :]
            parser.feed(chunk)
            for event in parser.read_events():
                root = event[-1] if root is None else root
            if isinstance(root, Element):  # The last record may be unfinished.
                yield from _take(root, len(root) - 1)
    except ParseError as error:
        raise BadInput(f"The XML is damaged ({error}). Download the file again.") from None
    try:
        parser.close()
    except ParseError as error:
        raise BadInput(f"The file is cut short at line {error.position[0]}. Download it again.") from None
    if isinstance(root, Element):
        yield from _take(root, len(root))


def _take(root: Element, count: int) -> list[Descriptor]:
    records = root[:count]
    del root[:count]
    return [_descriptor(record) for record in records if record.tag == "DescriptorRecord"]


def _descriptor(record: Element) -> Descriptor:
    """Parse one record. Paths start at the record, because cross-references inside it have ids and names too."""
    heading = _text(record, "DescriptorName/String")
    concepts = sorted(record.iterfind("ConceptList/Concept"), key=lambda one: one.get("PreferredConceptYN") != "Y")
    synonyms: dict[str, int] = {}
    for number, concept in enumerate(concepts):
        for term in sorted(concept.iterfind("TermList/Term"), key=lambda one: one.get("IsPermutedTermYN") == "Y"):
            if (string := _text(term, "String")) and string != heading:
                synonyms.setdefault(string, number)
    year = _text(record, "DateCreated/Year") or _text(record, "DateIntroduced/Year")
    return Descriptor(
        ui=_text(record, "DescriptorUI"),
        heading=heading,
        tree_numbers=_texts(record, "TreeNumberList/TreeNumber"),
        synonyms=tuple(synonyms),
        concepts=tuple(synonyms.values()) if any(synonyms.values()) else (),
        scope_notes=_texts(concepts[0], "ScopeNote") if concepts else (),
        historical_notes=_texts(record, "HistoryNote"),
        notes=_texts(record, "Annotation") + _texts(record, "ConsiderAlso"),
        related=_texts(record, "SeeRelatedList/SeeRelatedDescriptor/DescriptorReferredTo/DescriptorName/String"),
        qualifiers=tuple(
            f"{_text(qualifier, 'Abbreviation')} {name}"
            for qualifier in record.iterfind("AllowableQualifiersList/AllowableQualifier")
            if (name := _text(qualifier, "QualifierReferredTo/QualifierName/String"))
        ),
        classification_codes=_texts(record, "NLMClassificationNumber"),
        creation_year=int(year) if len(year) == 4 and year.isdecimal() else None,
    )


def _text(parent: Element, path: str) -> str:
    for tag in path.split("/"):  # A path of several steps would leave ElementTree's fast C code.
        if (child := parent.find(tag)) is None:
            return ""
        parent = child
    return tidy(parent.text or "")


def _texts(parent: Element, path: str) -> tuple[str, ...]:
    return tuple(text for element in parent.findall(path) if (text := tidy(element.text or "")))
