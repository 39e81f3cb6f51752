"""The stretches of a query that may be thesaurus terms."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from florilegium.model.query.tokens import tokenise
from florilegium.model.query.tree import And, Letter, Node, Or, Term
from florilegium.model.thesaurus import term_key
from florilegium.search.expansion.recognition import could_name

_MOST_WORDS = 8

Place = tuple[int, ...]  # the way down to a node, by the index of each child


class Span(NamedTuple):
    """The children `start:stop` of the node at `parent`."""

    parent: Place
    start: int
    stop: int
    typed: str


class SpanFinder:
    def __init__(self, text: str) -> None:
        tokens = [token for token in tokenise(text, []) if token.kind != "field"]
        typed = [token.text for token in tokens if token.kind == "word"]
        self.alone = len(typed) == 1
        self._shouted = len(typed) > 2 and "".join(typed).isupper()
        # The tree does not tell `heart attack` from `heart AND attack`, nor where a sentence ended; the text does.
        self._joints = {
            (term_key(left.text), term_key(right.text)): _joint(left.text)
            for left, right in pairwise(tokens)
            if left.kind == right.kind == "word"
        }

    def spans(self, node: Node, place: Place = ()) -> Iterator[Span]:
        """None under NOT: a loose synonym there would take away results that the user's own words keep."""
        if isinstance(node, And | Or):
            for index, child in enumerate(node.children):
                yield from self.spans(child, (*place, index))
                yield from self._starting_at(node.children, index, place)

    def _starting_at(self, children: Sequence[Node], start: int, place: Place) -> Iterator[Span]:
        typed, last = "", None
        for stop, node in enumerate(children[start : start + _MOST_WORDS], start + 1):
            child = Term(node.letter, node.field) if isinstance(node, Letter) else node
            if not isinstance(child, Term) or child.prefix or child.field not in (None, "title"):
                return
            if last is not None:
                joint = self._joints.get((term_key(last.text), term_key(child.text)))
                if joint is None or child.field != last.field:
                    return
                typed = typed.rstrip(".,") + joint
            typed, last = typed + child.text, child
            if could_name(typed, alone=self.alone, shouted=self._shouted):
                yield Span(place, start, stop, typed)


def _joint(word: str) -> str | None:
    if word.endswith("."):
        return ". " if len(word) <= 3 else None  # "C. elegans" and "St. Louis" go on; a sentence ends
    return None if word.endswith((";", ":", "?", "!")) else ", " if word.endswith(",") else " "


def longest(spans: Sequence[Span], named: Mapping[str, object]) -> list[Span]:
    """The named spans that no longer one overlaps, in the query's order. Of two as long, the first wins."""
    taken: set[Place] = set()
    chosen = []
    for span in sorted((span for span in spans if span.typed in named), key=lambda span: span.start - span.stop):
        places = {(*span.parent, index) for index in range(span.start, span.stop)}
        if taken.isdisjoint(places):
            taken |= places
            chosen.append(span)
    return sorted(chosen, key=lambda span: (*span.parent, span.start))
