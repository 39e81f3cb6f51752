"""The parts of a query that Textpresso's metadata filters can take. Each filter binds one word or one phrase."""

from typing import NamedTuple

from florilegium.adapters.textpresso import words
from florilegium.adapters.textpresso.accessions import index_terms
from florilegium.adapters.textpresso.lost_characters import stored_forms
from florilegium.model.authors import author_query
from florilegium.model.query.tree import Identifier, Node, Or, Phrase, Term, Years

# Every journal and list of authors is indexed between these two words.
MARKERS = ("BEGIN", "END")
_MAX_IDENTIFIERS = 300  # each takes up to three of Lucene's 1,024 clauses


class Filter(NamedTuple):
    """One key of Textpresso's query. It has no OR, so each of several values takes a search of its own."""

    key: str
    values: tuple[str, ...]
    exact: bool  # or else it lets more through
    warning: str | None = None


def filter_of(node: Node) -> Filter | None:
    if isinstance(node, Years):
        return _years(node)
    if isinstance(node, Term | Phrase) and node.field in ("author", "journal"):
        return _name(node)
    return None


def accessions_of(node: Node) -> list[str]:
    """What to look for, if the node is an identifier or a choice of them."""
    members = node.children if isinstance(node, Or) else (node,)
    found = [member for member in members if isinstance(member, Identifier)]
    if len(found) < len(members) or len(found) > _MAX_IDENTIFIERS:
        return []
    return [form for each in found for form in (index_terms(each.value) if each.scheme == "doi" else [each.value])]


def _years(years: Years) -> Filter | None:
    """There are no ranges, and 2014-10-17 is one token, so only a prefix will do."""
    if years.first is None or years.last is None or not 1000 <= years.first <= years.last <= 9999:
        return None
    first, last = str(years.first), str(years.last)
    start = next(first[:length] for length in range(4, -1, -1) if first[:length] == last[:length])
    exact = years.last - years.first + 1 == 10 ** (4 - len(start))
    return Filter("year", (f"{start}*",), exact) if start else None


def _name(leaf: Term | Phrase) -> Filter | None:
    """Most records give authors as "Family AB", so only a word that may be the family name is sent."""
    key, prefix = str(leaf.field), isinstance(leaf, Term) and leaf.prefix
    names = author_query(leaf.text).surnames if key == "author" and not prefix else (leaf.text,)
    forms = {name: _forms(name, prefix) for name in names}
    values = tuple(dict.fromkeys(words.quoted(form) + "*" * prefix for name in names for form in forms[name]))
    if not values:
        return None
    if missed := [name for name in names if not forms[name]]:
        return Filter(key, values, False, f"Textpresso cannot search for `{missed[0][:60]}` as a family name.")
    parts = words.tokens(leaf.text)
    marked = any(marker.lower().startswith(part) for marker in MARKERS for part in parts)
    as_typed = len(values) == 1 and forms.get(leaf.text) == [leaf.text]
    exact = as_typed and not marked and not words.stop_words(leaf.text) and (key == "journal" or len(parts) == 1)
    return Filter(key, values, exact)


def _forms(name: str, prefix: bool) -> list[str]:
    """The searchable spellings under which the index may hold a name."""
    forms = [words.in_ascii(name) or "", *stored_forms(name)]
    if "&" in forms[0]:
        forms.append(forms[0].replace("&", "&amp;"))  # as PubMed Central's XML has it
    return [form for form in forms if words.is_indexed(form) and (form.isalnum() or not prefix)]
