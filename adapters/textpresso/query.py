"""A search as Textpresso's `query` object."""

import re
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias

from florilegium.adapters.textpresso import keywords, words
from florilegium.adapters.textpresso.filters import MARKERS, accessions_of, filter_of
from florilegium.adapters.textpresso.keywords import Clause, Group, Word
from florilegium.adapters.textpresso.lost_characters import lost_letter_warnings, with_stored_forms
from florilegium.model.documents import Plan, SearchRequest, Sort, WantedParts
from florilegium.model.errors import Unsupported
from florilegium.model.extensions.textpresso import TextpressoOptions, TextpressoScope
from florilegium.model.query.algebra import EVERYTHING, NOTHING, all_of, conjuncts, split, walk, without_concepts
from florilegium.model.query.tree import Identifier, Node, Phrase, Term, Years

Query: TypeAlias = dict[str, str | bool | tuple[str, ...]]

_DEFAULTS = TextpressoOptions()
_MAX_SEARCHES = 12  # that one query may take, since a filter has no OR
_QUOTED = re.compile(r'"[^"]*"')


class TextpressoSearch(NamedTuple):
    """A search as it is sent. `choices` holds the filters that have several values, the first of them in `query`."""

    query: Query
    wants: WantedParts
    choices: tuple[tuple[str, tuple[str, ...]], ...] = ()

    def each(self) -> "list[TextpressoSearch]":
        """The single searches whose results together are those of this one."""
        keys = [key for key, _ in self.choices]
        combinations = product(*(values for _, values in self.choices))
        return [TextpressoSearch(self.query | dict(zip(keys, each, strict=True)), self.wants) for each in combinations]


def plan_search(request: SearchRequest, *, documented: bool, corpora: tuple[str, ...] = ()) -> Plan[TextpressoSearch]:
    """`corpora` are searched where the request names none."""
    options = request.options.textpresso or _DEFAULTS
    builder = _QueryBuilder(options, documented)
    if corpora := options.corpora or corpora:
        builder.query["corpora"] = checked_names("corpora", corpora)
    builder.add_options()
    builder.add_tree(request.query)
    query, warnings = builder.query, builder.warnings + lost_letter_warnings(request.query)
    sent = _shown(query | {key: " or ".join(values) for key, values in builder.choices.items()})
    query["type"] = options.scope.value
    if options.case_sensitive and ("keywords" in query or "exclude_keywords" in query):
        if pattern := _pattern_with_capitals(query):
            warnings.append(
                f"Textpresso cannot match capitals beside a wildcard, as in `{pattern[:60]}`, so the whole search "
                "ignored case. Write whole words to keep `caseSensitive`."
            )
        else:
            query["case_sensitive"] = True
    if request.sort is Sort.NEWEST:
        query["sort_by_year"] = True
    wants = request.wants
    if documented:
        warnings += _page_form_warnings(request)
    elif wants.matched_sentences and options.scope is not TextpressoScope.SENTENCE:
        warnings.append("`matchedSentences` needs `options: {textpresso: {scope: SENTENCE}}`.")
    residual = with_stored_forms(all_of(builder.left)) if builder.left else None
    search = TextpressoSearch(query, wants, tuple(builder.choices.items()))
    return Plan(search, sent, tuple(warnings), residual, request.sort is not Sort.OLDEST)


