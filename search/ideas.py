"""What a query is about, as ranking and highlighting see it."""

from collections.abc import Iterator
from typing import NamedTuple

from florilegium.model.query.algebra import children, walk
from florilegium.model.query.patterns import Pattern, pattern_of
from florilegium.model.query.tree import Concept, Node, Not, Phrase, Term

_FUNCTION_WORDS = (
    "a an and any are as at be been between by can do does for from has have how if in into is it its not of on or "
    "than that the their there these this to was were what when where which who why with"
)
_STOP_WORDS = frozenset(_FUNCTION_WORDS.split())


class Idea(NamedTuple):
    own: tuple[Pattern, ...]  # the user's words
    alternatives: tuple[Pattern, ...] = ()
    title_only: bool = False


def ideas_of(tree: Node) -> list[Idea]:
    """What titles and abstracts are searched for: not negated words, names, or words such as "the"."""
    return list(dict.fromkeys(_ideas(tree)))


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
    # Capitals make a name of a common word: WHO, vitamin A.
    return isinstance(leaf, Phrase) or leaf.prefix or leaf.text.isupper() or leaf.text.lower() not in _STOP_WORDS
