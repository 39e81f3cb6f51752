"""The tagged text formats of EndNote (.enw, also called Refer) and RefWorks. Neither has an end tag."""

import re
from collections.abc import Iterator

from florilegium.formats.entries import Entry, FieldMap
from florilegium.formats.keywords import split_terms
from florilegium.formats.readers.ris_tags import RIS, ris_entry
from florilegium.formats.text import InputFile

_ENDNOTE_TAGS = {
    "%0": "TY", "%9": "M3", "%M": "AN", "%T": "TI", "%A": "AU", "%E": "A2", "%J": "JF", "%B": "T2", "%D": "PY",
    "%8": "DA", "%V": "VL", "%N": "IS", "%P": "SP", "%R": "DO", "%U": "UR", "%X": "AB", "%K": "KW", "%@": "SN",
    "%G": "LA", "%I": "PB", "%Z": "N1", "%+": "AD", "%~": "DB", "%W": "DP", "%2": "C2", "%]": "C7",
}  # fmt: skip
_ENDNOTE = FieldMap("endnote", RIS.target, RIS.minor | {"%C", "%F", "%L", "%7", "%!", "%[", "%=", "%>", "%*"})
_ENDNOTE_LINE = re.compile(r"(%[^\sa-z%])(?:\s+|$)(.*)")

# RefWorks' other tags are those of RIS.
REFWORKS_TAGS = {
    "RT": "TY", "FD": "DA", "OP": "EP", "K1": "KW", "NO": "N1", "UL": "UR", "LK": "UR", "ED": "ET", "PP": "CY",
    "DS": "DP", "WT": "T2",
}  # fmt: skip
_REFWORKS = FieldMap("refworks", RIS.target, RIS.minor | {"SR", "OL", "RD", "CL", "SF", "CR", "SL", "LL"})
_REFWORKS_LINE = re.compile(
    r"(A[1-6BDNV]|T[1-3]|U(?:1?\d|L)|RT|SR|ID|JF|JO|YR|FD|VO|vo|IS|SP|OP|K1|NO|ED|PB|PP|SN|LA|CL|SF|OT|LK|DO|CN|DB|DS|"
    r"IP|RD|ST|SL|LL|CR|W[TVP]|OL|PMC?ID)(?:\s+|$)(.*)"
)
_REFWORKS_STYLE = re.compile(r"[01]RW1S34RfeSDcfkexd09rT\d")  # the start or end of italics and the like

_LISTS = frozenset(("AU", "A1", "A2", "KW", "UR", "SN", "AD", "N1"))
_TITLES = ("TI", "T1")


def read_endnote(file: InputFile) -> Iterator[Entry]:
    for line, fields in _records(file, _ENDNOTE_LINE, _ENDNOTE_TAGS):
        if not any(tag == "TY" for tag, _ in fields):  # Refer's corporate author is EndNote's translated title.
            fields = [("AU", f"{value},") if tag == "%Q" else (tag, value) for tag, value in fields]
        yield ris_entry(line, _with_lists_split(fields), _ENDNOTE)


def read_refworks(file: InputFile) -> Iterator[Entry]:
    for line, fields in _records(file, _REFWORKS_LINE, REFWORKS_TAGS):
        plain = [(tag, _REFWORKS_STYLE.sub("", value)) for tag, value in fields]
        yield ris_entry(line, _with_lists_split(plain), _REFWORKS)


def _records(
    file: InputFile, pattern: re.Pattern[str], ris_tags: dict[str, str]
) -> Iterator[tuple[int, list[tuple[str, str]]]]:
    """Each record's first line, and its fields under their RIS tags.

    A record starts with its type. One that does not starts after an empty line, and has a title of its own.
    """
    fields: list[tuple[str, str]] = []
    start = gap_line = gap = 0  # `gap` counts the fields above the last empty line
    for number, raw in enumerate(file.text, 1):
        text = raw.lstrip("\ufeff").strip()
        if not text:
            gap, gap_line = len(fields), number + 1
        elif found := pattern.fullmatch(text):
            tag = ris_tags.get(found[1]) or found[1].upper()
            if tag == "TY" and len(fields) > 1 and any(name == "TY" for name, _ in fields):
                yield start, fields
                fields, gap = [], 0
            elif gap and (tag == "TY" or tag in _TITLES) and any(name in _TITLES for name, _ in fields[:gap]):
                yield start, fields[:gap]
                fields, start, gap = fields[gap:], gap_line, 0
            start = start if fields else number
            fields.append((tag, found[2]))
        elif fields and not text.startswith("```"):
            tag, value = fields[-1]
            if tag in _LISTS:
                fields.append((tag, text))
            else:
                new_paragraph = value.endswith((".", "?", "!")) and not text[0].islower()
                fields[-1] = (tag, value + ("\n" if new_paragraph else " ") + text)
    if fields:
        yield start, fields


def _with_lists_split(fields: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """Databases put all authors, or all keywords, on one line."""
    one_keyword_line = sum(tag == "KW" for tag, _ in fields) == 1
    split = []
    for tag, value in fields:
        if tag in ("AU", "A1", "A2", "KW") and ";" in value and not value.endswith(","):
            split += [(tag, item.strip()) for item in value.split(";") if item.strip()]
        elif tag == "KW" and one_keyword_line:
            split += [(tag, term) for term in split_terms(value)]
        elif value:
            split.append((tag, value))
    return split or fields
