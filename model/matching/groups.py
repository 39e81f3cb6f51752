"""Clustering records by work. The strongest matches are joined first, and no group holds two that conflict."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations

from florilegium.model.matching.keys import MAX_PARTIAL_BLOCK, PARTIAL_KEY_PREFIXES, key_fragments, own_keys
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.rules import Strength, Verdict, compare
from florilegium.model.records import Record

# In a block larger than this, a record is compared only with its neighbours in sorted order.
_MAX_FULL_BLOCK = 40
_NEIGHBOURS = 4
_MAX_REPRESENTATIVES = 8  # distinct members that stand for a group, beside those that add a decisive fact


class _DisjointSets:
    """Disjoint sets of originals, by their positions."""

    def __init__(self, size: int) -> None:
        self.root = list(range(size))
        self._members: dict[int, list[int]] = {}

    def members(self, at: int) -> list[int]:
        return self._members.get(self.root[at]) or [at]

    def join(self, a: int, b: int) -> None:
        if self.root[a] == self.root[b]:
            return
        kept, moved = self.members(a), self.members(b)
        if len(kept) < len(moved):
            kept, moved = moved, kept
        self._members.pop(moved[0], None)
        self._members[kept[0]] = kept
        kept += moved
        for at in moved:
            self.root[at] = kept[0]


def _obviously_same(records: Sequence[Record]) -> bool:
    """Whether the records agree so closely on DOI, title, PMID and PMCID that they need no comparison."""
    first = records[0]
    title, pmid, pmcid = first.title or "", first.pmid, first.pmcid
    for record in records[1:]:
        if record.doi != first.doi or record.sample != first.sample:
            return False
        if record.title != title and (record.title or "").lower().rstrip(".") != title.lower().rstrip("."):
            return False
        pmid, pmcid = pmid or record.pmid, pmcid or record.pmcid
        if record.pmid not in (None, pmid) or record.pmcid not in (None, pmcid):
            return False
    return True


def _blocks_without_doi(originals: Sequence[Record], oversized: Callable[[str], bool] | None) -> Iterator[list[int]]:
    """The blocks that hold a record without a DOI. In any other, the DOIs have decided."""
    blocks = defaultdict(list)
    lacking = [at for at, record in enumerate(originals) if not record.doi]
    for at in lacking:
        for key in own_keys(originals[at]):
            blocks[key].append(at)
    if 0 < len(lacking) < len(originals):
        wanted = {fragment for at in lacking for fragment in key_fragments(originals[at])} - {None}
        for at, record in enumerate(originals):
            if record.doi and not wanted.isdisjoint(key_fragments(record)):
                for key in own_keys(record):
                    if key in blocks:
                        blocks[key].append(at)
    for key, block in blocks.items():
        partial = key.startswith(PARTIAL_KEY_PREFIXES)
        if len(block) > 1 and not (partial and (len(block) > MAX_PARTIAL_BLOCK or (oversized and oversized(key)))):
            yield block


def _pairs(block: list[int]) -> Iterable[tuple[int, int]]:
    if len(block) <= _MAX_FULL_BLOCK:
        return combinations(block, 2)
    return ((a, b) for at, a in enumerate(block, 1) for b in block[at : at + _NEIGHBOURS])


def _representatives(descriptions: Iterable[tuple[int, Profile]]) -> list[int]:
    """Choose the members that a new record is checked against. Checking all of them would take quadratic time."""
    kept: list[int] = []
    described: set[object] = set()
    known: set[object] = set()
    for at, profile in descriptions:
        adds_fact = not known.issuperset(profile.decisive)
        if adds_fact or (len(kept) < _MAX_REPRESENTATIVES and profile.facts not in described):
            kept.append(at)
            described.add(profile.facts)
            known.update(profile.decisive)
    return kept


def _join_matches(originals: Sequence[Record], blocks: list[list[int]], groups: _DisjointSets) -> None:
    @cache
    def profile(at: int) -> Profile:
        return Profile(originals[at])

    @cache
    def verdict(a: int, b: int) -> Verdict:
        return compare(profile(a), profile(b))

    # Ties are broken by what the records say, never by where they stand in the input.
    order = sorted(
        {at for block in blocks for at in block},
        key=lambda at: (profile(at).facts, originals[at].source, originals[at].source_id),
    )
    rank = {at: place for place, at in enumerate(order)}
    pairs = {pair for block in blocks for pair in _pairs(sorted(block, key=rank.__getitem__))}
    matches = [
        (-found.strength, -len(found.agreed), rank[a], rank[b])
        for a, b in pairs
        if groups.root[a] != groups.root[b] and (found := verdict(a, b)).strength > Strength.UNDECIDED
    ]
    representatives: dict[int, list[int]] = {}

    def representatives_of(at: int) -> list[int]:
        if (root := groups.root[at]) not in representatives:
            members = sorted(groups.members(at), key=lambda member: profile(member).facts)
            representatives[root] = _representatives((member, profile(member)) for member in members)
        return representatives[root]

    for *_, rank_a, rank_b in sorted(matches):
        a, b = order[rank_a], order[rank_b]
        if groups.root[a] == groups.root[b]:
            continue
        veto = Strength.UNLIKELY if verdict(a, b).strength is Strength.DESCRIPTION else Strength.NEVER
        ours, theirs = representatives_of(a), representatives_of(b)
        if all(verdict(x, y).strength > veto for x in ours for y in theirs):
            groups.join(a, b)
            representatives[groups.root[a]] = _representatives((member, profile(member)) for member in ours + theirs)


def cluster(records: Sequence[Record], oversized: Callable[[str], bool] | None = None) -> list[list[int]]:
    """Group the records by work, and return their positions. The groups do not depend on the order of the input.

    Nor do they depend on records that no chain of shared keys leads to. A merged record stays whole. If the records are
    part of a larger collection, `oversized` says which partial keys too many records share in the whole of it.
    """
    originals = list(records)
    owners = []
    mixed: set[int] = set()  # originals of a merged record that differ, so that one may conflict with a new record
    for at, record in enumerate(records):
        if record.originals:
            originals[at] = record.originals[0]
            if not _obviously_same(record.originals):
                mixed.update((at, *range(len(originals), len(originals) + len(record.originals) - 1)))
            originals += record.originals[1:]
            owners += [at] * (len(record.originals) - 1)
    groups = _DisjointSets(len(originals))
    for at, owner in enumerate(owners, len(records)):
        groups.join(owner, at)

    by_doi = defaultdict(list)
    for at, record in enumerate(originals):
        if record.doi:
            by_doi[record.doi].append(at)
    blocks = list(_blocks_without_doi(originals, oversized))
    for block in by_doi.values():
        if len(block) == 1:
            continue
        if _obviously_same([originals[at] for at in block]) and mixed.isdisjoint(block):
            for at in block[1:]:
                groups.join(block[0], at)
        else:
            blocks.append(block)
    if blocks:
        _join_matches(originals, blocks, groups)

    works = defaultdict(list)
    for at in range(len(records)):
        works[groups.root[at]].append(at)
    return list(works.values())
