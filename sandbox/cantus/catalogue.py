"""Runs a query over the records: field names, name filters, boolean clauses and order."""

import math
from functools import lru_cache

from florilegium.sandbox.cantus.grammar import Clause, Leaf, Wildcard, parse, parse_as_abbot
from florilegium.sandbox.cantus.index import (
    EnglishIndex,
    IdIndex,
    LatinIndex,
    MelodyIndex,
    NumberIndex,
    Scores,
    WholeIndex,
    WordIndex,
)
from florilegium.sandbox.cantus.records import ANY_TYPE, PEOPLE, TARGETS, TYPES, Record, fields_of
from florilegium.sandbox.cantus.refusals import Refusal, no_results, solr_failure

Sort = tuple[tuple[str, str], ...]
"""Fields, each with `asc` or `desc`."""

NAME_FILTERS = {"source", "feast", "genre", "office", "provenance", "century", "notation_style"}
_NOT_IN_SOLR = {"proofreader", "liturgical_occasion"}
# Abbot has one list of names for all types, and it has fallen behind both its records and its Solr schema.
ABBOT_NAMES = (
    {field for field in fields_of(ANY_TYPE) if field.removesuffix("_id") not in TARGETS}
    - {"provenance_detail", "liturgical_occasions", "source_status_desc", "full_text_simssa"}
    | {"editors", "indexers"}
    | NAME_FILTERS
    | _NOT_IN_SOLR
)
_SEARCHABLE = ABBOT_NAMES | {f"{link}_id" for link in NAME_FILTERS}

_BARE = "default_search"
_LABEL = "label"
_FULL_TEXTS = ("full_text", "full_text_manuscript", "full_text_simssa")
_NAMES = ("name", "title", "display_name")
_ENGLISH = ("description", "summary", "notes", "indexing_notes")
_COPIED = {
    _BARE: (*_NAMES, *_FULL_TEXTS, "description", "incipit", "summary", "institution", "city", "country"),
    _LABEL: _NAMES,
    **{role: (f"{role}_id",) for role in PEOPLE},
}
_INDEXES: dict[str, type[WholeIndex]] = {
    **dict.fromkeys((_BARE, _LABEL, "incipit"), WordIndex),
    **dict.fromkeys(_ENGLISH, EnglishIndex),
    **dict.fromkeys(_FULL_TEXTS, LatinIndex),
    "volpiano": MelodyIndex,
    "sequence": NumberIndex,
}
_DOCUMENTED_INDEXES: dict[str, type[WholeIndex]] = {
    **_INDEXES,
    **dict.fromkeys((*_NAMES, *_ENGLISH, "provenance_detail", "liturgical_occasions", "source_status_desc"), WordIndex),
    "id": IdIndex,
}


