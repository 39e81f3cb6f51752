"""Writes an entry as Dialog's XML."""

from collections.abc import Iterable
from xml.sax.saxutils import escape, quoteattr

from florilegium.sandbox.thesaurus.vocabulary import Heading, Vocabulary, parent

PRODUCT = "medline2018_en"
_QUALIFIERS = "medline2018_qualifiers_en"
_ROOT = '<term ord="0">thesaurus_root</term>'


def element(tag: str, text: object, **attributes: object) -> str:
    written = "".join(f" {key}={quoteattr(str(value))}" for key, value in attributes.items() if value)
    return f"<{tag}{written}>{escape(str(text))}</{tag}>"


def container(tag: str, children: Iterable[str]) -> str:
    """Dialog leaves out a container that would be empty."""
    content = "".join(children)
    return f"<{tag}>{content}</{tag}>" if content else ""


def entry(vocabulary: Vocabulary, head: str) -> str:
    heading, ordinal = vocabulary.heading_of[head], vocabulary.ordinal(head)
    identifier = element("id", f"{PRODUCT}_{ordinal}", product=PRODUCT, ord=ordinal)
    if head == heading.name:
        return container("entry", [identifier, *_heading(vocabulary, heading)])
    return container("entry", [identifier, element("head", head), _terms(vocabulary, "use", [heading.name])])


def _heading(vocabulary: Vocabulary, heading: Heading) -> list[str]:
    positions = heading.tree_numbers
    above = {vocabulary.at[up].name for up in map(parent, positions) if up in vocabulary.at}
    root = [_ROOT] if any(not parent(position) for position in positions) else []
    # A child is listed once for each tree that it shares with the heading, under the heading's own number.
    below = sorted((name, position) for position in positions for name in vocabulary.children.get(position, ()))
    return [
        element("head", heading.name, alt=heading.alt),
        container("paths", (_path(vocabulary, position) for position in positions)),
        container("broader", [*root, *(_term(vocabulary, name) for name in sorted(above))]),
        container("narrower", (_term(vocabulary, name, _dotted(position)) for name, position in below)),
        _terms(vocabulary, "related", (name for name in heading.related if name in vocabulary.heading_of)),
        _terms(vocabulary, "useFor", sorted({synonym.term for synonym in heading.entry_terms})),
        *(element("scopeNote", note) for note in heading.scope_notes),
        *(element("historicalNote", note) for note in heading.historical_notes),
        *(element("classificationCode", code) for code in heading.classification_codes),
        *(element("editorialCode", code) for code in heading.editorial_codes),
        container(
            "allowableQualifiers",
            (
                element("term", name, ord=number, product=_QUALIFIERS, alt=alt)
                for number, alt, name in heading.qualifiers
            ),
        ),
        element("creationYear", heading.creation_year) if heading.creation_year else "",
        *(element("note", note) for note in heading.notes),
    ]


def _term(vocabulary: Vocabulary, head: str, tree_number: str = "") -> str:
    return element("term", head, ord=vocabulary.ordinal(head), tn=tree_number)


def _terms(vocabulary: Vocabulary, tag: str, heads: Iterable[str]) -> str:
    return container(tag, (_term(vocabulary, head) for head in heads))


def _path(vocabulary: Vocabulary, position: str) -> str:
    steps, number = "", quoteattr(_dotted(position))
    while position := parent(position):
        if position in vocabulary.at:
            steps = _term(vocabulary, vocabulary.at[position].name) + steps
    return f"<path tn={number}>{steps}</path>" if steps else f"<path tn={number}/>"


def _dotted(position: str) -> str:
    return f"{position[0]}.{position[1:]}".rstrip(".")
