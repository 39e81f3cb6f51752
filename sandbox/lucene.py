"""Lucene's classic query syntax, which Textpresso and Summa both speak.

AND and OR have no precedence in it: each only marks its two neighbours as required or optional. Most of the real
servers' surprises follow from that, so this does not build the tree that a tidier parser would.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import translate
from typing import Protocol

from rapidfuzz.distance import OSA

from florilegium.sandbox.index import GAP, Scores, combine

_TERM_START = r'[^ \t\r\n\u3000+\-!():^\[\]"{}~\\%s]|\\.'
_TOKEN = r"""[ \t\r\n\u3000]*(?:
    (?P<quoted>"(?:[^"\\]|\\.)*") | (?P<range>[\[{][^\]}]*[\]}]) | (?P<boost>\^\d+(?:\.\d+)?)
    | (?P<fuzzy>~(?:\d+(?:\.\d+)?)?) | (?P<mark>[+\-!():]) | (?P<term>(?:%s)(?:%s|[+\-])*)
    | (?P<regex>/(?:[^/\\]|\\.)*/) | (?P<end>\Z))"""
_OPERATORS = {"AND": "AND", "&&": "AND", "OR": "OR", "||": "OR", "NOT": "-", "!": "-"}
_MAX_DEPTH = 100


class QueryError(Exception):
    """A query that cannot be parsed, which Lucene calls a ParseException."""


class Index(Protocol):
    """What the query parser needs of a search index."""

    def analyse(self, field: str, text: str) -> list[str]: ...
    def phrase(self, field: str, tokens: Sequence[str], slop: int) -> Scores: ...
    def where(self, field: str, accepts: Callable[[str], object]) -> Scores: ...
    def everything(self) -> Scores: ...


@dataclass(frozen=True)
class Syntax:
    """The settings in which servers' Lucene parsers differ."""

    version: int  # 4 reserves the slash, and no longer reads a term of several words as a phrase
    max_clauses: int
    default_and: bool = False


def run_query(text: str, field: str, index: Index, syntax: Syntax) -> Scores | None:
    """The matching rows, or None for a query in which the analyser leaves no word."""
    reader = _Reader(text, index, syntax)
    scores = reader.query(field, 0)
    reader.expect("end")
    return scores


def _tokens(text: str, version: int) -> Iterator[tuple[str, str]]:
    start = _TERM_START % ("/" if version >= 4 else "")
    pattern = re.compile(_TOKEN % (start, start), re.VERBOSE | re.DOTALL)
    position, kind = 0, ""
    while kind != "end":
        if (found := pattern.match(text, position)) is None:
            raise QueryError(f"Lexical error at column {position + 1}")
        kind, position = found.lastgroup or "", found.end()
        value = found[kind]
        yield _OPERATORS.get(value) or (value if kind == "mark" else kind), value


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text, flags=re.DOTALL)


class _Reader:
    def __init__(self, text: str, index: Index, syntax: Syntax) -> None:
        self._ahead = list(_tokens(text, syntax.version))[::-1]
        self._index = index
        self._syntax = syntax

    def take(self, *kinds: str) -> str:
        """The next token's text if it is of one of these kinds, or else nothing."""
        return self._ahead.pop()[1] if self._ahead[-1][0] in kinds else ""

    def expect(self, *kinds: str) -> tuple[str, str]:
        kind, value = self._ahead[-1]
        if kind not in kinds:
            raise QueryError(f'Encountered "{value or "<EOF>"}"')
        return self._ahead.pop()

    def query(self, field: str, depth: int) -> Scores | None:
        if depth > _MAX_DEPTH:
            raise QueryError("Groups are nested too deeply")
        clauses: list[tuple[str, Scores]] = []
        joiner = ""
        while True:
            sign = self.take("+", "-")
            scores = self._clause(field, depth)
            # The joiner marks the clause before it even when the one after it turns out to be empty.
            if clauses and clauses[-1][0] != "-" and (joiner == "AND" or (joiner and self._syntax.default_and)):
                clauses[-1] = ("+" if joiner == "AND" else "", clauses[-1][1])
            if scores is not None:
                clauses.append((self._occurrence(joiner, sign), scores))
            if len(clauses) > self._syntax.max_clauses:
                raise QueryError("too many boolean clauses")
            if self._ahead[-1][0] in (")", "end"):
                break
            joiner = _OPERATORS.get(self.take("AND", "OR"), "")
        if not clauses:
            return None
        return combine(*([scores for mark, scores in clauses if mark == wanted] for wanted in ("+", "", "-")))

    def _occurrence(self, joiner: str, sign: str) -> str:
        if sign not in ("", "+"):
            return "-"
        required = joiner != "OR" if self._syntax.default_and else sign == "+" or joiner == "AND"
        return "+" if required else ""

    def _clause(self, field: str, depth: int) -> Scores | None:
        if self._ahead[-1][0] == "term" and self._ahead[-2][0] == ":":
            field = _unescaped(self.take("term"))
            self.take(":")
        kind, value = self.expect("(", "term", "quoted", "range", "regex")
        if kind == "(":
            scores = self.query(field, depth + 1)
            self.expect(")")
        elif kind == "quoted":
            scores = self._words(field, value[1:-1], slop=min(float(self.take("fuzzy")[1:] or 0), 100))
        elif kind == "term":
            scores = self._term(field, value)
        else:
            scores = self._index.where(field, (_range if kind == "range" else _regex)(value.lower()))
        if (boost := self.take("boost")) and scores:
            return {row: score * float(boost[1:]) for row, score in scores.items()}
        return scores

    def _term(self, field: str, term: str) -> Scores | None:
        fuzzy = self.take("fuzzy")
        expanded = term.lower()  # whatever the analyser does with case
        if term == "*" and field == "*":
            return self._index.everything()
        if term[0] in "*?":
            raise QueryError("'*' or '?' not allowed as first character in WildcardQuery")
        parts = re.findall(r"\\.|.", expanded, re.DOTALL)
        if "*" in parts or "?" in parts:
            glob = "".join(f"[{part[1]}]" if part in (r"\*", r"\?", r"\[") else part[-1] for part in parts)
            return self._index.where(field, re.compile(translate(glob)).match)
        if fuzzy:
            word, edits = _unescaped(expanded), min(float(fuzzy[1:] or 2), 2)
            return self._index.where(field, lambda token: OSA.distance(word, token) <= edits)
        if self._syntax.version < 4:
            return self._words(field, term)
        each = [self._index.phrase(field, [token], 0) for token in self._index.analyse(field, _unescaped(term))]
        if not each:
            return None
        return combine(must=each) if self._syntax.default_and else combine(should=each)

    def _words(self, field: str, text: str, slop: float = 0) -> Scores | None:
        tokens = self._index.analyse(field, _unescaped(text))
        kept = [position for position, token in enumerate(tokens) if token != GAP]
        return self._index.phrase(field, tokens[kept[0] : kept[-1] + 1], int(slop)) if kept else None


def _range(text: str) -> Callable[[str], bool]:
    ends = [end.strip('"') for end in text[1:-1].split() if end != "to"]
    if len(ends) != 2:
        raise QueryError(f'Encountered "{text}"')
    low, high = ends
    return lambda token: (
        (low == "*" or token > low or (token == low and text[0] == "["))
        and (high == "*" or token < high or (token == high and text[-1] == "]"))
    )


def _regex(text: str) -> Callable[[str], object]:
    try:
        return re.compile(text[1:-1]).fullmatch
    except re.error as error:
        raise QueryError(str(error)) from None
