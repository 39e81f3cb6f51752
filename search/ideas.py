"""What a query is about, as ranking and highlighting see it."""

from collections.abc import Iterator
from typing import NamedTuple

from florilegium.model.english import is_stop_word
from florilegium.model.query.algebra import children, conjuncts, walk
from florilegium.model.query.patterns import Pattern, pattern_of
from florilegium.model.query.tree import Concept, Node, Not, Or, Phrase, Term


class Idea(NamedTuple):
    own: tuple[Pattern, ...]  # the user's words
    alternatives: tuple[Pattern, ...] = ()
    title_only: bool = False


def ideas_of(tree: Node) -> list[Idea]:
    """What titles and abstracts are searched for: not negated words, names, or words such as "the"."""
    return list(dict.fromkeys(_ideas(tree)))


def is_loose(tree: Node) -> bool:
    """Whether any one of several ideas makes a match. A source's order then says less, and the text more."""
    return any(isinstance(part, Or) and len(ideas_of(part)) > 2 for part in conjuncts(tree))


def _ideas(node: Node) -> Iterator[Idea]:
    if isinstance(node, Concept | Term | Phrase):
        original = node.original if isinstance(node, Concept) else node
        leaves = [leaf for leaf in walk(original) if isinstance(leaf, Term | Phrase) and _telling(leaf)]
        if leaves:
            alternatives = node.alternatives if isinstance(node, Concept) else ()
            yield Idea(tuple(map(pattern_of, leaves)), tuple(map(pattern_of, alternatives)), leaves[0].field == "title")
    elif not isinstance(node, Not):
        for child in children(node):
            yield from _ideas(child)


def _telling(leaf: Term | Phrase) -> bool:
    if leaf.field not in (None, "title"):
        return False
    return isinstance(leaf, Phrase) or leaf.prefix or not is_stop_word(leaf.text)
