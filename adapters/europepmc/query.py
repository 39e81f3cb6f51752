"""A search in Europe PMC's language."""

import re

from florilegium.adapters.boolean import SLOT, Syntax, quoted, translate
from florilegium.model.documents import Plan, SearchRequest, Sort
from florilegium.model.identifiers import normalise_doi, normalise_pmid
from florilegium.model.query.tree import Term

LONGEST_QUERY = 1499

# Each record is in one of these collections. NOT only takes matches away, so it needs them all to start from.
_COLLECTIONS = ("MED", "PMC", "PPR", "PAT", "AGR", "CBA", "CIT", "CTX", "ETH", "HIR", "NBK")
EVERY_RECORD = f"({' OR '.join(f'SRC:{name}' for name in _COLLECTIONS)})"

_SORTS = {Sort.RELEVANCE: "", Sort.NEWEST: "PUB_YEAR desc", Sort.OLDEST: "PUB_YEAR asc"}
_RECORD_ID = re.compile(r"([A-Z]{3}):([A-Za-z0-9][\w.-]{0,60})", re.ASCII)
_PMCID = re.compile(r"PMC[0-9]{1,10}")
_LONGEST_DOI = 300
_SYNTAX = Syntax(
    fields={None: SLOT, "title": f"TITLE:{SLOT}", "author": f"AUTH:{SLOT}", "journal": f"JOURNAL:{SLOT}"}
    | {"year": f"PUB_YEAR:{SLOT}", "doi": f"DOI:{SLOT}", "pmid": f"(EXT_ID:{SLOT} AND SRC:MED)"},
    warnings={"journal": "It may know a journal only by its whole title or abbreviation."},
    accepts=lambda leaf: not (isinstance(leaf, Term) and leaf.field == "journal" and leaf.prefix),
    and_not=" NOT ",
    everything=EVERY_RECORD,
    bare_word="(?!(?i:AND|OR|NOT|TO)$)[A-Za-z0-9]+",
    clean=lambda text: " ".join(re.sub(r'["\\*?:“”]', " ", text).split()),
    single_year=True,
    identifier=lambda leaf: leaf.value if leaf.scheme == "pmid" else quoted(leaf.value),
    authors="initials",
    max_length=LONGEST_QUERY,
)


def plan_search(request: SearchRequest) -> Plan[str]:
    """The plan for a search. Its payload is the `sort` parameter."""
    text, residual, warnings = translate(request.query, _SYNTAX)
    return Plan(_SORTS[request.sort], text or EVERY_RECORD, warnings, residual)


def by_id(given: str) -> tuple[str, str, str] | None:
    """For a source id, PMID, PMCID or DOI: its query, and the attribute and value by which its record is known."""
    if (found := _RECORD_ID.fullmatch(given)) and found[1] != "DOI":
        return f"(EXT_ID:{found[2]} AND SRC:{found[1]})", "source_id", given
    if _PMCID.fullmatch(given.upper()):
        return f"PMCID:{given.upper()}", "pmcid", given.upper()
    if pmid := normalise_pmid(given):
        return f"(EXT_ID:{pmid} AND SRC:MED)", "pmid", pmid
    if (doi := normalise_doi(given)) and len(doi) <= _LONGEST_DOI:
        return f"DOI:{quoted(doi)}", "doi", doi
    return None
