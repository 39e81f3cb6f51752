"""A search in Europe PMC's language."""

import re
from collections.abc import Sequence
from itertools import product
from string import ascii_uppercase

from florilegium.model.authors import author_query
from florilegium.model.documents import Plan, SearchRequest, Sort
from florilegium.model.errors import Unsupported
from florilegium.model.identifiers import normalise_doi, normalise_pmid
from florilegium.model.query.algebra import NOTHING, all_of, children, conjuncts, split, walk
from florilegium.model.query.tree import And, Concept, Everything, Identifier, Node, Not, Phrase, Term, Years
from florilegium.model.text import words

LONGEST_QUERY = 1499

# Each record is in one of these collections. NOT only takes matches away, so it needs them all to start from.
_COLLECTIONS = ("MED", "PMC", "PPR", "PAT", "AGR", "CBA", "CIT", "CTX", "ETH", "HIR", "NBK")
EVERY_RECORD = f"({' OR '.join(f'SRC:{name}' for name in _COLLECTIONS)})"

_FIELDS = {None: "", "title": "TITLE:", "author": "AUTH:", "journal": "JOURNAL:"}
_SORTS = {Sort.RELEVANCE: "", Sort.NEWEST: "PUB_YEAR desc", Sort.OLDEST: "PUB_YEAR asc"}
_SYNTAX = re.compile(r'["\\*?:“”]')
_RECORD_ID = re.compile(r"([A-Z]{3}):([A-Za-z0-9][\w.-]{0,60})", re.ASCII)
_PMCID = re.compile(r"PMC[0-9]{1,10}")
_LONGEST_DOI = 300


def plan_search(request: SearchRequest) -> Plan[str]:
    """The payload is the `sort` parameter."""
    negated = {below for node in walk(request.query) if isinstance(node, Not) for below in walk(node)}

    def can(node: Node) -> bool:
        if isinstance(node, Term) and node.field == "journal":
            return not node.prefix
        return not (_is_whole_name(node) and node in negated)

    parts = [(part, *split(part, can)) for part in conjuncts(request.query)]
    tree = all_of(sent for _, sent, _ in parts)
    left = [part for part, _, residual in parts if residual is not None or any(map(_is_whole_name, walk(part)))]
    if tree == NOTHING:
        raise Unsupported("The query excludes everything.")
    most = max((len(node.alternatives) for node in walk(tree) if isinstance(node, Concept)), default=0)
    for further_initials, kept in product((True, False), range(most, -1, -1)):
        writer = _Writer(kept, further_initials)
        if len(query := writer.written(tree, bare=True)) <= LONGEST_QUERY:
            if kept < most:
                writer.warnings[f"Its queries are short, so it got at most {kept} alternatives for each term."] = None
            return Plan(_SORTS[request.sort], query, tuple(writer.warnings), all_of(left) if left else None)
    raise Unsupported(f"It takes queries of up to {LONGEST_QUERY:,} characters. Use fewer terms.")


def by_identifier(identifier: Identifier) -> str:
    if identifier.scheme == "pmid":
        return f"(EXT_ID:{identifier.value} AND SRC:MED)"
    escaped = identifier.value.replace("\\", "\\\\").replace('"', '\\"')
    return f'DOI:"{escaped}"'


def by_id(given: str) -> tuple[str, str, str] | None:
    """For a source id, PMID, PMCID or DOI: its query, and the attribute and value by which its record is known."""
    if (found := _RECORD_ID.fullmatch(given)) and found[1] != "DOI":
        return f"(EXT_ID:{found[2]} AND SRC:{found[1]})", "source_id", given
    if _PMCID.fullmatch(given.upper()):
        return f"PMCID:{given.upper()}", "pmcid", given.upper()
    if pmid := normalise_pmid(given):
        return by_identifier(Identifier("pmid", pmid)), "pmid", pmid
    if (doi := normalise_doi(given)) and len(doi) <= _LONGEST_DOI:
        return by_identifier(Identifier("doi", doi)), "doi", doi
    return None


def _is_whole_name(node: Node) -> bool:
    return isinstance(node, Phrase) and node.field == "author" and len(node.text.replace(",", " ").split()) > 1


class _Writer:
    def __init__(self, alternatives: int, further_initials: bool) -> None:
        self.warnings: dict[str, None] = {}
        self._alternatives = alternatives
        self._further_initials = further_initials

    def written(self, node: Node, *, bare: bool = False) -> str:
        """Operators are never mixed within one pair of brackets, since Lucene gives them no precedence."""
        match node:
            case Everything():
                return EVERY_RECORD
            case Years(first, last):
                one = first is not None and first == last
                return f"PUB_YEAR:{first}" if one else f"PUB_YEAR:[{first or 0} TO {9999 if last is None else last}]"
            case Identifier():
                return by_identifier(node)
            case Term() | Phrase():
                parts = self._spellings(node)
            case And() | Not():
                members = conjuncts(node)
                wanted = " AND ".join(self.written(each) for each in members if not isinstance(each, Not))
                barred = (self.written(each.child) for each in members if isinstance(each, Not))
                text = " NOT ".join([wanted or EVERY_RECORD, *barred])
                return text if bare else f"({text})"
            case _:
                below = children(node)[: self._alternatives + 1 if isinstance(node, Concept) else None]
                parts = [self.written(child) for child in below]
        return " OR ".join(parts) if bare or len(parts) == 1 else f"({' OR '.join(parts)})"

    def _spellings(self, leaf: Term | Phrase) -> list[str]:
        field, parts = _FIELDS[leaf.field], words(leaf.text)
        if leaf.field == "journal":
            self.warnings["It may know a journal only by its whole title or abbreviation."] = None
        if isinstance(leaf, Term) and leaf.prefix:
            if len(parts) == 1:
                return [f"{field}{parts[0]}*"]
            self.warnings[f"It has no prefix in a phrase, so it matched the parts of `{leaf.text[:60]}*` apart."] = None
            return [f'({field}"{" ".join(parts[:-1])}" AND {field}{parts[-1]}*)']
        texts = self._author(leaf.text) if _is_whole_name(leaf) else [leaf.text]
        return list(dict.fromkeys(field + spelling for text in texts for spelling in _quoted(text)))

    def _author(self, typed: str) -> Sequence[str]:
        """Every record has an author's surname and initials, but many have no given names."""
        name = author_query(typed)
        if not all(reading.given and len(reading.given[0]) == 1 for reading in name.readings):
            return name.surnames
        names = [f"{reading.family} {reading.initials.upper()}" for reading in name.readings]
        if self._further_initials:  # Nothing in its manuals promises that "Li X" finds Li XY.
            return [each + letter for each in names for letter in ("", *ascii_uppercase)]
        self.warnings["It got authors' initials as they were typed, and may miss names that have more of them."] = None
        return names


def _quoted(text: str) -> list[str]:
    """As typed, and plain too where the index may not fold it: β-catenin, Müller."""
    if text.isascii() and text.isalnum() and text.upper() not in ("AND", "OR", "NOT", "TO"):
        return [text]
    typed = " ".join(_SYNTAX.sub(" ", text).split())
    return [f'"{each}"' for each in ([typed] if typed.isascii() else [typed, " ".join(words(text))])]
