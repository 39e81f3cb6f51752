"""Searches and sorts Summa's records."""

import re
from collections.abc import Callable, Sequence

from florilegium.sandbox.index import Field, Scores, best_first, whole, words
from florilegium.sandbox.lucene import Syntax, run_query
from florilegium.sandbox.papers import Corpus, Paper
from florilegium.sandbox.summa.records import RELEVANCE, Hit, Options, record_id

# Field names and sort keys depend on each installation's index.
_ALIASES = {
    "main_titel": "title",
    "ti": "title",
    "author_normalised": "author",
    "au": "author",
    "lsubject": "keyword",
    "subject": "keyword",
    "su": "keyword",
    "py": "year",
}
_SORT_VALUES: dict[str, Callable[[Paper], str]] = {
    "sort_title": lambda paper: paper.title.lower(),
    # Both hold the plain year. They differ in where the undated go: last, if `sort_year_desc` is reversed.
    "sort_year_asc": lambda paper: f"{paper.year or 9999:04}",
    "sort_year_desc": lambda paper: f"{paper.year or 0:04}",
}


class Engine:
    """A search engine with Summa's fields and sort keys."""

    def __init__(self, corpus: Corpus) -> None:
        self._papers = corpus.papers
        self._fields = {
            **corpus.fields,
            **{alias: corpus.fields[name] for alias, name in _ALIASES.items()},
            "recordID": Field(([record_id(row)] for row in range(len(self._papers))), whole),
        }
        self._absent = Field([], words)
        self._fields["recordID"].build()

    def search(self, query: str, options: Options) -> Scores | None:
        """None for an empty query. A leading `<:...:>` is taken as options, and is not searched for."""
        query = re.sub("^<:.*?:>", "", query).strip()
        if not query:
            return None
        syntax = Syntax(version=4, max_clauses=10_000, default_and=options.default_operator == "AND")
        return run_query("*:*" if query == "*" else query, "text", self, syntax) or {}

    def page(self, scores: Scores, start: int, count: int, key: str = RELEVANCE, reverse: bool = False) -> list[Hit]:
        papers, value = self._papers, _SORT_VALUES.get(key)
        if key in (RELEVANCE, ""):
            rows = best_first(scores)  # Lucene ignores `reverse` here
        elif value:
            rows = sorted(sorted(scores), key=lambda row: value(papers[row]), reverse=reverse)
        else:
            rows = sorted(scores)  # no record has a value for an unknown key, so all tie
        return [
            Hit(row, papers[row], scores[row], value(papers[row]) if value else None)
            for row in rows[start : start + count]
        ]

    def years(self, scores: Scores) -> list[int]:
        return [year for row in scores if (year := self._papers[row].year)]

    def analyse(self, field: str, text: str) -> list[str]:
        return self._fields.get(field, self._absent).analyse(text)

    def phrase(self, field: str, tokens: Sequence[str], slop: int) -> Scores:
        return self._fields.get(field, self._absent).phrase(tokens, slop)

    def where(self, field: str, accepts: Callable[[str], object]) -> Scores:
        return self._fields.get(field, self._absent).where(accepts)

    def everything(self) -> Scores:
        return dict.fromkeys(range(len(self._papers)), 1.0)
