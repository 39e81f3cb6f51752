"""Searching metadata from which Textpresso's indexer has removed every character outside ASCII.

It deletes them, so that Müller is stored as `Mller`. In PubMed Central's records they become spaces, as in `M ller`.
Names, journals, titles and abstracts are stored so; the full text is not.
"""

import re
import unicodedata

from msgspec.structs import replace

from florilegium.model.query.algebra import all_of, any_of, children, negate, walk
from florilegium.model.query.tree import And, Node, Not, Phrase, Term

_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_INNER_APOSTROPHE = re.compile(r"(?<=\w)'(?=\w)")
_INNER_HYPHEN = re.compile(r"(?<=[A-Za-z]{2})-(?=[A-Za-z]{2})")
_TWO_LETTERS = re.compile(r"[A-Za-z0-9]{2}")
_ACTIVE = re.compile(r'["\\\x00-\x20\x7f]+')


def stored_forms(text: str) -> list[str]:
    """What the indexer may have made of a text, where that differs from it and still holds a word.

    A typed apostrophe may stand for a curly one, which is lost too.
    """
    written = _INNER_APOSTROPHE.sub("’", unicodedata.normalize("NFC", text))
    if written.isascii():
        return []
    forms = (_ACTIVE.sub(" ", _NOT_ASCII.sub(gap, written)).strip(" -") for gap in ("", " "))
    return [form for form in dict.fromkeys(forms) if _TWO_LETTERS.search(form)]


def with_stored_forms(node: Node) -> Node:
    """The query with each word of a field also in its stored forms, for the gateway's own check."""
    if isinstance(node, Term | Phrase):
        if node.field is None:
            return node
        forms = stored_forms(node.text)
        if node.field == "title" and _INNER_HYPHEN.search(node.text):  # the title may have had an en dash there
            forms += stored_forms(_INNER_HYPHEN.sub("–", node.text))[:1]
        return any_of([node, *(leaf_with_text(node, form) for form in dict.fromkeys(forms))])
    if isinstance(node, Not):
        return negate(with_stored_forms(node.child))
    if not any(isinstance(each, Term | Phrase) and each.field for each in walk(node)):
        return node
    return (all_of if isinstance(node, And) else any_of)(map(with_stored_forms, children(node)))


def leaf_with_text(leaf: Term | Phrase, text: str) -> Term | Phrase:
    """The same condition on another text. A term cannot hold a space."""
    if isinstance(leaf, Term) and " " in text:
        return replace(leaf, text="-".join(text.split()))
    return replace(leaf, text=text)


def lost_letter_warnings(tree: Node) -> list[str]:
    """A warning if a word of a field has letters that the index lacks, since other words then look the same."""
    for leaf in walk(tree):
        if isinstance(leaf, Term | Phrase) and leaf.field and any(not c.isascii() and c.isalnum() for c in leaf.text):
            forms = stored_forms(leaf.text)
            outcome = f"was also matched as `{forms[0][:60]}`" if forms else "may miss its matches"
            return [f"Textpresso drops letters outside ASCII from names and titles, so `{leaf.text[:60]}` {outcome}."]
    return []
