"""RIS, in the layouts of reference managers, databases and publishers."""

import re
from collections.abc import Iterator
from string import ascii_uppercase, digits

from florilegium.formats.entries import CUT_SHORT, BadEntry, Entry
from florilegium.formats.readers.ris_tags import AUTHOR_TAGS, EDITOR_TAGS, PARAGRAPH_BREAK, RIS_TARGETS, ris_entry
from florilegium.formats.text import InputFile

_LISTS = frozenset((*AUTHOR_TAGS, *EDITOR_TAGS, "KW", "UR", "SN", "AD", "DB", "N1"))
_KNOWN = {*RIS_TARGETS, *_LISTS, "ER"}
_TAG = re.compile(r"([A-Z][A-Z0-9]|DOI|PMC?ID)(?:([ \t\xa0]+)[-–]|-(?= |$)|(?<=ER)$)(.*)", re.IGNORECASE)
_START = re.compile(r"([ \t]*)(?:\d+\.\s*)?(TY[ \t\xa0]*[-–].*)", re.IGNORECASE)
_USUAL = {f"{first}{second}  - " for first in ascii_uppercase for second in ascii_uppercase + digits} - {
    "TY  - ",
    "ER  - ",
}
_BETWEEN_RECORDS = re.compile(r"<?\d+\. ?>?|Record #\d+ of \d+|Link to the Ovid.*|(?:Provider|Database|Content): ?.*")
_OPENING_TAGS = ("TY", "TI", "T1")


def read_ris(file: InputFile) -> Iterator[Entry | BadEntry]:
    fields: list[tuple[str, str]] = []
    # Ovid writes tags after a record's ER line, so an ended record waits until the next one begins.
    waiting: list[tuple[str, str]] = []
    start = waiting_start = end = 0
    margin, loose, unended = "", False, False
    for number, raw in enumerate(file.text, 1):
        if fields and raw[:6] in _USUAL:
            value = raw[6:].strip()
            fields.append((raw[:2], value.replace(PARAGRAPH_BREAK, "\n") if "\t" in value else value))
            continue
        line = raw.rstrip().lstrip("\ufeff")
        if not (line or fields):
            continue
        if (opening := _START.fullmatch(line)) and (opening[1] == margin or not fields):
            margin, line = opening.groups()
            loose = line[2:5] != "  -"
        line = line.removeprefix(margin)
        if (field := _field(line, loose)) is None:
            if fields and line and not _BETWEEN_RECORDS.fullmatch(line):
                _continue(fields, line)
            elif waiting and fields and _follow_end_tag(fields, waiting, adjacent=start == end + 1):
                waiting, fields = waiting + fields, []
            continue
        if waiting and field[0] in ("TY", "ER"):
            if _follow_end_tag(fields, waiting, adjacent=False):
                waiting, fields = waiting + fields, []
            yield ris_entry(waiting_start, waiting)
            waiting = []
        if field[0] == "ER":
            waiting, waiting_start, fields, end = fields, start, [], number
            continue
        if field[0] == "TY" and any(tag in _OPENING_TAGS for tag, _ in fields):
            yield ris_entry(start, fields)
            fields, unended = [], True
        start = start if fields else number
        fields.append(field)
    if waiting:
        if _follow_end_tag(fields, waiting, adjacent=start == end + 1):
            waiting, fields = waiting + fields, []
        yield ris_entry(waiting_start, waiting)
    if fields and unended and not end:  # No record of this file has an end tag.
        yield ris_entry(start, fields)
    elif fields:
        yield BadEntry(start, f"The last record has no ER line. {CUT_SHORT}")


def _follow_end_tag(fields: list[tuple[str, str]], ended: list[tuple[str, str]], adjacent: bool) -> bool:
    """Whether fields after an ER line belong to the ended record, and are not the start of the next.

    `adjacent` says that they stand right below that line, and apart from whatever comes next.
    """
    if ended[0][0] != "TY":
        return False
    return not any(tag in (_OPENING_TAGS if adjacent else _KNOWN) for tag, _ in fields)


def _field(line: str, loose: bool) -> tuple[str, str] | None:
    """In a record of well-spaced tags, a wrapped line such as "CI - 95%" is not one."""
    found = _TAG.match(line)
    if found is None:
        return None
    signs = (found[1].upper() in _KNOWN) + found[1].isupper() + (loose or found[2] == "  ")
    return (found[1].upper(), found[3].strip()) if signs >= 2 else None


def _continue(fields: list[tuple[str, str]], line: str) -> None:
    """A line without a tag is the next item of a list (EndNote), a new paragraph, or the rest of a wrapped line."""
    tag, value = fields[-1]
    text = line.strip()
    if tag in _LISTS and line == text and (tag not in ("N1", "AD") or not text[0].islower()):
        fields.append((tag, text))
    elif line[0] == "\t" or (value.endswith((".", "?", "!")) and not text[0].islower() and line[:4] != "    "):
        fields[-1] = (tag, f"{value}\n{text}")
    else:
        fields[-1] = (tag, f"{value} {text}")
