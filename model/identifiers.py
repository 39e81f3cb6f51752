"""DOIs, PMIDs, ORCIDs and years in their one spelling."""

import re
from urllib.parse import unquote

_DOI = re.compile(r"10\.\d{4,9}(?:\.\d+)*/\S+")
_PMID = re.compile(r"(?:pmid:?\s*|https?://\S*pubmed\S*?/)?0*([1-9][0-9]{0,8})/?", re.IGNORECASE)
_ORCID = re.compile(r"([0-9]{4})-?([0-9]{4})-?([0-9]{4})-?([0-9]{3}[0-9X])", re.IGNORECASE)
_YEAR = re.compile(r"(?<![0-9])(1[0-9]{3}|20[0-9]{2})(?![0-9])")
_OPENERS = {")": "(", "]": "[", "}": "{", ">": "<"}


def normalise_doi(text: str | None) -> str | None:
    """The first DOI in `text`, bare and in lower case."""
    if not text:
        return None
    found = _DOI.search(unquote(text) if "%" in text else text)
    if found is None:
        return None
    doi = found[0].lower()
    # A DOI may hold brackets; only an unpaired one at the end is the sentence's.
    while (last := doi[-1]) in ".,;:\"'”’" or (last in _OPENERS and doi.count(last) > doi.count(_OPENERS[last])):
        doi = doi[:-1]
    return None if doi.partition("/")[2] == "" else doi


def normalise_pmid(text: str | None) -> str | None:
    found = _PMID.fullmatch(text.strip()) if text else None
    return found[1] if found else None


def normalise_orcid(text: str | None) -> str | None:
    found = _ORCID.search(text) if text else None
    return "-".join(found.groups()).upper() if found else None


def find_year(text: str | None) -> int | None:
    found = _YEAR.search(text) if text else None
    return int(found[1]) if found else None
