"""RIS, in the dialects of reference managers, databases and publishers."""

import re
from collections.abc import Iterator

from florilegium.library.formats.entries import CUT_SHORT, Entry, Fault, Vocabulary, slots
from florilegium.library.formats.headings import parse_heading
from florilegium.library.formats.names import parse_person, split_people, with_affiliation
from florilegium.library.formats.text import InputFile
from florilegium.library.formats.values import one_line, split_list
from florilegium.model.records import Keyword

HEADING_MARK = "MeSH: "  # RIS has no tag for headings, so we write them, marked, in the user's field U5

_SLOTS = slots(
    id="ID",
    accession="AN",
    kind="TY",
    label="M3 PT",
    title="TI T1 CT",
    abstract="AB N2",
    journal="T2 JF BT JO JA J2 J1 JI",
    year="PY Y1 YR",
    date="DA",
    volume="VL VO",
    issue="IS CP",
    first_page="SP",
    last_page="EP",
    article_number="C7",
    doi="DO DI DOI",
    pmid="PM PMID",
    pmcid="PMCID",
    number="SN",
    url="UR",
    link="L1 L2 L3 LK",
    language="LA",
    publisher="PB PU",
    note="N1",
    heading="MH",
    affiliation="AD M1",
)
_RIS = Vocabulary("ris", _SLOTS.get)
_AUTHORS = ("AU", "A1")
_EDITORS = ("A2", "ED")
_LISTS = frozenset((*_AUTHORS, *_EDITORS, "KW", "UR", "SN", "AD", "DB", "N1"))
_KNOWN = {*_SLOTS, *_LISTS, "ER"}
_TAG = re.compile(r"([A-Z][A-Z0-9]|DOI|PMC?ID)(?:([ \t\xa0]+)[-–]|-(?= |$)|(?<=ER)$)(.*)", re.IGNORECASE)
_START = re.compile(r"([ \t]*)(?:\d+\.\s*)?(TY[ \t\xa0]*[-–].*)", re.IGNORECASE)
_BETWEEN_RECORDS = re.compile(r"<?\d+\. ?>?|Record #\d+ of \d+|Link to the Ovid.*|(?:Provider|Database|Content): ?.*")
_SWALLOWED = re.compile(r" {3,}(?=[A-Z][A-Z0-9]  - )")  # Rayyan runs tags that it does not know into the line before.
_MEDLINE = re.compile(r"medline|pubmed(?! central)|^nlm$|^cmedm$|^mdc$", re.IGNORECASE)
_OVID_HEADING = re.compile(r"\*[^*]+|[^/]+/\*?[a-z]{2} \[.+\]|[^/]+/(?:[a-z &,]+/)*\*[a-z].*")


def read_ris(file: InputFile) -> Iterator[Entry | Fault]:
    fields: list[tuple[str, str]] = []
    start, margin, typed, loose = 0, "", False, False
    ended = unended = 0
    for number, raw in enumerate(file.text, 1):
        line = raw.rstrip().removeprefix(margin)
        if line[2:6] == "  - " and line[:2] in _KNOWN and line[:2] != "TY":
            tag, value = line[:2], line[6:]
        else:
            line = line.lstrip("\ufeff")
            if (opening := _START.fullmatch(raw.rstrip().lstrip("\ufeff"))) and (not fields or opening[1] == margin):
                margin, line = opening.groups()
                loose = line[2:5] != "  -"
            found = _TAG.match(line)
            if (
                found is None
                or not (found[1].upper() in _KNOWN or found[1].isupper() and (loose or found[2] == "  "))
                or (not loose and found[2] != "  " and not found[1].isupper())
            ):
                if fields and line and not _BETWEEN_RECORDS.fullmatch(line):
                    _continue(fields, line)
                continue
            tag, value = found[1].upper(), found[3].strip()
        if tag == "ER":
            if fields:
                yield _entry(start, fields)
            fields, typed, ended = [], False, ended + 1
            continue
        if tag == "TY":
            if typed or any(name in ("TI", "T1") for name, _ in fields):
                yield _entry(start, fields)
                fields, unended = [], unended + 1
            typed = True
        if not fields:
            start = number
        fields.append((tag, value))
        if "   " in value and tag in ("UR", "DO"):
            first, *swallowed = _SWALLOWED.split(value)
            fields[-1:] = [(tag, first), *((part[:2], part[6:]) for part in swallowed)]
    if fields and unended and not ended:  # No record of this file has an end tag.
        yield _entry(start, fields)
    elif fields:
        yield Fault(start, f"The last record has no ER line. {CUT_SHORT}")
    elif ended and not raw.endswith("\n") and line in ("T", "TY"):
        yield Fault(number, CUT_SHORT)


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


