"""PubMed's tagged format, which it calls PubMed format, MEDLINE or nbib."""

import re
from collections.abc import Iterator

from msgspec.structs import replace

from florilegium.formats.entries import CUT_SHORT, BadEntry, Entry, FieldMap, targets
from florilegium.formats.keywords import parse_heading
from florilegium.formats.names import with_affiliation
from florilegium.formats.text import InputFile
from florilegium.model.identifiers import normalise_orcid
from florilegium.model.names import parse_person
from florilegium.model.records import Person
from florilegium.model.text import one_line

_NBIB = FieldMap(
    "nbib",
    targets(
        pmid="PMID",
        label="PT",
        title="TI TT",
        abstract="AB OAB",
        journal="JT BTI TA",
        date="DP",
        volume="VI",
        issue="IP",
        pages="PG",
        doi="DOI",
        pmcid="PMC",
        number="IS ISBN",
        language="LA",
        publisher="PB",
        note="GN",
    ).get,
)
_DASH = r"[ \t\xa0]{0,3}[-–](?:[ \t\xa0]|$)"  # also as a word processor leaves it
_OPENING = re.compile(r"PMID(?<![^\n\ufeff]PMID)[ \t\xa0]?[-–]")
_FIELD = re.compile(rf"^([A-Z]{{2,4}}){_DASH}(.*)", re.MULTILINE)
_WRAP = re.compile(rf"\n(?![A-Z]{{2,4}}{_DASH})\s*(?<!\n)", re.MULTILINE)
_PERSONS = frozenset(("FAU", "AU", "FED", "ED"))
_STRUCTURED = _PERSONS | {"CN", "FIR", "IR", "AD", "AUID", "MH", "OT", "LID", "AID", "BTI"}


def read_nbib(file: InputFile) -> Iterator[Entry | BadEntry]:
    closed = False
    for line, text, last in file.sections(_OPENING):
        if not _OPENING.match(text):
            continue
        fields = _FIELD.findall(_WRAP.sub(" ", text.replace(" \n      ", " ").rstrip("\ufeff \n")))
        tags = {tag for tag, _ in fields}
        # The format has no end tag, but PubMed closes each article with SO.
        unfinished = tags.isdisjoint(("SO", "BTI")) and "OWN" in tags and (closed or not text.endswith("\n"))
        closed = closed or "SO" in tags
        yield BadEntry(line, CUT_SHORT) if last and (unfinished or len(tags) < 2) else _entry(line, fields, tags)


def _entry(line: int, fields: list[tuple[str, str]], tags: set[str]) -> Entry:
    kind = "article" if "BTI" not in tags else "chapter" if "TI" in tags else "book"
    entry = Entry(line, _NBIB, fallbacks={"id": one_line(dict(fields[:1]).get("PMID", "")), "kind": kind})
    people, previous = entry.authors, ""
    for tag, value in fields:
        if tag not in _STRUCTURED:
            entry.fields.append((tag, value))
        elif tag in _PERSONS:
            people = entry.authors if tag.endswith("AU") else entry.editors
            if previous != f"F{tag}":  # The short form follows the full name.
                people.append(parse_person(value))
        elif tag == "CN":
            people = entry.authors
            people.append(Person(one_line(value)))
        elif tag in ("FIR", "IR"):
            people = []
            entry.fields.append((tag, value))
        elif tag == "AD" and people:
            people[-1] = with_affiliation(people[-1], value)
        elif tag == "AUID" and people and "ORCID" in value:
            people[-1] = replace(people[-1], orcid=normalise_orcid(value))
        elif tag == "MH":
            entry.headings.append(parse_heading(one_line(value)))
        elif tag == "OT":
            entry.terms.append(one_line(value.lstrip("*")))
        elif tag in ("LID", "AID") and "[doi]" in value:
            entry.fields.append(("DOI", value))
        else:
            entry.fields.append(("TI" if tag == "BTI" and kind == "book" else tag, value))
        previous = tag
    return entry
