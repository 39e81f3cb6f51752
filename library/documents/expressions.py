"""The query tree in terms of the index's tokens. Tokens hold only letters, digits and underscores."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias, assert_never

from msgspec import Struct

from florilegium.library.documents.tokens import (
    ALL,
    LAST_YEAR,
    NONE,
    identifier_mark,
    words_of,
    year_marks,
)
from florilegium.model.authors import author_query
from florilegium.model.query.tree import And, Concept, Everything, Identifier, Node, Not, Or, Phrase, Term, Years
from florilegium.model.text import stem


class Run(Struct, frozen=True):
    """Tokens side by side, in one column or in any. With `prefix`, the last is only a beginning."""

    tokens: tuple[str, ...]
    column: str | None = None
    prefix: bool = False


class AllOf(Struct, frozen=True):
    """The works that match every part."""

    parts: "tuple[Expression, ...]"


class AnyOf(Struct, frozen=True):
    """The works that match any part."""

    parts: "tuple[Expression, ...]"


class Without(Struct, frozen=True):
    """The works that match `kept` but not `dropped`."""

    kept: "Expression"
    dropped: "Expression"


Expression: TypeAlias = Run | AllOf | AnyOf | Without

EVERY_WORK = Run((ALL,))
NO_WORK = Run((NONE,))


def all_of(parts: Iterable[Expression]) -> Expression:
    kept: dict[Expression, None] = {}
    dropped = []
    for part in parts:
        if isinstance(part, Without):
            dropped.append(part.dropped)
            part = part.kept
        kept.update(dict.fromkeys(part.parts if isinstance(part, AllOf) else [part]))
    kept.pop(EVERY_WORK, None)
    whole = AllOf(tuple(kept)) if len(kept) > 1 else next(iter(kept), EVERY_WORK)
    return Without(whole, any_of(dropped)) if dropped else whole


def any_of(parts: Iterable[Expression]) -> Expression:
    flat = dict.fromkeys(each for part in parts for each in (part.parts if isinstance(part, AnyOf) else [part]))
    return AnyOf(tuple(flat)) if len(flat) > 1 else next(iter(flat), NO_WORK)


def translate(node: Node) -> Expression:
    match node:
        case Everything():
            return EVERY_WORK
        case Term(text, "author", False) | Phrase(text, "author"):
            return _author(text)
        case Term(text, field, prefix):
            return _text(words_of(text), field, prefix)
        case Phrase(text, field):
            return _text(words_of(text), field, False)
        case Years(first, last):
            return any_of(_years(max(first or 0, 0), LAST_YEAR if last is None else min(last, LAST_YEAR)))
        case Identifier(scheme, value):
            return Run((identifier_mark(scheme, value),))
        case And(children):
            return all_of(map(translate, children))
        case Or(children):
            return any_of(map(translate, children))
        case Not(Not(child)):
            return translate(child)
        case Not(child):
            return Without(EVERY_WORK, translate(child))
        case Concept(original, alternatives):
            return any_of(map(translate, (original, *alternatives)))
    assert_never(node)


def runs_of(expression: Expression) -> Iterator[Run]:
    """The words that a match may be asked to hold: not the excluded ones, nor years and identifiers."""
    if isinstance(expression, Run):
        if expression.column or not expression.tokens[0].startswith("_"):
            yield expression
    elif isinstance(expression, Without):
        yield from runs_of(expression.kept)
    else:
        for part in expression.parts:
            yield from runs_of(part)


def _text(written: list[str], field: str | None, prefix: bool) -> Expression:
    if not written:
        return NO_WORK
    name = Run(tuple(written), "author", prefix)  # names are not stemmed: Williams is not William
    if field == "author":
        return name
    stems = tuple(map(stem, written))
    if prefix:
        stems = (*stems[:-1], name.tokens[-1])
    found: list[Expression] = [Run(stems, field, prefix)]
    if prefix and len(stems) > 1:
        found.append(_past_the_stem(stems, field))
    if field is None and stems != name.tokens:
        found.append(name)
    return any_of(found)


def _author(text: str) -> Expression:
    query = author_query(text)
    found = [
        all_of(any_of(Run((key,), "author") for key in keys) for keys in condition) for condition in query.conditions
    ]
    return any_of([*found, Run(query.phrase, "author")] if query.phrase else found)


def _past_the_stem(tokens: tuple[str, ...], field: str | None) -> Expression:
    """`cell-activat*` must find "cell activ", the stems of "cell activation". Only stems keep their places."""
    *before, start = tokens
    cuts = [start[:size] for size in range(max(len(start) - 12, 2), len(start) + 1)]
    stems = dict.fromkeys(each for cut in cuts for each in (cut, stem(cut), f"{cut}e"))
    return all_of([any_of(Run((*before, each), field) for each in stems), Run((start,), field, True)])


def _years(first: int, last: int) -> Iterator[Run]:
    """The fewest millennia, centuries, decades and years that make up the range."""
    while first <= last:
        for span, mark in zip((1000, 100, 10, 1), year_marks(first), strict=True):
            if first % span == 0 and first + span - 1 <= last:
                yield Run((mark,))
                first += span
                break
