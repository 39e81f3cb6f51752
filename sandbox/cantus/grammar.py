"""Solr's standard query syntax, and the small part of it that Abbot lets through."""

import glob
import re
from dataclasses import dataclass
from typing import Literal

from florilegium.sandbox.cantus.refusals import Refusal, malformed_query, solr_failure


@dataclass(frozen=True)
class Term:
    """A word or a phrase. `slop` is how far a phrase's words may be moved."""

    text: str
    slop: int = 0


@dataclass(frozen=True)
class Wildcard:
    """A word with `*` or `?` in it."""

    pattern: str
    """As `fnmatch` reads it."""


@dataclass(frozen=True)
class Fuzzy:
    """A word that may differ by a few letters."""

    text: str
    edits: int


@dataclass(frozen=True)
class Range:
    """The values between two bounds."""

    low: str | None
    high: str | None
    with_low: bool
    with_high: bool


Leaf = Term | Wildcard | Fuzzy | Range


@dataclass
class Clause:
    """One part of a Boolean query, which must, may or must not match."""

    occurs: Literal["must", "may", "not"]
    field: str | None
    value: "Leaf | list[Clause]"
    boost: float = 1


_LETTER = "A-Za-z0-9_.áàâäéèêëíìîïóòôöúùûüÁÀÂÄÉÈÊËÍÌÎÏÓÒÔÖÚÙÛÜçÇß"
_INFIX = r"(?:AND|OR|NOT|&&|\|\|)"
_LEAD = r"[-+!]?(?:[A-Za-z_]+:)?"
_BARE, _QUOTED = (rf"(?:[{allowed}]*+(?:\*|\?++)[{allowed}]*+|[{allowed}]++)" for allowed in (_LETTER, _LETTER + " "))
_ITEM = rf'(?:{_LEAD}\( *+)*+{_LEAD}(?!{_INFIX})(?:"{_QUOTED}"|{_BARE})\)*+'
_ABBOT = re.compile(rf"{_ITEM}(?:(?: ++{_INFIX})*+ ++{_ITEM})*+")

_WORD = r'(?:\\.|[^\s():^\[\]{}"~\\!])++'
_PHRASE = r'"(?:\\.|[^"\\])*+"'
_BOUND = rf"{_PHRASE}|[^\s\]}}]++"
_ENDS_OPERATOR = r'(?=[\s("]|$)'
_CLAUSE = re.compile(
    rf"\s*+(?:(?P<joint>AND|OR|&&|\|\|){_ENDS_OPERATOR}\s*+)?+(?P<sign>[-+!]|NOT{_ENDS_OPERATOR})?+\s*+"
    rf"(?:(?P<field>\w++|\*):\s*+)?+(?!{_INFIX}{_ENDS_OPERATOR})"
    rf"(?:(?P<group>\()|(?P<open>[\[{{])\s*(?P<low>{_BOUND})\s+TO\s+(?P<high>{_BOUND})\s*(?P<close>[\]}}])"
    rf"|(?P<text>{_PHRASE}|(?![-+]){_WORD})(?:~(?P<near>\d{{0,9}})(?:\.\d+)?)?)"
)
_BOOST = re.compile(r"\^(\d+(?:\.\d+)?)")
_CLOSE = re.compile(r"\s*\)")
_MOST_CLAUSES = 1024


def parse_as_abbot(query: str) -> list[Clause]:
    depth = 0
    for bracket in re.findall("[()]", query):
        depth += 1 if bracket == "(" else -1
        if depth < 0:
            break
    if depth or not _ABBOT.fullmatch(query):
        raise malformed_query()
    try:
        return parse(query)
    except Refusal:
        raise solr_failure() from None


def parse(query: str) -> list[Clause]:
    clauses, end = _clauses(query, 0)
    if query[end:].strip():
        raise malformed_query()
    return clauses


def _clauses(query: str, at: int) -> tuple[list[Clause], int]:
    """Solr has no precedence: AND makes both neighbours required, and OR changes nothing."""
    clauses: list[Clause] = []
    while found := _CLAUSE.match(query, at):
        if found["joint"] and not clauses:
            raise malformed_query()
        value, at = _group(query, found.end()) if found["group"] else (_leaf(found), found.end())
        joined = found["joint"] in ("AND", "&&")
        if joined and clauses[-1].occurs == "may":
            clauses[-1].occurs = "must"
        clause = Clause("must" if joined or found["sign"] else "may", found["field"], value)
        if found["sign"] in ("-", "!", "NOT"):
            clause.occurs = "not"
        if boost := _BOOST.match(query, at):
            clause.boost, at = float(boost[1]), boost.end()
        clauses.append(clause)
    if not 0 < len(clauses) <= _MOST_CLAUSES:
        raise malformed_query()
    return clauses, at


def _group(query: str, at: int) -> tuple[list[Clause], int]:
    clauses, at = _clauses(query, at)
    if not (closed := _CLOSE.match(query, at)):
        raise malformed_query()
    return clauses, closed.end()


def _leaf(found: re.Match[str]) -> Leaf:
    if found["open"]:
        low, high = (None if bound == "*" else _plain(bound) for bound in found.group("low", "high"))
        return Range(low, high, found["open"] == "[", found["close"] == "]")
    text, near = found["text"], found["near"]
    if text.startswith('"'):
        return Term(_plain(text), int(near or 0))
    pieces = re.findall(r"\\?.", text)
    if "*" in pieces or "?" in pieces:
        return Wildcard("".join(piece if piece in ("*", "?") else glob.escape(piece[-1]) for piece in pieces))
    return Term(_plain(text)) if near is None else Fuzzy(_plain(text), min(int(near or 0) or 2, 2))


def _plain(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text[1:-1] if text.startswith('"') else text)
