"""The query language's grammar. NOT binds tightest, then AND, then OR.

What has one likely meaning is corrected, with a warning. The rest is refused with its position, counted from 1.
"""

from functools import lru_cache
from typing import NamedTuple

from florilegium.model.english import is_stop_word
from florilegium.model.errors import BadInput
from florilegium.model.query.algebra import all_of, any_of, negate
from florilegium.model.query.leaves import phrase_leaf, syntax_error, word_leaf, years_leaf
from florilegium.model.query.tokens import Token, tokenise
from florilegium.model.query.tree import Everything, Field, Identifier, Letter, Node, Not, Operator, Phrase, Term, Years

MAX_NESTING = 20
MAX_TERMS = 500
_MAX_WARNINGS = 10
_FIELDS: dict[str | None, Field] = {"title": "title", "author": "author", "journal": "journal"}
_PUBMED_TAGS = {"ti": "title", "au": "author", "ta": "journal", "dp": "year", "pdat": "year"}


class ParsedQuery(NamedTuple):
    """A query's tree, with warnings about whatever had to be corrected."""

    tree: Node
    warnings: tuple[str, ...]


@lru_cache(maxsize=128)  # each page of a search sends its query again
def parse_query(text: str, operator: Operator = Operator.AND) -> ParsedQuery:
    """Raises `BadInput`, with a `position`, for what cannot be corrected."""
    warnings: list[str] = []
    tree = _Parser(tokenise(text, warnings), operator, warnings).group(None, 0)
    if tree is None:
        raise BadInput("The query has no word to search for. Give some, or `*` to list everything.", position=1)
    return ParsedQuery(tree, tuple(warnings[:_MAX_WARNINGS]))


class _Parser:
    def __init__(self, tokens: list[Token], operator: Operator, warnings: list[str]) -> None:
        self._ahead = tokens[::-1]
        self._operator = operator
        self._warnings = warnings
        self._terms = 0

    def group(self, field: str | None, depth: int) -> Node | None:
        """Everything up to the closing bracket, or the end."""
        runs: list[list[Node]] = []  # the parts of a run are joined by AND
        explicit: set[int] = set()  # the runs that a written OR joins
        initials: set[int] = set()  # the runs that end in a full stop
        joint: Token | None = None
        while self._ahead:
            token = self._ahead[-1]
            if token.kind == ")":
                if depth:
                    break
                self._ignore(self._ahead.pop(), "closes nothing")
            elif token.kind in ("AND", "OR"):
                self._ahead.pop()
                if joint or not runs:
                    self._ignore(token, "has no word before it")
                else:
                    joint = token
            elif (node := self._operand(field, depth)) is not None:
                if joint and joint.kind == "OR":
                    explicit.update((len(runs) - 1, len(runs)))
                if runs and (joint.kind == "AND" if joint else self._operator is Operator.AND and field != "year"):
                    runs[-1].append(node)
                else:
                    runs.append([node])
                if token.text.endswith("."):
                    initials.add(len(runs) - 1)
                joint = None
        if joint:
            self._ignore(joint, "has no word after it")
        if self._operator is Operator.OR:
            runs += _bind_letters(runs, explicit, initials)
        return _joined(runs, explicit) if runs else None

    def _operand(self, field: str | None, depth: int) -> Node | None:
        """A leaf or a group, with the NOTs and the field before it."""
        negated = False
        waiting: Token | None = None
        while self._ahead and self._ahead[-1].kind in ("NOT", "field"):
            waiting = self._ahead.pop()
            if waiting.kind == "NOT":
                negated = not negated
            else:
                field = waiting.text.lower()
        node = None
        if self._ahead and self._ahead[-1].kind not in ("AND", "OR", ")"):
            token = self._ahead.pop()
            node = self._bracketed(token, field, depth) if token.kind == "(" else self._leaf(token, field)
        if node is None and waiting:
            self._ignore(waiting, "has no word after it")
        return negate(node) if node is not None and negated else node

    def _bracketed(self, opener: Token, field: str | None, depth: int) -> Node | None:
        if depth == MAX_NESTING:
            raise syntax_error(f"brackets nest more than {MAX_NESTING} deep", opener)
        node = self.group(field, depth + 1)
        if self._ahead:
            self._ahead.pop()
        else:
            self._warnings.append(
                f"The bracket at position {opener.position} is never closed; it was closed at the end."
            )
        return node

    def _leaf(self, token: Token, field: str | None) -> Node | None:
        self._terms += 1
        if self._terms > MAX_TERMS:
            raise syntax_error(f"it has more than {MAX_TERMS} terms", token)
        if token.kind == "tag":
            self._ignore(token, "follows no word")
            return None
        if token.kind == "doi" or token.kind == "pmid":
            return Identifier(token.kind, token.text)
        if self._ahead and self._ahead[-1].kind == "tag":
            field = self._tagged(self._ahead.pop()) or field
        if token.kind == "range" or field == "year":
            return years_leaf(token, self._warnings)
        return (phrase_leaf if token.kind == "phrase" else word_leaf)(token, _FIELDS.get(field), self._warnings)

    def _tagged(self, tag: Token) -> str | None:
        """The field that a PubMed tag, as in `smith[au]`, stands for."""
        name = tag.text[1:-1].lower()
        if name in _FIELDS or name in _PUBMED_TAGS:
            return _PUBMED_TAGS.get(name, name)
        self._ignore(tag, "is not a field here")
        return None

    def _ignore(self, token: Token, fault: str) -> None:
        shown = f"{token.text}:" if token.kind == "field" else token.text
        self._warnings.append(f"`{shown}` at position {token.position} {fault}, and was ignored.")


def _bind_letters(runs: list[list[Node]], explicit: set[int], initials: set[int]) -> list[list[Node]]:
    """Put the C of "C. elegans" in a phrase with its word. The T of "human T cell" has two: the second is returned."""

    def word(at: int) -> Term | None:
        node = runs[at][0] if 0 <= at < len(runs) and len(runs[at]) == 1 else None
        return node if isinstance(node, Term) else None

    further: list[list[Node]] = []
    for at in range(len(runs)):
        letter = word(at)
        if letter is None or letter.prefix or len(letter.text) > 1 or not letter.text.isascii():
            continue
        if is_stop_word(letter.text) and at not in initials:
            continue
        phrases = [
            f"{letter.text} {other.text}" if side > at else f"{other.text} {letter.text}"
            for side in (at + 1, at - 1)
            if (other := word(side)) and other.field == letter.field and not {at, side} <= explicit
            if len(other.text) > 1 and not is_stop_word(other.text)
        ]
        if phrases:
            runs[at] = [Letter(phrases[0], letter.field, letter.text)]
            further += ([Phrase(text, letter.field)] for text in phrases[1:] if at not in initials)
    return further


def _joined(runs: list[list[Node]], explicit: set[int]) -> Node:
    """The runs joined by OR. But "a b -c year:2015" narrows its words: nobody means "or anything without c"."""
    choices: list[Node] = []
    years: list[Node] = []
    exclusions: list[Node] = []
    for at, run in enumerate(runs):
        node = all_of(run)
        if at in explicit or not isinstance(run[0], Not | Years | Everything):
            choices.append(node)
        else:
            (years if isinstance(node, Years) else exclusions).append(node)
    return all_of([*([any_of(choices)] if choices else ()), *exclusions, *([any_of(years)] if years else ())])
