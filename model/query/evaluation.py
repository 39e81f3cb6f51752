"""Whether a record matches a query, as far as the record can tell."""

from collections.abc import Iterable, Iterator, Sequence

from florilegium.model.authors import author_query
from florilegium.model.query.algebra import children, walk
from florilegium.model.query.patterns import pattern_of
from florilegium.model.query.tree import And, Everything, Identifier, Node, Not, Phrase, Term, Years
from florilegium.model.records import Person, Record
from florilegium.model.text import spaced, unpunctuated


def evaluate(tree: Node, record: Record, *, whole_text: bool = False) -> bool | None:
    """True, False, or None where the answer depends on text that the record does not hold.

    A word with no field may stand in a full text that only the source has, so its absence proves nothing unless
    `whole_text` says that there is no more.
    """
    return _Evaluator(record, whole_text).value(tree)


def reads_any_text(tree: Node) -> bool:
    """Whether `evaluate` would look at the abstract."""
    return any(isinstance(node, Term | Phrase) and node.field is None for node in walk(tree))


class _Evaluator:
    def __init__(self, record: Record, whole_text: bool) -> None:
        self._record = record
        self._absent = False if whole_text else None
        self._texts: dict[str | None, str] = {}

    def value(self, node: Node) -> bool | None:
        record = self._record
        match node:
            case Everything():
                return True
            case Years(first, last):
                year = record.year
                return year is not None and (first is None or first <= year) and (last is None or year <= last)
            case Identifier(scheme, value):
                return value == (record.doi if scheme == "doi" else record.pmid)
            case Term() | Phrase():
                return self._holds(node) or (self._absent if node.field is None else False)
            case Not(child):
                inner = self.value(child)
                return None if inner is None else not inner
            case _:
                return combined(map(self.value, children(node)), decisive=not isinstance(node, And))

    def _holds(self, leaf: Term | Phrase) -> bool:
        if leaf.field == "author":
            return _has_author(self._record.authors, leaf)
        if leaf.field not in self._texts:
            # The bar keeps a phrase from running over from one part to the next.
            self._texts[leaf.field] = "".join(f" {unpunctuated(part)} |" for part in self._parts(leaf.field) if part)
        return pattern_of(leaf).count(self._texts[leaf.field]) > 0

    def _parts(self, field: str | None) -> Iterator[str | None]:
        record = self._record
        if field != "journal":
            yield record.title
        if field != "title":
            yield record.journal
        if field is None:
            yield record.abstract
            yield from (keyword.value for keyword in record.keywords)
            yield from (person.name for person in record.authors)


def combined(values: Iterable[bool | None], *, decisive: bool) -> bool | None:
    """Values joined by OR if `decisive` is True, or else by AND, where None is "unknown"."""
    result: bool | None = not decisive
    for value in values:
        if value is decisive:
            return decisive
        if value is None:
            result = None
    return result


def _has_author(authors: Sequence[Person], leaf: Term | Phrase) -> bool:
    if isinstance(leaf, Term) and leaf.prefix:
        start = spaced(leaf.text).rstrip()
        return any(start in spaced(person.name) for person in authors)
    return any(map(author_query(leaf.text).matches, authors))
