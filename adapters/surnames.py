"""Searching by author in a source whose order of names, and way with initials, is not known."""

from florilegium.model.authors import author_query
from florilegium.model.query.algebra import NOTHING, all_of, any_of, children, negate
from florilegium.model.query.tree import And, Node, Not, Phrase, Term


def by_surnames(node: Node, *, wider: bool = True) -> Node:
    """A superset of the query that asks for surnames alone. If it differs, the gateway must check the query itself."""
    if isinstance(node, Term | Phrase):
        if node.field != "author" or (isinstance(node, Term) and node.prefix):
            return node
        surnames = author_query(node.text).surnames
        if isinstance(node, Term) and surnames == (node.text,):
            return node
        # Under a NOT, a surname alone would exclude the namesakes too.
        return any_of(Term(surname, "author") for surname in surnames) if wider else NOTHING
    below = children(node)
    changed = tuple(by_surnames(child, wider=wider != isinstance(node, Not)) for child in below)
    if changed == tuple(below):
        return node
    if isinstance(node, Not):
        return negate(changed[0])
    return all_of(changed) if isinstance(node, And) else any_of(changed)
