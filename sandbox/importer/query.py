"""The source's own query language: `TS=(neutron* AND "heavy water") NOT PY=1990-1999`."""

import re
from collections.abc import Mapping
from fnmatch import translate

from florilegium.sandbox.index import Field, Scores, combine, folded, words

_TAGS = {
    "TS": "text",
    "TI": "title",
    "AB": "abstract",
    "AU": "author",
    "SO": "journal",
    "AK": "keyword",
    "PY": "year",
    "DO": "doi",
}
_TOKEN = re.compile(r'"[^"]*"|[A-Za-z]+\s*=|[^\s()"=]+|\S')
_OPERATORS = ("OR", "AND", "NOT")
_MAX_DEPTH = 50


class BadQuery(Exception):
    """A query that the importer's source would refuse."""


def run_query(text: str, fields: Mapping[str, Field], *, plain_words: bool) -> Scores:
    reader = _Reader(text, fields)
    scores = reader.any_of("TS" if plain_words else None, 0)
    if reader.ahead:
        raise BadQuery("unbalanced parentheses")
    return scores


class _Reader:
    """NOT binds before AND, and AND before OR, in any case of letters. Words side by side must all occur."""

    def __init__(self, text: str, fields: Mapping[str, Field]) -> None:
        self.ahead: list[str] = _TOKEN.findall(text)[::-1]
        self._fields = fields

    def any_of(self, tag: str | None, depth: int) -> Scores:
        choices: list[Scores] = []
        must: list[Scores] = []
        never: list[Scores] = []
        operator = ""
        while True:
            # A tag holds until the next one, or the end of its group.
            if self.ahead and len(self.ahead[-1]) > 1 and self.ahead[-1].endswith("="):
                tag = self.ahead.pop()[:-1].strip().upper()
            scores = self._operand(tag, depth)
            if scores is not None:
                (never if operator == "NOT" else must).append(scores)
            if not self.ahead or self.ahead[-1] == ")":
                return combine(should=[*choices, combine(must, never=never)])
            operator = self.ahead.pop().upper() if self.ahead[-1].upper() in _OPERATORS else ""
            if operator == "OR":
                choices.append(combine(must, never=never))
                must, never = [], []

    def _operand(self, tag: str | None, depth: int) -> Scores | None:
        token = self.ahead.pop() if self.ahead else ")"
        if token in (")", '"', "=") or token.upper() in _OPERATORS or depth > _MAX_DEPTH:
            raise BadQuery("a search term is missing")
        if token == "(":
            scores = self.any_of(tag, depth + 1)
            if not self.ahead:
                raise BadQuery("unbalanced parentheses")
            self.ahead.pop()
            return scores
        if tag not in _TAGS:
            raise BadQuery("invalid or missing field tag")
        return _term(self._fields[_TAGS[tag]], tag, token.strip('"'))


def _term(field: Field, tag: str, text: str) -> Scores | None:
    if tag == "PY" and (years := re.fullmatch(r"(\d{4})-(\d{4})", text)):
        return field.where(lambda year: years[1] <= year <= years[2])
    if "*" not in text and "?" not in text:
        tokens = words(text)
        return field.phrase(tokens) if tokens else None
    globs = re.findall(r"(?:[^\W_]|[*?])+", folded(text))
    if not any(glob.strip("*?") for glob in globs):
        raise BadQuery("a wildcard needs letters beside it")
    return combine([field.where(re.compile(translate(glob)).match) for glob in globs])
