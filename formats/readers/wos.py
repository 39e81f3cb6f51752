"""Web of Science's plain text export. Its tab-delimited export has the same tags as columns."""

import re
from collections.abc import Iterator

from florilegium.formats.entries import CUT_SHORT, BadEntry, Entry, FieldMap, targets
from florilegium.formats.text import InputFile

WOS = FieldMap(
    "wos",
    targets(
        id="UT",
        kind="PT",
        label="DT",
        title="TI",
        abstract="AB",
        authors="AF AU",
        group="CA",
        editors="BE",
        affiliation="C1",
        orcid="OI",
        journal="SO JI J9",
        year="PY",
        date="PD",
        early_date="EA EY",
        volume="VL",
        issue="IS",
        pages="PS",
        first_page="BP",
        last_page="EP",
        article_number="AR",
        doi="DI",
        pmid="PM",
        number="SN EI BN",
        language="LA",
        publisher="PU",
        keywords="DE ID",
    ).get,
    frozenset(("CR", "NR", "TC", "Z9", "U1", "U2", "PI", "PA", "PG", "WC", "SC", "GA", "DA", "RP", "FU", "FX", "C3")),
)
_TAG = re.compile(r"\ufeff?([A-Z][A-Z0-9])(?: |$)(.*)")
_JOINERS = dict.fromkeys(("AU", "AF", "BE", "CA", "GP"), "; ") | dict.fromkeys(("AB", "C1", "CR"), "\n")


def read_wos(file: InputFile) -> Iterator[Entry | BadEntry]:
    entry = None
    for number, line in enumerate(file.text, 1):
        found = _TAG.match(line)
        if found is None:
            if entry and line.strip():
                tag, value = entry.fields[-1]
                entry.fields[-1] = (tag, value + _JOINERS.get(tag, " ") + line.strip())
        elif found[1] in ("PT", "ER"):
            if entry:
                yield read_wos_fallbacks(entry)
            entry = Entry(number, WOS, [("PT", found[2])]) if found[1] == "PT" else None
        elif entry:
            entry.fields.append((found[1], found[2]))
    if entry:
        yield BadEntry(entry.line, CUT_SHORT)


def read_wos_fallbacks(entry: Entry) -> Entry:
    """Take a PMID from a MEDLINE record's id, and a book's group author as the author of a work that has no other."""
    values = dict(entry.fields)
    if values.get("UT", "").startswith("MEDLINE:"):
        entry.fallbacks["pmid"] = values["UT"].removeprefix("MEDLINE:")
    if "GP" in values and values.keys().isdisjoint(("AU", "AF", "CA")):
        entry.fields = [("CA" if tag == "GP" else tag, value) for tag, value in entry.fields]
    return entry
