"""Papers as Crossref's works, and the search over them."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

from florilegium.sandbox.index import Field, best_first, combine, words
from florilegium.sandbox.papers import Corpus, Paper

Work = dict[str, Any]

# Many publishers' titles come with no space beside a tag.
_SPECIES = re.compile(r" ?\b(C\. elegans|Caenorhabditis elegans|Drosophila|Chlamydia) (?=[A-Za-z]{2})")
_DATE = re.compile(r"([0-9]{4})(?:-([0-9]{2})(?:-[0-9]{2})?)?")


class ValidationFailure(Exception):
    """A validation failure, with Crossref's code for it."""

    def __init__(self, code: str, value: str, status: int = 400) -> None:
        self.code, self.value, self.status = code, value, status


def work(paper: Paper) -> Work:
    people = [
        {"family": a.family, **({"given": a.given} if a.given else {})} if a.family else {"name": a.surname}
        for a in paper.authors
    ]
    date = {"date-parts": [[paper.year, paper.month] if paper.year and paper.month else [paper.year]]}
    series = ["Invented Lecture Notes"] if paper.type == "chapter" else []
    found: Work = {
        "DOI": (paper.doi or "").lower(),
        "type": _type(paper),
        "title": [_SPECIES.sub(r"<i>\1</i>", escape(paper.title, quote=False))],
        "container-title": paper.journal and [*series, escape(paper.journal, quote=False)],
        "author": [person | {"affiliation": []} for person in people],
        "issued": {"date-parts": [[None]]} if paper.type == "thesis" else date,
        "approved": paper.type == "thesis" and date,
        "updated-by": paper.retraction and [{"DOI": paper.retraction, "type": "retraction", "label": "Retraction"}],
        "abstract": paper.abstract
        and f"<jats:title>Abstract</jats:title>\n  <jats:p>{escape(paper.abstract, quote=False)}</jats:p>",
        "publisher": "Invented Press",
        "language": "en",
        "reference": [{"key": "ref1", "unstructured": "An invented reference."}],
    }
    return {name: value for name, value in found.items() if value}


def facets(asked: str, matches: list[Work]) -> dict[str, object]:
    """Answer `facet`, a list such as `published:*,container-title:10`."""
    values_of: dict[str, Callable[[Work], list[object]]] = {
        "published": lambda each: each["issued"]["date-parts"][0][:1],
        "container-title": lambda each: each.get("container-title", []),
    }
    found: dict[str, object] = {}
    for name, _, most in (each.partition(":") for each in asked.split(",")):
        if name not in values_of or not (most == "*" or most.isdecimal()):
            raise ValidationFailure("facet-not-available", name)
        counts = Counter(str(value) for each in matches for value in values_of[name](each) if value)
        values = dict(counts.most_common(None if most == "*" else int(most)))
        found[name] = {"value-count": len(values), "values": values}
    return found


def _type(paper: Paper) -> str:
    if paper.type in ("thesis", "chapter"):
        return "dissertation" if paper.type == "thesis" else "book-chapter"
    return "journal-article" if paper.journal else "posted-content"


class Works:
    """The papers, with the indexes behind Crossref's query parameters."""

    def __init__(self, corpus: Corpus) -> None:
        self.papers = corpus.papers
        self.by_doi = {paper.doi.lower(): row for row, paper in enumerate(self.papers) if paper.doi}
        self._abstracts = corpus.fields["abstract"]
        metadata = Field(map(_metadata, self.papers), words)
        self.fields = {
            "query": metadata,
            "query.bibliographic": metadata,
            "query.author": corpus.fields["author"],
            "query.container-title": corpus.fields["journal"],
        }

    def search(self, params: Mapping[str, str], *, abstracts: bool) -> list[int]:
        """Any one word satisfies a parameter, and every parameter must be satisfied."""
        required = [dict.fromkeys(self.by_doi.values(), 0.0)]
        for name, field in self.fields.items():
            if params.get(name):
                within = (field, self._abstracts) if abstracts and name == "query" else (field,)
                required.append(
                    combine(should=[each.phrase([word]) for word in words(params[name]) for each in within])
                )
        # Filters of one name are alternatives.
        filters: dict[str, list[Callable[[Paper], bool]]] = {}
        for pair in params["filter"].split(",") if "filter" in params else ():
            name, _, value = pair.partition(":")
            filters.setdefault(name, []).append(_filter(name, value))
        rows = [
            row
            for row in best_first(combine(must=required))
            if all(any(admits(self.papers[row]) for admits in each) for each in filters.values())
        ]
        if params.get("sort") in ("issued", "published"):
            sign = 1 if params.get("order") == "asc" else -1
            rows.sort(key=lambda row: (not self.papers[row].year, sign * _month(self.papers[row]), row))
        elif "cursor" in params and "sort" not in params:
            rows.sort()
        return rows


def _metadata(paper: Paper) -> list[str]:
    names = (f"{author.given or ''} {author.surname}" for author in paper.authors)
    return [" ".join([paper.title, paper.journal or "", str(paper.year or ""), *names])]


def _month(paper: Paper) -> int:
    return (paper.year or 0) * 100 + (paper.month or 1)


def _filter(name: str, value: str) -> Callable[[Paper], bool]:
    if name in ("from-pub-date", "until-pub-date"):
        if not (date := _DATE.fullmatch(value)):
            raise ValidationFailure("date-not-valid", value)
        if name == "from-pub-date":
            return lambda paper: _month(paper) >= int(date[1]) * 100 + int(date[2] or 1)
        return lambda paper: bool(paper.year) and _month(paper) <= int(date[1]) * 100 + int(date[2] or 12)
    tests: dict[str, Callable[[Paper], bool]] = {
        "doi": lambda paper: (paper.doi or "").lower() == value.lower(),
        "prefix": lambda paper: (paper.doi or "").startswith(f"{value}/"),
        "type": lambda paper: _type(paper) == value,
        "container-title": lambda paper: paper.journal == value,
        "has-abstract": lambda paper: bool(paper.abstract) == (value in ("true", "t", "1")),
    }
    if name not in tests:
        raise ValidationFailure("filter-not-available", name)
    return tests[name]
