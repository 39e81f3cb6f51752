"""Ovid's text exports: the tagged one ("TI  - …"), and the one with a label above each field ("Title")."""

import re
from collections.abc import Iterator

from florilegium.formats.entries import Entry, FieldMap, targets
from florilegium.formats.keywords import parse_ovid_heading
from florilegium.formats.readers.citations import parse_citation
from florilegium.formats.text import InputFile
from florilegium.model.names import LONGEST_NAME, parse_person
from florilegium.model.records import Person
from florilegium.model.text import one_line

OVID = FieldMap(
    "ovid",
    targets(
        accession="UI AN",
        label="PT DT",
        title="CT TI",
        abstract="AB",
        authors="FA AU",
        group="CA",
        journal="JN JT",
        year="YR",
        date="DP",
        volume="VO VI",
        issue="IP",
        pages="PG",
        doi="DO DI",
        pmid="PM",
        number="IS IT IB",
        language="LG",
        publisher="PU PB",
        keywords="KW KF ID SH DE",
    ).get,
    frozenset((
        "VN", "DB", "RO", "SO", "BT", "IN", "XL", "XP", "UP", "SB", "ET", "LC", "ORN", "SCORE", "Score", "Status",
        "References", "Journal Subset", "title note",
    )),
)  # fmt: skip
_LABELS = {
    "Unique Identifier": "UI", "Accession Number": "AN", "Database": "DB", "Title": "TI", "Chapter Title": "CT",
    "Author": "AU", "Authors": "AU", "Authors Full Name": "FA", "Corporate Author": "CA", "Editor": "ED",
    "Institution": "IN", "Source": "SO", "Journal Name": "JN", "Abstract": "AB", "Year of Publication": "YR",
    "Publication Year": "YR", "Date of Publication": "DP", "Publication Date": "DP", "Volume": "VO", "Issue/Part": "IP",
    "Pagination": "PG", "DOI": "DO", "DOI Number": "DO", "Digital Object Identifier": "DO", "PMID": "PM", "ISSN": "IS",
    "ISSN Print": "IS", "ISSN Electronic": "IT", "ISBN": "IB", "Language": "LG", "Publisher": "PU",
    "Publication Type": "PT", "Document Type": "DT", "Keyword": "KW", "Keywords": "KW", "Author Keywords": "KW",
    "Keyword Heading": "KW", "Key Concepts": "ID", "Subject Headings": "SH", "Emtree Heading": "SH",
    "MeSH Subject Headings": "MH", "Comments": "CM", "Link to the Ovid Full Text or citation": "XL",
}  # fmt: skip
_NUMBER = re.compile(r"<\d+\.? ?>")
_TAGGED = re.compile(r" ?([A-Z][A-Z0-9]|SCORE) {1,2}[-–](?: +|$)(.*)")
_LABEL = re.compile(r"[A-Z][\w /&()-]{1,50}:?")
_TITLE_NOTES = re.compile(r"(?<=[.?!\"])(?: *\[[A-Z\d][\w ]{2,30}\]\.?){1,3}$")  # "[Article]", "[Review] [45 refs]"
_NAME_SEPARATOR = re.compile(r"\n|;| {2,}")
_ROLE = re.compile(r" ?\[[^\[\]]*\]")
_DEGREE = (
    r"(?:M\.?D|Ph\.? ?D|[BMD]Sc|[BM][SA]|MPH|MBA|MBBS|MBChB|MSN|BSN|RN|DO|DDS|DVM|DrPH|PharmD|PsyD|EdD|F[A-Z]{3,5})\b"
)
# Degrees follow the given names. Straight after the family name, the same letters are initials.
_WITH_DEGREES = re.compile(rf"([^,]+, \S.*?),? {_DEGREE}.*")
_ONLY_DEGREES = re.compile(rf"{_DEGREE}\.?(?:,? [A-Z][A-Za-z.-]*[A-Z.])*")
_EDITOR = re.compile(r"([^\[\];]+?) \[Ed(?:s?\.?|itor[^\]]*)\][,;.]? ?")
_FOOTNOTES = re.compile(r" [\d*+#][\d*+#, ]*$")
_DATABASE_NAME = re.compile(r"^[A-Z][A-Za-z ]+: (?=\d)")  # PsycINFO's "Book: 2011-27892-001."
_BOOK = re.compile(r"(?:.*\[Eds?\.\]\. )?(.+?(?<![A-Z])\.\]?) .*Chapter pagination: ([\w-]+)")


