"""A search in Lucene's classic syntax. Every operator is written out, since the default one depends on the index."""

import re

from florilegium.adapters.summa.settings import FIELD_NAME, SummaSettings
from florilegium.adapters.summa.sorting import Key
from florilegium.adapters.surnames import by_surnames
from florilegium.model.documents import Plan, SearchRequest, Sort
from florilegium.model.errors import Unsupported
from florilegium.model.extensions.summa import SummaField, SummaSearch
from florilegium.model.query.algebra import EVERYTHING, NOTHING, all_of, children, conjuncts, split, walk
from florilegium.model.query.tree import And, Everything, Identifier, Node, Not, Phrase, Term, Years
from florilegium.model.text import words

_SPECIAL = re.compile(r'[-+&|!(){}\[\]^"~*?:\\/\s]')
_FIELD_NAME = re.compile(FIELD_NAME)
_OPERATORS = ("AND", "OR", "NOT")


def plan_search(request: SearchRequest, settings: SummaSettings, key: Key) -> Plan[tuple[SummaSearch, Sort]]:
    """The payload also holds the order that the records should come in."""
    writer = _Writer(settings, request.query)
    sent, left = [], []
    for part in conjuncts(request.query):
        widened = by_surnames(part)
        superset, residual = split(widened, writer.can)
        sent.append(superset)
        # As a phrase, an identifier also matches longer ones.
        if residual is not None or widened != part or any(isinstance(node, Identifier) for node in walk(part)):
            left.append(part)
    tree = all_of(sent)
    if tree == NOTHING:
        raise Unsupported("The query excludes everything.")
    filters = [_filter(each) for each in request.options.summa.filters] if request.options.summa else []
    if tree != EVERYTHING:
        filters.insert(0, writer.written(tree, bare=not filters or isinstance(tree, And)))
    query = " AND ".join(filters) or "*"
    return Plan(
        (SummaSearch(query, key.name, key.reverse), request.sort if key.name else Sort.RELEVANCE),
        query,
        tuple(writer.warnings),
        all_of(left) if left else None,
        ordered=key.trusted,
    )


def phrase(field: str, text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return _within(field, f'"{escaped}"')


def _within(field: str, text: str) -> str:
    return f"{field}:{text}" if field else text


def _filter(given: SummaField) -> str:
    if not _FIELD_NAME.fullmatch(given.name) or given.name in _OPERATORS:
        raise Unsupported(f"{given.name[:60]!r} is not the name of a field. One has letters, digits, `_` and `.`.")
    if not words(given.value):
        raise Unsupported(f"The filter on `{given.name[:60]}` has no letter or digit.")
    return phrase(given.name, given.value)


class _Writer:
    def __init__(self, settings: SummaSettings, tree: Node) -> None:
        self.warnings: dict[str, None] = {}
        self._settings = settings
        self._fields = {
            None: "",
            "title": settings.title_field,
            "author": settings.author_field,
            "journal": settings.journal_field,
        }
        self._negated: set[Node] = set()
        for node in walk(tree):
            if isinstance(node, Not):
                self._negated.update(below for below in walk(node) if isinstance(below, Identifier))

    def can(self, node: Node) -> bool:
        if isinstance(node, Term | Phrase):
            return node.field is None or bool(self._fields[node.field])
        if isinstance(node, Years):
            return bool(self._settings.year_field)
        return not isinstance(node, Identifier) or node not in self._negated

    def written(self, node: Node, *, bare: bool = False) -> str:
        match node:
            case Everything():
                return "*:*"
            case Term() | Phrase():
                parts, joiner = self._spellings(node), " OR "
            case Years(first, last):
                return f"{self._settings.year_field}:[{first or 0:04} TO {9999 if last is None else last:04}]"
            case Identifier(_, value):
                if not self._settings.identifier_field:
                    self.warnings["It has no `identifier_field`, so identifiers were searched as text."] = None
                return phrase(self._settings.identifier_field, value)
            case And() | Not():
                members = conjuncts(node)
                # Lucene can only take matches away from those of another clause.
                parts = [self.written(member) for member in members if not isinstance(member, Not)] or ["*:*"]
                parts += [f"NOT {self.written(member.child)}" for member in members if isinstance(member, Not)]
                joiner = " AND "
            case _:
                parts, joiner = [self.written(child) for child in children(node)], " OR "
        return joiner.join(parts) if bare or len(parts) == 1 else f"({joiner.join(parts)})"

    def _spellings(self, leaf: Term | Phrase) -> list[str]:
        """As typed, and plain too where the index may not fold it: β-catenin, Müller, Crohn's."""
        field, typed, parts = self._fields[leaf.field], leaf.text, words(leaf.text)
        plain = typed.isascii() and "'" not in typed
        if isinstance(leaf, Term) and leaf.prefix:
            # A prefix is not analysed, so it must be written as the index's tokens are.
            whole = _SPECIAL.sub(lambda found: "\\" + found[0], typed.lower())
            last = _within(field, f"{parts[-1]}*")
            if len(parts) > 1:
                self.warnings[f"It has no prefix in a phrase, so it matched the parts of `{typed[:60]}*` apart."] = None
                last = f"({phrase(field, ' '.join(parts[:-1]))} AND {last})"
            return list(dict.fromkeys([_within(field, f"{whole}*"), last]))
        if plain and typed.isalnum() and typed not in _OPERATORS:
            return [_within(field, typed)]
        # Unquoted, the parts of DYN-1 would match anywhere.
        texts = [typed] if plain or typed.lower() == " ".join(parts) else [typed, " ".join(parts)]
        return [phrase(field, text) for text in texts]
