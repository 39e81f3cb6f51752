"""EndNote's XML, which Mendeley, Zotero, Bookends and Covidence write too."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from florilegium.formats.entries import BadEntry, Entry, FieldMap
from florilegium.formats.readers.ris_tags import RIS, ris_entry
from florilegium.formats.readers.xml_records import read_xml_records
from florilegium.formats.text import InputFile

_RIS_TAGS = {
    "rec-number": "ID", "accession-num": "AN", "work-type": "M3", "title": "TI", "secondary-title": "T2",
    "full-title": "JO", "alt-title": "J2", "abbr-1": "J1", "abstract": "AB", "year": "PY", "volume": "VL",
    "number": "IS", "issue": "IS", "pages": "SP", "electronic-resource-num": "DO", "isbn": "SN", "language": "LA",
    "publisher": "PB", "notes": "N1", "keyword": "KW", "auth-address": "AD", "remote-database-name": "DB",
    "remote-database-provider": "DP", "custom2": "C2", "custom3": "C3", "custom5": "C5", "custom6": "C6",
    "custom7": "C7",
}  # fmt: skip
# The items of these lists are all named author, date or url, so the list says what they are.
_LIST_TAGS = {
    "authors": "AU", "secondary-authors": "A2", "tertiary-authors": "A3", "pub-dates": "DA", "related-urls": "UR",
    "web-urls": "UR",
}  # fmt: skip
_ITEMS = ("author", "date", "url")
# These describe the exporting computer, and not the work.
_LEFT_OUT = frozenset(("database", "source-app", "foreign-keys"))
_NUMBERED_TYPES = {
    "5": "CHAP", "6": "BOOK", "10": "CONF", "12": "ELEC", "17": "JOUR", "23": "NEWS", "25": "PAT", "27": "RPRT",
    "28": "EDBOOK", "32": "THES", "47": "CPAPER",
}  # fmt: skip
_FIELDS = FieldMap(
    "endnote", RIS.target, RIS.minor | {"pub-location", "short-title", "edition", "access-date", "pdf-urls", "label"}
)
_OPENING = re.compile(r"<(record)[\s>]")
# EndNote writes control characters that XML forbids.
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_FORBIDDEN_REFERENCE = re.compile(r"&#(?:x0*(?:[0-8BCEFbcef]|1[0-9A-Fa-f])|0*(?:[0-8]|1[124-9]|2\d|3[01]));")


def read_endnote_xml(file: InputFile) -> Iterator[Entry | BadEntry]:
    return read_xml_records(file, "records", _OPENING, _without_control_characters, _entry)


def _without_control_characters(text: str) -> str:
    return _FORBIDDEN_REFERENCE.sub(" ", _FORBIDDEN.sub(" ", text))


def _entry(record: Element, line: int) -> Entry:
    fields: list[tuple[str, str]] = []
    addresses: list[tuple[str, str]] = []  # They go last, so that none is taken for the last author's own.
    parents = [record]
    for parent in parents:
        for element in parent:
            name = element.tag
            if name in _LEFT_OUT:
                continue
            if name == "ref-type":
                fields.append(("TY", element.get("name") or _NUMBERED_TYPES.get(_text(element), "")))
            elif name not in _RIS_TAGS and len(element) and element[0].tag != "style":
                parents.append(element)
            elif text := _text(element):
                tag = _LIST_TAGS.get(parent.tag, parent.tag) if name in _ITEMS else _RIS_TAGS.get(name, name)
                values = text.split("\n") if tag in ("KW", "UR") else [text]
                (addresses if tag == "AD" else fields).extend((tag, value) for value in values)
    return ris_entry(line, fields + addresses, _FIELDS)


def _text(element: Element) -> str:
    """The text of all styles. The indentation between them is no part of it, and a carriage return ends a paragraph."""
    parts = [_unindented(element.text)]
    for style in element:
        parts += [*style.itertext(), _unindented(style.tail)]
    return "".join(parts).replace("\r", "\n").strip()


def _unindented(text: str | None) -> str:
    return "" if not text or (text.isspace() and "\n" in text) else text
