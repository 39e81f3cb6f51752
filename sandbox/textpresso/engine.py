"""Searches documents or their sentences."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from florilegium.sandbox.errors import Crash
from florilegium.sandbox.index import Analyser, Field, Scores, best_first, whole
from florilegium.sandbox.lucene import QueryError, Syntax, run_query
from florilegium.sandbox.papers import Paper
from florilegium.sandbox.textpresso.analyser import analyse, analyse_keeping_case
from florilegium.sandbox.textpresso.documents import SUPPLEMENTS, WORM, Document, Form, categories_in
from florilegium.sandbox.textpresso.query import Query

_METADATA = {"year": "year", "accession": "accession", "type": "doc_type", "author": "author", "journal": "journal"}


class Hit(NamedTuple):
    """One document that matches a search."""

    document: Document
    corpus: str
    score: float
    sentences: Sequence[str]


class Engine:
    """A search engine over documents and their sentences."""

    def __init__(self, papers: Sequence[Paper], form: Form, ascii_metadata: bool) -> None:
        self.documents = [Document(paper, number, form, ascii_metadata) for number, paper in enumerate(papers, 1)]
        self._fields = {False: self._index(analyse), True: self._index(analyse_keeping_case)}
        self._fields[False]["fulltext"].build()
        self._warm = False

    def warm(self) -> None:
        """Builds the indexes of all but the rare searches, by case or category, which would triple the time."""
        for name, field in self._fields[False].items():
            if not name.endswith("_cat"):
                field.build()
        self._warm = True

    def is_ready_for(self, query: Query) -> bool:
        return self._warm and not query.case_sensitive and not query.categories

    @cached_property
    def sentences(self) -> list[tuple[int, str]]:
        """Each sentence, after the row of its document."""
        return [(row, text) for row, document in enumerate(self.documents) for text in document.sentences]

    def search(self, query: Query, *, grouped: bool, supplements: bool) -> list[Hit]:
        scores = self._scores(query, grouped)
        matched: dict[int, list[str]] = {}
        if query.field == "sentence":
            by_sentence, scores = scores, {}
            for position in sorted(by_sentence):
                row, text = self.sentences[position]
                scores[row] = scores.get(row, 0.0) + by_sentence[position]
                matched.setdefault(row, []).append(text)
        hits = []
        for row in best_first(scores):
            document = self.documents[row]
            hits.append(Hit(document, document.corpus, scores[row], matched.get(row, ())))
            if supplements and document.corpus == WORM:
                hits.append(hits[-1]._replace(corpus=SUPPLEMENTS))
        if query.sort_by_year:
            hits.sort(key=lambda hit: hit.document.year, reverse=True)
        return [hit for hit in hits if hit.corpus in query.corpora] if query.corpora else hits

    def _scores(self, query: Query, grouped: bool) -> Scores:
        text = query.lucene(grouped=grouped)
        corpora = " OR ".join(f'corpus:"BG{name}ED"' for name in query.corpora)
        if not (text + corpora).isascii():
            raise Crash
        if not text:
            raise QueryError("There are no search terms")
        view = _View(self, self._fields[query.case_sensitive], query.field == "sentence")
        syntax = Syntax(version=3, max_clauses=1024)
        if corpora:  # The names are not escaped, so one may fail to parse.
            run_query(corpora, query.field, view, syntax)
        scores = run_query(f"({text})", query.field, view, syntax)
        # With no word left, only the corpus filter remains.
        return view.everything() if scores is None else scores

    def _index(self, analyser: Analyser) -> dict[str, Field]:
        documents = self.documents

        def metadata(key: str) -> Field:
            form = "BEGIN {} END" if key in ("author", "journal") else "{}"
            return Field(([form.format(document.summary[key])] for document in documents), analyser)

        return {
            "fulltext": Field((document.paper.passages for document in documents), analyser),
            "title": Field(([document.summary["title"]] for document in documents), analyser),
            "abstract": Field(([document.abstract] for document in documents), analyser),
            "sentence": Field(([text] for document in documents for text in document.sentences), analyser),
            "fulltext_cat": Field((categories_in(document.fulltext) for document in documents), _category),
            "sentence_cat": Field((categories_in(text) for each in documents for text in each.sentences), _category),
            **{name: metadata(key) for name, key in _METADATA.items()},
        }


def _category(name: str) -> list[str]:
    return whole("_".join(name.lower().split()))


@dataclass
class _View:
    """The index as one search sees it: its rows are documents, or else sentences that carry their metadata."""

    engine: Engine
    fields: dict[str, Field]
    by_sentence: bool

    def analyse(self, field: str, text: str) -> list[str]:
        return self.fields.get(field, self.fields["fulltext"]).analyse(text)

    def phrase(self, field: str, tokens: Sequence[str], slop: int) -> Scores:
        return self._find(field, lambda index: index.phrase(tokens, slop))

    def where(self, field: str, accepts: Callable[[str], object]) -> Scores:
        return self._find(field, lambda index: index.where(accepts))

    def everything(self) -> Scores:
        return dict.fromkeys(range(len(self.engine.sentences if self.by_sentence else self.engine.documents)), 1.0)

    def _find(self, field: str, search: Callable[[Field], Scores]) -> Scores:
        if self.by_sentence and field in _METADATA:
            found = search(self.fields[field])
            return {position: found[row] for position, (row, _) in enumerate(self.engine.sentences) if row in found}
        if field not in self.fields or field.startswith("sentence") != self.by_sentence:
            return {}
        return search(self.fields[field])
