"""What searching and ranking need of a full-text index."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from math import log
from typing import Any, Protocol

from sqlalchemy import Connection, Select

from florilegium.library.documents.expressions import Expression, Run
from florilegium.library.documents.tokens import Tokens

# BM25's constants, as FTS5 has them built in.
K1 = 1.2
B = 0.75

Weights = Mapping[str, float]  # what one occurrence counts for, by column


def inverse_frequency(frequency: int, works: int) -> float:
    """BM25's inverse document frequency, as FTS5 computes it."""
    value = log((works - frequency + 0.5) / (frequency + 0.5))
    return value if value > 0 else 1e-6


class Index(Protocol):
    """A full-text index of works. SQLite and PostgreSQL each have an implementation."""

    def add(self, connection: Connection, entries: Sequence[tuple[int, Tokens]]) -> None: ...

    def remove(self, connection: Connection, ids: Collection[int]) -> None: ...

    def size(self, connection: Connection) -> int: ...

    def matching(self, expression: Expression) -> Select[Any]:
        """A query for the matching works, with the one column `id`."""

    def ids(self, connection: Connection, expression: Expression) -> list[int]: ...

    def counts(
        self, connection: Connection, expressions: Sequence[Expression], at_most: int | None = None
    ) -> list[int]:
        """The number of matches of each expression. Counting stops at `at_most`."""

    def scores(
        self, connection: Connection, run: Run, weights: Weights, idf: float, within: Collection[int] | None
    ) -> Iterable[tuple[int, float]]:
        """The BM25 score of one run in each work that holds it, among `within` if that is given."""

    def best(
        self, connection: Connection, expression: Expression, weights: Weights, limit: int
    ) -> list[tuple[int, float]] | None:
        """The best matches by the plain sum of their runs' scores, or None if the database cannot rank so."""
