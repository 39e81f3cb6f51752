"""Records grouped by work: the strongest matches first, and never two that conflict in one group."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations

from florilegium.model.matching.keys import HINTS, MOST_HINTED, own_keys, traces
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.rules import Strength, Verdict, compare
from florilegium.model.records import Record

# In a block larger than this, a record is compared only with its neighbours in sorted order.
_CROWD = 40
_NEIGHBOURS = 4
_WITNESSES = 8  # descriptions that speak for a group, beside those that add a decisive fact


class _Groups:
    """Disjoint sets of originals, by their positions."""

    def __init__(self, size: int) -> None:
        self.leader = list(range(size))
        self._members: dict[int, list[int]] = {}

    def members(self, at: int) -> list[int]:
        return self._members.get(self.leader[at]) or [at]

    def join(self, a: int, b: int) -> None:
        if self.leader[a] == self.leader[b]:
            return
        kept, moved = self.members(a), self.members(b)
        if len(kept) < len(moved):
            kept, moved = moved, kept
        self._members.pop(moved[0], None)
        self._members[kept[0]] = kept
        kept += moved
        for at in moved:
            self.leader[at] = kept[0]


def _plainly_one(records: Sequence[Record]) -> bool:
    """Whether records of one DOI need no closer look."""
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


def _blocks_without_doi(originals: Sequence[Record], crowded: Callable[[str], bool] | None) -> Iterator[list[int]]:
    """The blocks that hold a record without a DOI. In any other, the DOIs have decided."""
    blocks = defaultdict(list)
    lacking = [at for at, record in enumerate(originals) if not record.doi]
    for at in lacking:
        for key in own_keys(originals[at]):
            blocks[key].append(at)
    if 0 < len(lacking) < len(originals):
        wanted = {trace for at in lacking for trace in traces(originals[at])} - {None}
        for at, record in enumerate(originals):
            if record.doi and not wanted.isdisjoint(traces(record)):
                for key in own_keys(record):
                    if key in blocks:
                        blocks[key].append(at)
    for key, block in blocks.items():
        if len(block) > 1 and not (key.startswith(HINTS) and (len(block) > MOST_HINTED or (crowded and crowded(key)))):
            yield block


def _pairs(block: list[int]) -> Iterable[tuple[int, int]]:
    if len(block) <= _CROWD:
        return combinations(block, 2)
    return ((a, b) for at, a in enumerate(block, 1) for b in block[at : at + _NEIGHBOURS])


def _witnesses(descriptions: Iterable[tuple[int, Profile]]) -> list[int]:
    """The members that a newcomer must not conflict with. Were it all, many near copies would cost quadratic time."""
    kept: list[int] = []
    described: set[object] = set()
    known: set[object] = set()
    for at, profile in descriptions:
        if not known.issuperset(profile.decisive) or (len(kept) < _WITNESSES and profile.facts not in described):
            kept.append(at)
            described.add(profile.facts)
            known.update(profile.decisive)
    return kept


def _join_matches(originals: Sequence[Record], blocks: list[list[int]], groups: _Groups) -> None:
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
        if groups.leader[a] != groups.leader[b] and (found := verdict(a, b)).strength > Strength.OPEN
    ]
    witnesses: dict[int, list[int]] = {}

    def witnesses_of(at: int) -> list[int]:
        if (leader := groups.leader[at]) not in witnesses:
            members = sorted(groups.members(at), key=lambda member: profile(member).facts)
            witnesses[leader] = _witnesses((member, profile(member)) for member in members)
        return witnesses[leader]

    for *_, rank_a, rank_b in sorted(matches):
        a, b = order[rank_a], order[rank_b]
        if groups.leader[a] == groups.leader[b]:
            continue
        veto = Strength.UNLIKELY if verdict(a, b).strength is Strength.DESCRIPTION else Strength.NEVER
        ours, theirs = witnesses_of(a), witnesses_of(b)
        if all(verdict(x, y).strength > veto for x in ours for y in theirs):
            groups.join(a, b)
            witnesses[groups.leader[a]] = _witnesses((member, profile(member)) for member in ours + theirs)


def cluster(records: Sequence[Record], crowded: Callable[[str], bool] | None = None) -> list[list[int]]:
    """The positions of the records, grouped by work. The groups do not depend on the order of the input.

    Nor do they depend on records that no chain of shared keys leads to. A merged record stays whole.
    If the records are a part of a collection, `crowded` tells the hints that too many share in the whole.
    """
    originals = list(records)
    owners = []
    entangled: set[int] = set()  # merged with originals unlike them, which may conflict with a newcomer
    for at, record in enumerate(records):
        if record.originals:
            originals[at] = record.originals[0]
            if not _plainly_one(record.originals):
                entangled.update((at, *range(len(originals), len(originals) + len(record.originals) - 1)))
            originals += record.originals[1:]
            owners += [at] * (len(record.originals) - 1)
    groups = _Groups(len(originals))
    for at, owner in enumerate(owners, len(records)):
        groups.join(owner, at)

    by_doi = defaultdict(list)
    for at, record in enumerate(originals):
        if record.doi:
            by_doi[record.doi].append(at)
    blocks = list(_blocks_without_doi(originals, crowded))
    for block in by_doi.values():
        if len(block) == 1:
            continue
        if _plainly_one([originals[at] for at in block]) and entangled.isdisjoint(block):
            for at in block[1:]:
                groups.join(block[0], at)
        else:
            blocks.append(block)
    if blocks:
        _join_matches(originals, blocks, groups)

    works = defaultdict(list)
    for at in range(len(records)):
        works[groups.leader[at]].append(at)
    return list(works.values())
