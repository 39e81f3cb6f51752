"""Filters by name, such as `feast:Jacobi`, turned into filters by id."""

from collections.abc import Sequence

from msgspec import structs

from florilegium.model.chants import clauses as c
from florilegium.model.chants.checking import matches
from florilegium.model.chants.fields import REFERENCES, cantus_name, label_field
from florilegium.model.chants.records import Indexer, Kind, Manuscript, Resource
from florilegium.model.chants.source import ChantRequest, ChantSource
from florilegium.model.errors import Unsupported
from florilegium.model.text import words

_MAX_CANDIDATES = 5_000


async def with_ids(clause: c.Clause, source: ChantSource, warnings: list[str]) -> c.Clause:
    """A name stands for what bears exactly that name; failing that, for all whose names hold its words."""
    linked: dict[c.Leaf, c.Clause] = {}
    for leaf in c.leaves(clause):
        if isinstance(leaf, c.Named) and leaf not in linked:
            names = leaf.name.children if isinstance(leaf.name, c.Or) else (leaf.name,)
            keys = {found.key for name in names for found in await _named(REFERENCES[leaf.field], name, source)}
            linked[leaf] = c.Linked(leaf.field, tuple(sorted(keys))) if keys else c.NOTHING
            if not keys:
                warnings.append(f"No {cantus_name(leaf.field)} has the name that was given.")
    return c.rewritten(clause, lambda leaf: linked.get(leaf, leaf)) if linked else clause


async def _named(kind: Kind, name: c.Clause, source: ChantSource) -> Sequence[Resource]:
    labels = (label_field(kind), {Manuscript: "siglum", Indexer: "family_name"}.get(kind, "description"))
    text = name.text if isinstance(name, c.Words) and name.field is None else None
    wanted = name if text is None or words(text) else c.EVERYTHING
    if text and kind is Manuscript:
        wanted = c.any_of((wanted, c.Equals("siglum", text)))
    fields = None if text is None else frozenset(labels)
    found = await source.search(
        ChantRequest(kind=kind, clause=c.for_kind(wanted, kind), size=_MAX_CANDIDATES, fields=fields)
    )
    if found.more:
        raise Unsupported(f"A name matches more than {_MAX_CANDIDATES} resources. Give more of it, or use an id.")
    if text is not None:
        for plain in (str, words) if words(text) else (str,):
            for label in labels:
                if same := [each for each in found.records if plain(getattr(each, label) or "") == plain(text)]:
                    return same

    def in_labels(leaf: c.Leaf) -> c.Clause:
        return leaf if leaf.field else c.any_of(structs.replace(leaf, field=label) for label in labels)

    labelled = c.rewritten(name, in_labels)
    return [each for each in found.records if matches(labelled, each)]