def _entry(line: int, fields: list[tuple[str, str]]) -> Entry:
    entry = Entry(line, _RIS)
    tags = [tag for tag, _ in fields]
    last_author = max((at for at, tag in enumerate(tags) if tag in _AUTHORS), default=0)
    # OpenAlex and EBSCO put each author's addresses straight after the name.
    addressed = any(tags[at] in _AUTHORS and tags[at + 1] in ("AD", "C1") for at in range(last_author))
    after_author = False
    named: dict[str, str] = {}
    for tag, value in fields:
        if tag in _AUTHORS:
            if named.setdefault(value, tag) == tag:  # Some files list the authors under both tags.
                entry.authors += split_people(value) if "; " in value and value[-1] != "," else [parse_person(value)]
        elif addressed and after_author and tag in ("AD", "C1") and entry.authors:
            entry.authors[-1] = with_affiliation(entry.authors[-1], value)
            continue
        elif tag in _EDITORS:
            entry.editors.append(parse_person(value))
        elif tag == "KW":
            terms = split_list(value) if tags.count("KW") == 1 else [value]
            entry.keywords += map(_keyword, map(one_line, terms))
        else:
            entry.fields.append(_renamed(tag, value))
        after_author = tag in _AUTHORS
    _read_custom_fields(entry)
    return entry


def _keyword(term: str) -> Keyword:
    if ("*" in term or "[" in term) and _OVID_HEADING.fullmatch(term):
        return parse_heading(re.sub(r"[a-z]{2} \[(.+?)\]", lambda found: found[1].lower(), term))
    return Keyword(term)


def _renamed(tag: str, value: str) -> tuple[str, str]:
    """Values that say what they are, in fields that may hold anything."""
    if tag in ("AN", "C2") and value.startswith("PMID"):
        return "PMID", value
    if tag == "C2" and value.startswith("PMC"):
        return "PMCID", value
    if tag == "U5" and value.startswith(HEADING_MARK):
        return "MH", value.removeprefix(HEADING_MARK)
    return tag, value


def _read_custom_fields(entry: Entry) -> None:
    """What a custom field means depends on the database that wrote it."""
    first = dict(reversed(entry.fields))
    origin = first.get("DB") or first.get("DP") or ""
    address = first.get("UR", "")
    if "Scopus" in origin or "scopus.com" in address:
        pmid = first.get("C2")
    elif "Embase" in origin or "embase.com" in address:
        pmid = first.get("C5")
    elif _MEDLINE.search(origin):
        # A reference manager keeps the database's name, but puts its own number in ID.
        pmid = first.get("AN") or (first.get("ID") if "Ovid" in origin else None)
    else:
        cochrane = re.search(r"PUBMED (\d+)", first.get("C3", ""))
        pmid = cochrane and cochrane[1]
    if pmid:
        entry.hints["pmid"] = pmid
    for tag in ("M3", "L3", "M1"):
        if first.get(tag, "").lower().startswith(("10.", "doi:", "https://doi.org/")):
            entry.hints["doi"] = first[tag]
    if first.get("M1", "").isdecimal() and first.get("TY") == "JOUR":
        entry.hints["issue"] = first["M1"]
    if "BT" in first and "TI" not in first and "T1" not in first:
        entry.fields = [("TI" if tag == "BT" else tag, value) for tag, value in entry.fields]
