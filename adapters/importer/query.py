"""The query tree in an importer's language: words, "phrases", prefix*, AND, OR, NOT and brackets, in its templates."""

import re

from florilegium.adapters.importer.settings import SLOT, ImporterSettings
from florilegium.adapters.surnames import by_surnames
from florilegium.model.query.algebra import EVERYTHING, all_of, conjuncts, split, without_concepts
from florilegium.model.query.tree import And, Concept, Everything, Identifier, Node, Not, Or, Phrase, Term, Years
from florilegium.model.text import words

_OPERATORS = {"AND", "OR", "NOT", "NEAR", "SAME"}
# Wildcards work inside quotes too, and there is no escape for them or for a quote.
_SYNTAX = re.compile(r'["“”„*?$\\]')
_TAGGED = re.compile(r"[(\s]*[A-Za-z]+\s*=")
_FIRST_YEAR, _LAST_YEAR = 1000, 2100


def is_tagged(query: str) -> bool:
    return _TAGGED.match(query) is not None


def native(query: str, settings: ImporterSettings) -> str:
    """A query that the user wrote in the importer's language. It goes in the template unless it names a field."""
    return query if is_tagged(query) else settings.query_template.replace(SLOT, query)


def translate(tree: Node, settings: ImporterSettings) -> tuple[str | None, Node | None]:
    """The query to send, or None for all documents, and what the gateway must check."""
    writer = _Writer(settings)
    sent, left = [], []
    for part in conjuncts(tree):
        widened = by_surnames(part)
        wider, residual = split(widened, writer.can)
        pieces = conjuncts(without_concepts(wider))
        usable = [piece for piece in pieces if _is_anchored(piece.child if isinstance(piece, Not) else piece)]
        sent += usable
        if part != EVERYTHING and (residual or widened != part or usable != list(pieces) or isinstance(part, Years)):
            left.append(part)
    if all(isinstance(piece, Not) for piece in sent):
        return None, None if tree == EVERYTHING else tree
    return writer.write(all_of(sent)), all_of(left) if left else None


def _is_anchored(node: Node) -> bool:
    """Whether each NOT in it follows something: the language has only `a NOT b`."""
    if isinstance(node, And):
        inner = (child.child if isinstance(child, Not) else child for child in node.children)
        return not all(isinstance(child, Not) for child in node.children) and all(map(_is_anchored, inner))
    if isinstance(node, Or):
        return all(map(_is_anchored, node.children))
    return not isinstance(node, Not | Everything)


def _quoted(text: str) -> str:
    plain = " ".join(_SYNTAX.sub(" ", "".join(each if each.isprintable() else " " for each in text)).split())
    return plain if plain.isalnum() and plain.upper() not in _OPERATORS else f'"{plain}"'


def _spellings(text: str) -> str:
    """As typed, and in plain letters too, which is how many indexes hold β-catenin and Müller."""
    plain = text if text.isascii() else " ".join(words(text))
    if not plain or not plain.isascii() or all(each.isascii() for each in text if each.isalnum()):
        return _quoted(text)
    return f"({_quoted(text)} OR {_quoted(plain)})"


class _Writer:
    def __init__(self, settings: ImporterSettings) -> None:
        self._templates: dict[str | None, str] = {None: settings.query_template}
        self._templates.update(settings.templates.items())

    def can(self, node: Node) -> bool:
        match node:
            case Term(text, field) | Phrase(text, field):
                stem_is_plain = isinstance(node, Phrase) or not node.prefix or text.isalnum()
                return field in self._templates and any(map(str.isalnum, text)) and stem_is_plain
            case Identifier(scheme, value):
                return scheme in self._templates and not _SYNTAX.search(value)
            case Years(first, last):
                return "year" in self._templates and _FIRST_YEAR <= (first or _FIRST_YEAR) <= (last or _LAST_YEAR) < 1e4
        return isinstance(node, And | Or | Not | Concept)

    def write(self, node: Node, *, grouped: bool = False, bare: bool = False) -> str:
        """Each largest part that stays within one field gets that field's template."""
        fields = _fields(node)
        if len(fields) == 1 and not bare:
            template = self._templates[fields.pop()]
            text = template.replace(SLOT, self.write(node, bare=True))
            enclosed = template.endswith(f"=({SLOT})") or (template == SLOT and not isinstance(node, And | Or))
            return f"({text})" if grouped and not enclosed else text
        match node:
            case Term(text, prefix=True):
                return f"{text}*"
            case Term(text) | Phrase(text):
                return _spellings(text)
            case Identifier(value=text):
                return _quoted(text)
            case Years(first, last):
                return f"{first or _FIRST_YEAR}-{last or _LAST_YEAR}"
        assert isinstance(node, And | Or)
        wanted = (self.write(each, grouped=True, bare=bare) for each in node.children if not isinstance(each, Not))
        barred = [self.write(each.child, grouped=True, bare=bare) for each in node.children if isinstance(each, Not)]
        text = " NOT ".join([(" AND " if isinstance(node, And) else " OR ").join(wanted), *barred])
        return f"({text})" if grouped else text


def _fields(node: Node) -> set[str | None]:
    match node:
        case Term(field=field) | Phrase(field=field):
            return {field}
        case Identifier(scheme):
            return {scheme}
        case Not(child):
            return _fields(child)
        case And(children) | Or(children):
            return set().union(*map(_fields, children))
    return {"year"}
