"""The terms of a query that ranking and highlighting use."""

from collections.abc import Iterator
from typing import NamedTuple

from florilegium.model.english import is_stop_word
from florilegium.model.query.algebra import children, conjuncts, walk
from florilegium.model.query.patterns import Pattern, pattern_of
from florilegium.model.query.tree import Concept, Node, Not, Or, Phrase, Term


class QueryTerm(NamedTuple):
    """A word, phrase or thesaurus concept of a query, which is scored as one unit."""

    own: tuple[Pattern, ...]  # the user's words
    alternatives: tuple[Pattern, ...] = ()
    title_only: bool = False


def query_terms(tree: Node) -> list[QueryTerm]:
    """List the terms sought in titles and abstracts, leaving out negated words, names and stop words."""
    return list(dict.fromkeys(_terms(tree)))


def is_disjunctive(tree: Node) -> bool:
    """Whether any one of three or more terms makes a match. The text then ranks better than a source's order."""
    return any(isinstance(part, Or) and len(query_terms(part)) > 2 for part in conjuncts(tree))


def _terms(node: Node) -> Iterator[QueryTerm]:
    if isinstance(node, Concept | Term | Phrase):
        original = node.original if isinstance(node, Concept) else node
        leaves = [leaf for leaf in walk(original) if isinstance(leaf, Term | Phrase) and _is_content_word(leaf)]
        if leaves:
            alternatives = node.alternatives if isinstance(node, Concept) else ()
            yield QueryTerm(
                tuple(map(pattern_of, leaves)), tuple(map(pattern_of, alternatives)), leaves[0].field == "title"
            )
    elif not isinstance(node, Not):
        for child in children(node):
            yield from _terms(child)


def _is_content_word(leaf: Term | Phrase) -> bool:
    if leaf.field not in (None, "title"):
        return False
    return isinstance(leaf, Phrase) or leaf.prefix or not is_stop_word(leaf.text)
