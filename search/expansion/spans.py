"""Finding the runs of words in a query that may be thesaurus terms."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from florilegium.model.query.tokens import tokenise
from florilegium.model.query.tree import And, Letter, Node, Or, Term
from florilegium.model.thesaurus import term_key
from florilegium.search.expansion.recognition import could_be_term

_MAX_WORDS = 8

NodePath = tuple[int, ...]  # the way down to a node, by the index of each child


class Span(NamedTuple):
    """A run of adjacent words: the children `start:stop` of the node at `parent`."""

    parent: NodePath
    start: int
    stop: int
    typed: str


class SpanFinder:
    """Lists a query's candidate spans, using the typed text to tell which words are adjacent."""

    def __init__(self, text: str) -> None:
        tokens = [token for token in tokenise(text, []) if token.kind != "field"]
        typed = [token.text for token in tokens if token.kind == "word"]
        self.alone = len(typed) == 1
        self._all_caps = len(typed) > 2 and "".join(typed).isupper()
        # The tree does not tell `heart attack` from `heart AND attack`, nor where a sentence ended; the text does.
        self._separators = {
            (term_key(left.text), term_key(right.text)): _separator(left.text)
            for left, right in pairwise(tokens)
            if left.kind == right.kind == "word"
        }

    def spans(self, node: Node, path: NodePath = ()) -> Iterator[Span]:
        """Yield the spans in a tree, except under NOT, where a synonym would remove results that the user wants."""
        if isinstance(node, And | Or):
            for index, child in enumerate(node.children):
                yield from self.spans(child, (*path, index))
                yield from self._starting_at(node.children, index, path)

    def _starting_at(self, children: Sequence[Node], start: int, path: NodePath) -> Iterator[Span]:
        typed, last = "", None
        for stop, node in enumerate(children[start : start + _MAX_WORDS], start + 1):
            child = Term(node.letter, node.field) if isinstance(node, Letter) else node
            if not isinstance(child, Term) or child.prefix or child.field not in (None, "title"):
                return
            if last is not None:
                separator = self._separators.get((term_key(last.text), term_key(child.text)))
                if separator is None or child.field != last.field:
                    return
                typed = typed.rstrip(".,") + separator
            typed, last = typed + child.text, child
            if could_be_term(typed, alone=self.alone, all_caps=self._all_caps):
                yield Span(path, start, stop, typed)


def _separator(word: str) -> str | None:
    if word.endswith("."):
        return ". " if len(word) <= 3 else None  # "C. elegans" and "St. Louis" go on; a sentence ends
    return None if word.endswith((";", ":", "?", "!")) else ", " if word.endswith(",") else " "


def longest(spans: Sequence[Span], named: Mapping[str, object]) -> list[Span]:
    """Choose the recognised spans that are not overlapped by a longer one. Of two equally long, the first wins."""
    taken: set[NodePath] = set()
    chosen = []
    for span in sorted((span for span in spans if span.typed in named), key=lambda span: span.start - span.stop):
        paths = {(*span.parent, index) for index in range(span.start, span.stop)}
        if taken.isdisjoint(paths):
            taken |= paths
            chosen.append(span)
    return sorted(chosen, key=lambda span: (*span.parent, span.start))
