"""RIS, in the dialects of reference managers, databases and publishers."""

import re
from collections.abc import Iterator
from string import ascii_uppercase, digits

from florilegium.formats.entries import CUT_SHORT, BadEntry, Entry, FieldMap, targets
from florilegium.formats.keywords import parse_heading
from florilegium.formats.names import with_affiliation
from florilegium.formats.text import InputFile
from florilegium.model.names import parse_people, parse_person
from florilegium.model.text import one_line, split_list

# RIS has no tags for these, so we write them, marked, in the user's field U5.
HEADING_MARK = "MeSH: "
ORCID_MARK = "ORCID: "

_TARGETS = targets(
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
    orcid="OI",
    affiliation="AD M1",
)
_RIS = FieldMap("ris", _TARGETS.get)
_AUTHORS = ("AU", "A1")
_EDITORS = ("A2", "ED")
_ADDRESSES = ("AD", "C1")
_ADDRESS_AMID_AUTHORS = re.compile(r"A[U1] (?:(?:AD|C1) )+A[U1] ")
_LISTS = frozenset((*_AUTHORS, *_EDITORS, "KW", "UR", "SN", "AD", "DB", "N1"))
_KNOWN = {*_TARGETS, *_LISTS, "ER"}
_TAG = re.compile(r"([A-Z][A-Z0-9]|DOI|PMC?ID)(?:([ \t\xa0]+)[-–]|-(?= |$)|(?<=ER)$)(.*)", re.IGNORECASE)
_START = re.compile(r"([ \t]*)(?:\d+\.\s*)?(TY[ \t\xa0]*[-–].*)", re.IGNORECASE)
_USUAL = {f"{first}{second}  - " for first in ascii_uppercase for second in ascii_uppercase + digits} - {
    "TY  - ",
    "ER  - ",
}
_BETWEEN_RECORDS = re.compile(r"<?\d+\. ?>?|Record #\d+ of \d+|Link to the Ovid.*|(?:Provider|Database|Content): ?.*")
_INLINE_TAG = re.compile(r" {3,}(?=[A-Z][A-Z0-9]  - )")  # Rayyan runs tags that it does not know into the line before.
_MEDLINE = re.compile(r"medline|pubmed(?! central)|^nlm$|^cmedm$|^mdc$", re.IGNORECASE)
_OVID_HEADING = re.compile(r"\*[^*]+|[^/]+/\*?[a-z]{2} \[.+\]|[^/]+/(?:[a-z &,]+/)*\*[a-z].*")
_OVID_QUALIFIER = re.compile(r"(?<=[/*, ])[a-z]{2} \[(.+?)\]")
_COCHRANE_HEADING = re.compile(r"([^/\[\]]+) \[(\*?[a-z][a-z &,*‐-]{5,})\]")  # "Asthma [*drug therapy, genetics]"
_CINAHL_PMID = re.compile(r"(?:^|PMID: )NLM(\d+)\b")


def read_ris(file: InputFile) -> Iterator[Entry | BadEntry]:
    fields: list[tuple[str, str]] = []
    start, margin, loose, ended, unended = 0, "", False, False, False
    for number, raw in enumerate(file.text, 1):
        if fields and raw[:6] in _USUAL:
            fields.append((raw[:2], raw[6:].strip()))
            continue
        line = raw.rstrip().lstrip("\ufeff")
        if (opening := _START.fullmatch(line)) and (opening[1] == margin or not fields):
            margin, line = opening.groups()
            loose = line[2:5] != "  -"
        line = line.removeprefix(margin)
        if (field := _field(line, loose)) is None:
            if fields and line and not _BETWEEN_RECORDS.fullmatch(line):
                _continue(fields, line)
        elif field[0] == "ER":
            if fields:
                yield _entry(start, fields)
            fields, ended = [], True
        else:
            if field[0] == "TY" and any(tag in ("TY", "TI", "T1") for tag, _ in fields):
                yield _entry(start, fields)
                fields, unended = [], True
            start = start if fields else number
            fields.append(field)
    if fields and unended and not ended:  # No record of this file has an end tag.
        yield _entry(start, fields)
    elif fields:
        yield BadEntry(start, f"The last record has no ER line. {CUT_SHORT}")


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


