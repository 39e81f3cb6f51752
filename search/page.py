"""One page of documents, as `DocumentConnection` serves it. What a client does not select is never worked out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from florilegium.model.query.rendering import render
from florilegium.model.query.tree import Node
from florilegium.model.records import Record
from florilegium.search.facets import Facets, Holding
from florilegium.search.highlights import TextSegment, segments
from florilegium.search.ideas import Idea, ideas_of
from florilegium.search.reports import SourceReport


@dataclass
class DocumentPage:
    """Any list of documents can be one: `cursor_after(n)` gives the cursor that follows the first n of `nodes`."""

    nodes: Sequence[Record]
    cursor_after: Callable[[int], str]
    has_next_page: bool
    has_previous_page: bool = False
    total_count: int | None = None
    total_is_exact: bool = True
    reports: Sequence[SourceReport] = ()
    expansions: Sequence[object] = ()
    warnings: Sequence[str] = ()
    query: Node | None = None
    expanded_query: Node | None = None
    scores: Sequence[float | None] = ()
    count_facets: Callable[[], Facets] | None = None
    resumable: bool = False  # it has an `end_cursor` even when it is empty

    @property
    def page_info(self) -> "DocumentPage":
        return self

    @property
    def parsed_query(self) -> str | None:
        return None if self.query is None else render(self.query)

    @property
    def start_cursor(self) -> str | None:
        return self.cursor_after(1) if self.nodes else None

    @cached_property
    def end_cursor(self) -> str | None:
        return self.cursor_after(len(self.nodes)) if self.nodes or self.resumable else None

    @property
    def edges(self) -> "list[DocumentEdge]":
        return [DocumentEdge(node, self, at) for at, node in enumerate(self.nodes)]

    @cached_property
    def facets(self) -> Facets:
        if self.count_facets is not None:
            return self.count_facets()
        whole = not self.has_next_page and not self.has_previous_page
        return Facets([Holding(node, [node.source]) for node in self.nodes], whole)

    @cached_property
    def ideas(self) -> list[Idea]:
        return [] if self.expanded_query is None else ideas_of(self.expanded_query)


@dataclass(slots=True)
class DocumentEdge:
    node: Record
    page: DocumentPage
    at: int

    @property
    def cursor(self) -> str:
        return self.page.cursor_after(self.at + 1)

    @property
    def score(self) -> float | None:
        return self.page.scores[self.at] if self.page.scores else None

    @property
    def title_segments(self) -> list[TextSegment]:
        return segments(self.node.title, (p for idea in self.page.ideas for p in (*idea.own, *idea.alternatives)))

    @property
    def abstract_segments(self) -> list[TextSegment]:
        ideas = (idea for idea in self.page.ideas if not idea.title_only)
        return segments(self.node.abstract, (p for idea in ideas for p in (*idea.own, *idea.alternatives)))
