"""The parts of a query that Textpresso's metadata filters can take. Each filter binds one word or one phrase."""

import re
from typing import NamedTuple

from florilegium.adapters.textpresso import words
from florilegium.model.query.tree import Identifier, Node, Or, Phrase, Term, Years

# Every journal and list of authors is indexed between these two words.
MARKERS = ("BEGIN", "END")
_MAX_IDENTIFIERS = 300  # each takes up to three of Lucene's 1,024 clauses
_UNSAFE = re.compile(r'[^\x21-\x7e]|["\\]')


class Filter(NamedTuple):
    key: str
    value: str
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
    return [form for each in found for form in (spellings(each.value) if each.scheme == "doi" else [each.value])]


def spellings(accession: str) -> list[str]:
    """A slash is stored after a backslash, bare, or as an underscore, and each gives other tokens."""
    text = _UNSAFE.sub(";", accession)  # a space would be read as OR
    return list(dict.fromkeys(words.quoted(text.replace("/", slash)) for slash in (r"\\/", "/", "_")))


def _years(years: Years) -> Filter | None:
    """There are no ranges, and 2014-10-17 is one token, so only a prefix will do."""
    if years.first is None or years.last is None or not 1000 <= years.first <= years.last <= 9999:
        return None
    first, last = str(years.first), str(years.last)
    start = next(first[:length] for length in range(4, -1, -1) if first[:length] == last[:length])
    exact = years.last - years.first + 1 == 10 ** (4 - len(start))
    return Filter("year", f"{start}*", exact) if start else None


def _name(leaf: Term | Phrase) -> Filter | None:
    key, prefix = str(leaf.field), isinstance(leaf, Term) and leaf.prefix
    typed, warning = _family_name(leaf.text) if key == "author" else (leaf.text, None)
    text = words.in_ascii(typed)
    if text is None or not words.is_indexed(text) or (prefix and not text.isalnum()):
        return None
    if any(c.isalpha() and not c.isascii() for c in typed):
        if patterns := words.outline(typed):
            return Filter(key, max(patterns, key=len) + "*" * prefix, False, warning)
        return Filter(key, words.quoted(text) + "*" * prefix, False, f"It takes only ASCII, so the {key} is `{text}`.")
    parts = words.tokens(text.upper())
    marked = any(marker.lower().startswith(part) for marker in MARKERS for part in parts)
    exact = typed == leaf.text and not marked and not words.stop_words(text) and (key == "journal" or len(parts) == 1)
    return Filter(key, words.quoted(text) + "*" * prefix, exact, warning)


def _family_name(name: str) -> tuple[str, str | None]:
    """Authors are stored as "Family AB", so given names and initials would find nothing."""
    parts = name.partition(",")[0].replace(".", " ").split()
    whole = [part for part in parts if len(part) > 1 and not (part.isupper() and len(part) <= 3)] or parts[:1]
    if len(whole) < 2:
        return "".join(whole), None
    if "," in name or parts[-1] != whole[-1]:
        return whole[-1], None
    return whole[-1], f"Textpresso knows authors by family name, and `{whole[-1][:60]}` was taken for that."