def _entry(line: int, fields: list[tuple[str, str]]) -> Entry:
    entry = Entry(line, _RIS)
    named: dict[str, str] = {}
    terms = []
    addressed = _has_authors_addresses(fields)
    previous = ""
    for field in fields:
        tag, value = field
        if tag == "KW":
            terms.append(value)
        elif tag in _AUTHORS:
            if named.setdefault(value, tag) == tag:  # Some files list the authors under both tags.
                entry.authors += parse_people(value) if "; " in value and value[-1] != "," else [parse_person(value)]
        elif addressed and previous in _AUTHORS and tag in _ADDRESSES and entry.authors:
            entry.authors[-1] = with_affiliation(entry.authors[-1], value)
            continue
        elif tag in _EDITORS:
            entry.editors.append(parse_person(value))
        elif tag in ("UR", "DO") and "   " in value:
            first, *inline = _INLINE_TAG.split(value)
            entry.fields += [(tag, first), *((part[:2], part[6:]) for part in inline)]
        else:
            entry.fields.append(_retagged(tag, value) if tag in ("AN", "C2", "U5") else field)
        previous = tag
    cochrane = any(tag == "AN" and value.startswith(("CN-", "CD")) for tag, value in entry.fields)
    for term in map(one_line, split_list(terms[0]) if len(terms) == 1 else terms):
        if cochrane and (found := _COCHRANE_HEADING.fullmatch(term)):
            entry.headings.append(parse_heading("/".join([found[1], *found[2].split(", ")])))
        elif ("*" in term or "[" in term) and _OVID_HEADING.fullmatch(term):
            entry.headings.append(parse_heading(_OVID_QUALIFIER.sub(lambda found: found[1].lower(), term)))
        else:
            entry.terms.append(term)
    _read_custom_fields(entry)
    return entry


def _has_authors_addresses(fields: list[tuple[str, str]]) -> bool:
    """OpenAlex and EBSCO put each author's addresses straight after the name, and so before another name."""
    tags = "".join([f"{tag} " for tag, _ in fields])
    return _ADDRESS_AMID_AUTHORS.search(tags) is not None


def _retagged(tag: str, value: str) -> tuple[str, str]:
    """Values that say what they are, in fields that may hold anything."""
    if tag in ("AN", "C2") and value.startswith("PMID"):
        return "PMID", value
    if tag == "C2" and value.startswith("PMC"):
        return "PMCID", value
    if tag == "U5" and value.startswith(HEADING_MARK):
        return "MH", value.removeprefix(HEADING_MARK)
    if tag == "U5" and value.startswith(ORCID_MARK):
        return "OI", value.removeprefix(ORCID_MARK)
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
        # ProQuest puts its own number before the database's.
        pmid = first.get("AN", "").rpartition(";")[2] or (first.get("ID") if "Ovid" in origin else None)
    else:
        found = (
            re.search(r"PUBMED (\d+)", first.get("C3", ""))  # Cochrane
            or _CINAHL_PMID.match(first.get("AN", ""))
            or _CINAHL_PMID.search(first.get("N1", ""))
        )
        pmid = found and found[1]
    if pmid:
        entry.fallbacks["pmid"] = pmid
    for tag in ("M3", "L3", "M1"):
        if first.get(tag, "").lower().startswith(("10.", "doi:", "https://doi.org/")):
            entry.fallbacks["doi"] = first[tag]
    if first.get("M1", "").isdecimal() and first.get("TY") == "JOUR":
        entry.fallbacks["issue"] = first["M1"]
    journal = "JO" if "sciencedirect.com" in address else "JF"
    if journal in first and "T2" in first and first.get("TY") == "JOUR":  # Then T2 is a special issue or a series.
        entry.fields.remove((journal, first[journal]))
        entry.fields.insert(0, ("T2", first[journal]))
    if "BT" in first and "TI" not in first and "T1" not in first:
        entry.fields = [("TI" if tag == "BT" else tag, value) for tag, value in entry.fields]