class Catalogue:
    """The records, with the indexes by which they are searched and sorted."""

    def __init__(self, records: list[Record], documented: bool) -> None:
        self._records, self._documented = records, documented
        self.by_id = {(record["type"], record["id"]): record for record in records}
        self._fields = {name: fields_of(name) for name in (*TYPES, ANY_TYPE)}
        self._index = lru_cache(maxsize=None)(self._build_index)
        self.search = lru_cache(maxsize=256)(self._search)

    def _search(self, type_name: str, query: str | None, sort: Sort) -> list[Record]:
        scores = self._of_type(type_name) if query is None else self._matches(type_name, query)
        places = sorted(scores, key=lambda place: (-scores[place], place))
        for field, direction in reversed(sort):
            index = self._index(field)
            # A field that is split into words sorts by one of them. Records without a value come last either way.
            keys = {place: index.rank(max(index.tokens[place])) for place in places if index.tokens[place]}
            missing = [place for place in places if place not in keys]
            places = sorted(keys, key=keys.__getitem__, reverse=direction == "desc") + missing
        return [self._records[place] for place in places]

    def _matches(self, type_name: str, query: str) -> Scores:
        if self._documented:
            return self._within(type_name, self._group(parse(query), _BARE, type_name))
        # Abbot pastes the query in before it parses, so a stray bracket can leave the type filter.
        clauses = parse_as_abbot(f"type:{type_name} AND ({query})")
        _check_names(clauses)
        return self._group(clauses, _BARE, type_name) or {}

    def _build_index(self, field: str) -> WholeIndex:
        if field in _NOT_IN_SOLR:
            raise solr_failure()
        kind = (_DOCUMENTED_INDEXES if self._documented else _INDEXES).get(field, WholeIndex)
        return kind(_values(record, field) for record in self._records)

    def _of_type(self, type_name: str) -> Scores:
        if type_name == ANY_TYPE:
            return dict.fromkeys(range(len(self._records)), 1)
        return self._index("type").exactly(type_name)

    def _within(self, type_name: str, scores: Scores | None) -> Scores:
        allowed = self._of_type(type_name)
        return {place: score for place, score in (scores or {}).items() if place in allowed}

    def _group(self, clauses: list[Clause], field: str, type_name: str) -> Scores | None:
        found: list[tuple[Clause, Scores]] = []
        for clause in clauses:
            name, value = clause.field or field, clause.value
            scores = (
                self._group(value, name, type_name) if isinstance(value, list) else self._leaf(value, name, type_name)
            )
            if scores is not None:
                found.append((clause, scores))
        return self._combined(found) if found else None

    def _combined(self, found: list[tuple[Clause, Scores]]) -> Scores:
        required = sorted((scores for clause, scores in found if clause.occurs == "must"), key=len)
        optional = (scores for clause, scores in found if clause.occurs == "may")
        places = set(required[0]) if required else set().union(*optional)
        for scores in required[1:]:
            places = scores.keys() & places
        totals = dict.fromkeys(places, 0.0)
        for clause, scores in found:
            weight = clause.boost * math.log(1 + len(self._records) / (1 + len(scores)))
            for place in scores.keys() & totals.keys():
                if clause.occurs == "not":
                    del totals[place]
                else:
                    totals[place] += weight * scores[place]
        return totals

    def _leaf(self, leaf: Leaf, field: str, type_name: str) -> Scores | None:
        if field in (_BARE, "*") and leaf == Wildcard("*"):
            return self._of_type(type_name)
        if self._documented:
            if field in TARGETS and f"{field}_id" in self._fields[type_name]:
                return self._linked(field, list(self._within(TARGETS[field], self._index(_LABEL).find(leaf))))
            return self._index(field).find(leaf) if field == _BARE or field in self._fields[type_name] else None
        if field in NAME_FILTERS:
            named = self._within(field, self._index(_BARE).find(leaf))
            if not named:
                raise no_results()
            return self._linked(field, sorted(named, key=lambda place: (-named[place], place))[:10])
        # Solr stores the parts of a name without indexing them.
        return {} if field in ("given_name", "family_name") else self._index(field).find(leaf)

    def _linked(self, link: str, targets: list[int]) -> Scores:
        index = self._index(f"{link}_id")
        return {
            place: len(targets) - rank
            for rank, target in enumerate(targets)
            for place in index.exactly(self._records[target]["id"])
        }


def _check_names(clauses: list[Clause]) -> None:
    for clause in clauses:
        if clause.field and clause.field not in _SEARCHABLE:
            raise Refusal(400, f'Invalid search field: "{clause.field}"')
        if clause.field == "notation_style" or (clause.field in NAME_FILTERS and isinstance(clause.value, list)):
            raise solr_failure()
        if isinstance(clause.value, list):
            _check_names(clause.value)


def _values(record: Record, field: str) -> list[str]:
    # A genre's name is an abbreviation, yet the page filters by `genre:antiphon`.
    spelt_out = ("description",) if field == _LABEL and record["type"] == "genre" else ()
    held = [record[name] for name in _COPIED.get(field, (field,)) + spelt_out if name in record]
    return [str(item) for value in held for item in (value if isinstance(value, list) else [value])]
