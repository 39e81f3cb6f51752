"""The XML document that a search returns."""

import re
from xml.etree.ElementTree import Element

from florilegium.adapters.summa.failures import failure
from florilegium.adapters.summa.markup import local, text_of, tree
from florilegium.adapters.summa.records import SHORT_RECORDS, read_record
from florilegium.model.documents import Hits
from florilegium.model.errors import BadReply
from florilegium.model.extensions.summa import SummaFacet, SummaSummary, SummaTag
from florilegium.model.limits import LARGEST_INT

_RECORD_START = re.compile(r"(?=<record\s[^<>]*\bscore=)")
_FIELD_START = re.compile(r"(?=<field\s+name=)")
_GROUP_TAG = re.compile(r"</?group\b[^<>]*>")
_NUMBER = re.compile(r"[0-9]{1,18}")


def parse_result(
    text: str, source: str, offset: int, count: int, query: str = "", *, foreign: bool = False
) -> tuple[Hits, SummaSummary]:
    root = tree(text)
    if root is None:
        root = _reassembled(text)
    if root is not None and local(root.tag) in ("searcherror", "error"):
        cause = next((child for child in root if local(child.tag) == "error"), root)
        raise failure(text_of(cause), query, foreign=foreign)
    if root is None or local(root.tag) != "responsecollection":
        raise BadReply("Summa's result is not the XML of a search.")
    result = root.find("response/documentresult")
    if result is None:  # as for a query in which the index sees no word
        return Hits((), total=0, warnings=("Summa ran no search for this query.",)), SummaSummary()
    elements = [
        each for child in result for each in (child if child.tag == "group" else [child]) if each.tag == "record"
    ]
    read = [read_record(element, source) for element in elements]
    records = tuple(record for record, _ in read if record is not None)
    warnings = []
    if lost := len(read) - len(records):
        warnings.append(f"{lost} of its records could not be read, and were left out.")
    if damaged := sum(record is not None and not whole for record, whole in read):
        warnings.append(f"{damaged} of its records had a broken `shortformat`, and are given without it.")
    summary = _summary(root, result)
    total, end = summary.hit_count, offset + len(elements)
    # A server cuts a large page down in silence, so a short page is not the last.
    more = len(elements) >= count if total is None else end < total and (bool(elements) or not count)
    return Hits(records, str(end) if more else None, total, warnings=tuple(warnings)), summary


def _reassembled(text: str) -> Element | None:
    """Short records are pasted in unchecked, so a result that is ill-formed is read a record at a time."""
    body, closing, tail = text.rpartition("</documentresult>")
    head, *pieces = _RECORD_START.split(body)
    root = tree(_GROUP_TAG.sub("", head) + closing + tail)
    result = None if root is None else root.find("response/documentresult")
    if result is None:
        return None
    result.extend([_record(piece) for piece in pieces])
    return root


def _record(piece: str) -> Element:
    start, *fields = _FIELD_START.split(piece.rpartition("</record>")[0])
    record = tree(f"{start}</record>")
    if record is None:
        return Element("record")
    for text in fields:
        field = tree(text)
        if field is None:
            # What stands in for it cannot be read either, so the loss is reported.
            field = Element("field", name=SHORT_RECORDS[0])
            field.text = "<"
        record.append(field)
    return record


def _summary(root: Element, result: Element) -> SummaSummary:
    given = result.get
    return SummaSummary(
        given("query"),
        given("filter") or given("filters") or None,
        _number(given("startIndex")),
        _number(given("maxRecords")),
        given("sortKey") or None,
        given("reverseSort") == "true",
        tuple(given("fields", "").replace(",", " ").split()),
        _number(given("searchTime")),
        _number(given("hitCount")),
        tuple(map(_facet, root.iterfind("response/facetmodel/facet"))),
    )


def _facet(facet: Element) -> SummaFacet:
    tags = (SummaTag(tag.get("name", ""), _number(tag.get("addedobjects"))) for tag in facet.iterfind("tag"))
    return SummaFacet(facet.get("name", ""), tuple(tags))


def _number(text: str | None) -> int | None:
    return min(int(text), LARGEST_INT) if text and _NUMBER.fullmatch(text) else None
