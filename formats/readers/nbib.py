"""PubMed's tagged format, which it calls PubMed format, MEDLINE or nbib. ERIC exports it too."""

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
        number="IS ISSN ISBN",
        url="URL",
        language="LA",
        publisher="PB",
        note="GN",
    ).get,
    frozenset((
        "OWN", "STAT", "DCOM", "LR", "SO", "PL", "JID", "SB", "EDAT", "MHDA", "CRDT", "PHST", "PST", "DEP", "AID",
        "LID", "CI", "COIS", "GR", "RN", "CIN", "CON", "EIN", "EFR", "RIN", "ROF",
    )),
)  # fmt: skip
_DASH = r"[ \t\xa0]{0,3}[-–](?:[ \t\xa0]|$)"  # also as a word processor leaves it
_OPENING = re.compile(r"PMID(?<![^\n\ufeff]PMID)[ \t\xa0]?[-–]")
_ERIC_OPENING = re.compile(r"OWN(?<![^\n\ufeff]OWN)[ \t\xa0]{0,3}[-–]\s*ERIC\b")
_ERIC_SOURCE = re.compile(r"(?:v(?P<volume>\d\S*) )?(?:n(?P<issue>\d\S*) )?(?:p(?P<pages>\w?\d\S*) )?")
_ARTICLE_NUMBER = re.compile(r"([A-Za-z]{0,4}\d{1,8})(?: \[pii\])?")
_FIELD = re.compile(rf"^([A-Z]{{2,4}}){_DASH}(.*)", re.MULTILINE)
_WRAP = re.compile(rf"\n(?![A-Z]{{2,4}}{_DASH})\s*(?<!\n)", re.MULTILINE)
_PERSONS = frozenset(("FAU", "AU", "FED", "ED"))
_STRUCTURED = _PERSONS | {"CN", "FIR", "IR", "AD", "AUID", "MH", "OT", "LID", "AID", "BTI"}


def read_nbib(file: InputFile) -> Iterator[Entry | BadEntry]:
    closed = False
    for line, text, last in file.sections(_OPENING, _ERIC_OPENING):
        if not (_OPENING.match(text) or _ERIC_OPENING.match(text)):
            continue
        fields = _FIELD.findall(_WRAP.sub(" ", text.replace(" \n      ", " ").rstrip("\ufeff \n")))
        tags = {tag for tag, _ in fields}
        if text.startswith("OWN"):
            cut = last and "PT" not in tags and not text.endswith("\n")
            yield BadEntry(line, CUT_SHORT) if cut else _eric_entry(line, fields, tags)
            continue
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
        elif tag == "LID" and "VI" in tags and (number := _ARTICLE_NUMBER.fullmatch(value.strip())):
            entry.fallbacks["article_number"] = number[1]
            entry.fields.append((tag, value))
        else:
            entry.fields.append(("TI" if tag == "BTI" and kind == "book" else tag, value))
        previous = tag
    return entry


def _eric_entry(line: int, fields: list[tuple[str, str]], tags: set[str]) -> Entry:
    """ERIC's records have no PMID, give their DOI as a link, and name a report's publisher as its journal."""
    values = {tag: one_line(value) for tag, value in fields}
    kinds = [one_line(value).partition(" - ")[0] for tag, value in fields if tag == "PT"]
    in_journal = "Journal Articles" in kinds or values.get("OID", "EJ").startswith("EJ")
    retagged = []
    for tag, value in fields:
        if tag in ("AID", "LID"):
            retagged.append(("DOI" if "doi.org/" in value or "[doi]" in value else "URL", value))
        elif tag == "ISSN":
            retagged.append((tag, value.replace("ISSN-", "ISSN ")))
        else:
            retagged.append(("PB" if tag == "JT" and not in_journal else tag, value))
    entry = _entry(line, retagged, tags)
    entry.fallbacks = {"id": values.get("OID", ""), "kind": "article" if in_journal else ";".join(kinds)}
    if source := _ERIC_SOURCE.match(values.get("SO", "")):
        entry.fallbacks |= {target: text for target, text in source.groupdict().items() if text}
    return entry