class _QueryBuilder:
    def __init__(self, options: TextpressoOptions, documented: bool) -> None:
        self.query: Query = {}
        self.choices: dict[str, tuple[str, ...]] = {}
        self.warnings: list[str] = []
        self.left: list[Node] = []
        self._options = options
        self._documented = documented

    def add_options(self) -> None:
        options, query = self._options, self.query
        if options is _DEFAULTS:
            return
        any_category = len(options.categories) > 1 and not options.all_categories
        if self._documented and (options.scope.is_section or options.paper_type or any_category):
            raise Unsupported("The documented dialect has no sections, no `paperType` and no `allCategories: false`.")
        if options.categories and options.scope.is_section:
            raise Unsupported("Textpresso finds no categories in a section. Use the scope DOCUMENT or SENTENCE.")
        if options.categories:
            query["categories"] = checked_names("categories", options.categories)
        if any_category:
            query["categories_and_ed"] = False
        if options.paper_type:
            query["paper_type"] = words.quoted(*checked_names("paperType", (options.paper_type,)))
            if not words.is_indexed(options.paper_type):
                raise Unsupported("`paperType` holds no word that Textpresso indexes.")

    def add_tree(self, tree: Node) -> None:
        in_metadata = self._options.scope in (TextpressoScope.TITLE, TextpressoScope.ABSTRACT)
        builder = keywords.ClauseBuilder(metadata=in_metadata)
        clauses: list[tuple[Node, Clause | None]] = []
        for part in conjuncts(tree):
            if self._add_filter(part):
                continue
            sent, residual = (part, None) if _is_word(part) else split(without_concepts(part), _can)
            if sent == NOTHING:
                raise Unsupported("The query excludes everything.")
            if residual is not None:
                self.left.append(part)
            if sent != EVERYTHING:
                clauses.append((part, builder.clause(sent)))
        self.warnings += builder.warnings
        clause = keywords.joined(True, [clause for _, clause in clauses])
        if clause is None and any(part not in self.left for part, _ in clauses):
            raise Unsupported(f"No word of the query is left to search. {' '.join(builder.warnings)}")
        # A DOI is known here in lower case only.
        if self.left and not self._documented and not (clause and self._options.case_sensitive):
            self._add_accessions(alone=clause is None and self.query.keys() <= {"corpora"})
        if clause is not None and keywords.stands_alone(clause):
            filtered = not self.query.keys() <= {"corpora"}
            self.query = {"keywords": keywords.written(clause, filtered=filtered), **self.query}
            return
        self._add_exclusions(clauses)
        if self.query.keys() <= {"corpora", "exclude_keywords"}:
            if self._documented:
                raise Unsupported("In the documented dialect, Textpresso needs a word or a category to look for.")
            self.query["journal"] = MARKERS[0]  # it needs some term, and every document has this one

    def _add_filter(self, part: Node) -> bool:
        if self._documented:
            if isinstance(part, Years):
                raise Unsupported("In the documented dialect, Textpresso neither filters by year nor returns it.")
            return False
        found = filter_of(part)
        if found is None or found.key in self.query or not self._choose(found.key, found.values):
            return False
        if found.warning:
            self.warnings.append(found.warning)
        if not found.exact:
            self.left.append(part)
        return True

    def _choose(self, key: str, values: tuple[str, ...]) -> bool:
        """Set a filter to any of these values, unless that would take too many searches."""
        if len(values) * prod(map(len, self.choices.values())) > _MAX_SEARCHES:
            return False
        self.query[key] = values[0]
        if len(values) > 1:
            self.choices[key] = values
        return True

    def _add_accessions(self, *, alone: bool) -> None:
        """Beside any other condition, several accessions lose the OR between them, so each is searched apart."""
        for part in self.left:
            accessions = tuple(accessions_of(part))
            if accessions and self._choose("accession", (" ".join(accessions),) if alone else accessions):
                return

    def _add_exclusions(self, clauses: list[tuple[Node, Clause | None]]) -> None:
        """With no word to take them away from, negated words go in a filter of their own."""
        excluded: list[str] = []
        usable = not (self._documented or self._options.scope.is_section)
        for part, clause in clauses:
            if clause is None:
                continue
            members = clause.members if isinstance(clause, Group) and clause.every else (clause,)
            texts = [member.text for member in members if isinstance(member, Word)]
            if usable and len(texts) == len(members) and len(excluded) + len(texts) <= keywords.MAX_CLAUSES:
                excluded += texts
            elif part not in self.left:
                self.left.append(part)
        if excluded:
            self.query["exclude_keywords"] = " AND NOT ".join(excluded)


def _pattern_with_capitals(query: Query) -> str | None:
    """Lucene puts a term with a wildcard in lower case, even for the index that keeps case."""
    text = " ".join(str(query.get(key, "")) for key in ("keywords", "exclude_keywords", "author", "journal"))
    terms = _QUOTED.sub(" ", text).replace("\\(", " ").split()
    return next((term for term in terms if ("*" in term or "?" in term) and term != term.lower()), None)


def _is_word(node: Node) -> bool:
    return isinstance(node, Term | Phrase) and node.field is None


def _can(node: Node) -> bool:
    return _is_word(node) or not isinstance(node, Term | Phrase | Years | Identifier)


def checked_names(option: str, names: tuple[str, ...]) -> tuple[str, ...]:
    """The server puts these in quotes without escaping them."""
    if len(names) > keywords.MAX_CLAUSES:
        raise Unsupported(f"Textpresso takes at most {keywords.MAX_CLAUSES} `{option}`.")
    for name in names:
        if not (name.strip() and name.isascii() and name.isprintable()) or '"' in name or "\\" in name:
            raise Unsupported(
                f"Textpresso cannot take {name[:60]!r} in `{option}`. Give ASCII text without quotes or backslashes."
            )
    return names


def _page_form_warnings(request: SearchRequest) -> list[str]:
    warnings = []
    if request.wants.matched_sentences or request.wants.all_sentences:
        warnings.append("In the documented dialect, Textpresso gives no sentences.")
    if request.sort is not Sort.RELEVANCE or any(isinstance(node, Years) for node in walk(request.query)):
        warnings.append("In the documented dialect, Textpresso returns no years, so its records count as undated.")
    return warnings


def _shown(query: Query) -> str:
    """The keywords as they are sent, then each other condition by its key."""
    return " | ".join(
        str(value).strip() if key == "keywords" else f"{key}: {', '.join(value) if isinstance(value, tuple) else value}"
        for key, value in query.items()
    )