def read_ovid(file: InputFile) -> Iterator[Entry]:
    fields: list[tuple[str, str]] = []
    start, tagged = 0, False
    for number, raw in enumerate(file.text, 1):
        line = raw.lstrip("\ufeff").replace("\xa0", " ").rstrip()
        if _NUMBER.fullmatch(line.lstrip()):
            if fields:
                yield _entry(start, fields)
            fields, start = [], number
        elif not (start and line) or line.startswith("```"):  # The search's history stands above the first record.
            continue
        elif (found := _TAGGED.fullmatch(line)) and (tagged or not fields):
            tagged = True
            fields.append((found[1], found[2]))
        elif not (tagged and fields) and _LABEL.fullmatch(line):
            tagged = False
            fields.append((_LABELS.get(line.rstrip(":"), line), ""))
        elif fields:
            tag, value = fields[-1]
            fields[-1] = (tag, f"{value}\n{line.strip()}".lstrip())
    if fields:
        yield _entry(start, fields)


def _entry(line: int, fields: list[tuple[str, str]]) -> Entry:
    entry = Entry(line, OVID)
    values = dict(fields)
    is_medline = "MEDLINE" in values.get("DB", "MEDLINE" if "UI" in values else "")
    for tag, value in fields:
        if tag in ("AU", "FA", "ED"):
            if tag != "AU" or "FA" not in values:
                is_editor = tag == "ED" or "[Ed]" in value
                (entry.editors if is_editor else entry.authors).extend(_people(value))
        elif tag in ("MH", "SH"):
            terms = [term for part in _NAME_SEPARATOR.split(value) if (term := one_line(part).rstrip("."))]
            if is_medline:
                entry.headings += map(parse_ovid_heading, terms)
            else:
                entry.terms += [term.lstrip("*") for term in terms]
        elif tag == "TI" and "CT" in values:
            entry.fields.append(("JN", value))
        elif tag in ("TI", "CT") and (notes := _TITLE_NOTES.search(value)):
            entry.fields += [(tag, value[: notes.start()]), ("title note", notes[0])]
        elif tag in ("AN", "UI", "LG", "DT", "PT", "KW", "ID"):
            entry.fields.append((tag, _DATABASE_NAME.sub("", value).removesuffix(".")))
        else:
            entry.fields.append((tag, value))
    if source := one_line(values.get("SO", "")):
        entry.fallbacks = parse_citation(source) or ({} if " pp." in source else {"journal": source.rstrip(".")})
    elif book := _BOOK.match(one_line(values.get("BT", ""))[:1000]):
        entry.fallbacks = {"journal": book[1], "pages": book[2]}
    citation = (source or one_line(values.get("BT", "")))[:1000]
    while editor := _EDITOR.match(citation):
        entry.editors.append(parse_person(editor[1]))
        citation = citation[editor.end() :]
    if values.get("Status", "").startswith("Publish Ahead of Print"):
        entry.fallbacks["early_date"] = values["Status"].rpartition(",")[2]
    if is_medline and "UI" in values:
        entry.fallbacks["pmid"] = values["UI"]
    if "volume" in entry.fallbacks:
        entry.fallbacks["kind"] = "article"
    elif values.get("DT") == "Chapter" or "CT" in values:
        entry.fallbacks["kind"] = "chapter"
    elif "IB" in values and not source and "BT" not in values:
        entry.fallbacks["kind"] = "book"
    return entry


def _people(text: str) -> list[Person]:
    """The names without their roles, degrees and footnote marks: "Doe, Jane MD, PhD 1,2 [Author]"."""
    people = []
    for part in _NAME_SEPARATOR.split(_ROLE.sub("", text)):
        name = _FOOTNOTES.sub("", part.strip()[:LONGEST_NAME])
        if _ONLY_DEGREES.fullmatch(name):
            continue
        name = found[1] if (found := _WITH_DEGREES.fullmatch(name)) else name
        # A full stop closes each name of a list, and is no part of a whole word or of bare initials.
        if name := re.sub(r"(?<=[a-z]{3})\.$|(?<=[A-Z]{2})\.$", "", name):
            people.append(parse_person(name))
    return people
