"""PubMed's tagged format, which it calls PubMed format, MEDLINE or nbib."""

import re
from collections.abc import Iterator

from msgspec.structs import replace

from florilegium.library.formats.entries import CUT_SHORT, Entry, Fault, Vocabulary, slots
from florilegium.library.formats.headings import parse_heading
from florilegium.library.formats.names import parse_person, with_affiliation
from florilegium.library.formats.text import InputFile
from florilegium.library.formats.values import one_line
from florilegium.model.identifiers import normalise_orcid
from florilegium.model.records import Keyword, Person

_NBIB = Vocabulary(
    "nbib",
    slots(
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
_TAG = re.compile(r"([A-Z]{2,4}) {0,3}-(?: |$)(.*)")


def read_nbib(file: InputFile) -> Iterator[Entry | Fault]:
    fields: list[tuple[str, str]] = []
    start, closed, raw = 0, False, ""
    for number, raw in enumerate(file.text, 1):
        found = None if raw[0] == " " else _TAG.match(raw.lstrip("\ufeff"))
        if found is None:
            if fields and (text := raw.strip()):
                fields[-1] = (fields[-1][0], f"{fields[-1][1]} {text}")
            continue
        tag = found[1]
        if tag == "PMID":
            if fields:
                yield _entry(start, fields)
            start, fields = number, []
        if start:
            fields.append((tag, found[2].strip()))
            closed = closed or tag == "SO"
    if not fields:
        return
    # The format has no end tag, but PubMed closes each article with SO.
    tags = {tag for tag, _ in fields}
    unfinished = tags.isdisjoint(("SO", "BTI")) and "OWN" in tags and (closed or not raw.endswith("\n"))
    yield Fault(start, CUT_SHORT) if unfinished or len(tags) == 1 else _entry(start, fields)


def _entry(line: int, fields: list[tuple[str, str]]) -> Entry:
    tags = {tag for tag, _ in fields}
    kind = "article" if "BTI" not in tags else "chapter" if "TI" in tags else "book"
    entry = Entry(line, _NBIB, hints={"id": fields[0][1], "kind": kind})
    people, previous = entry.authors, ""
    for tag, value in fields:
        if tag in ("FAU", "AU", "FED", "ED"):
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
            entry.keywords.append(parse_heading(one_line(value)))
        elif tag == "OT":
            entry.keywords.append(Keyword(one_line(value.lstrip("*"))))
        elif tag in ("LID", "AID") and value.endswith("[doi]"):
            entry.fields.append(("DOI", value))
        else:
            entry.fields.append(("TI" if tag == "BTI" and kind == "book" else tag, value))
        previous = tag
    return entry
