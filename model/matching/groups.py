"""Clustering records by work. The strongest matches are joined first, and no group holds two that conflict."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from florilegium.model.matching.doubts import doubt, is_close
from florilegium.model.matching.keys import (
    IDENTIFIER_KEY_PREFIXES,
    MAX_FULL_BLOCK,
    MAX_PARTIAL_BLOCK,
    PARTIAL_KEY_PREFIXES,
    finer_keys,
    key_fragments,
    own_keys,
)
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.rules import Strength, Verdict, compare
from florilegium.model.matching.screening import Sketch, authors_may_agree, may_match, sketch
from florilegium.model.matching.versions import current_records
from florilegium.model.records import Record

_NEIGHBOURS = 4  # how many following records, in sorted order, each record of a crowded block is compared with
_MAX_REPRESENTATIVES = 8  # distinct members that stand for a group, beside those that add a decisive fact

_Block = tuple[str, list[int]]  # a key, and the positions of the records that share it


class Constraints(NamedTuple):
    """What is settled before matching. Records with one label are one work, and labels that are `apart` never are."""

    labels: Mapping[int, Hashable]  # by position
    apart: Callable[[Hashable, Hashable], bool] = lambda a, b: True


class Comparisons:
    """A cache of profiles, keys and verdicts, for clustering the same record objects more than once."""

    def __init__(self) -> None:
        self._profiles: dict[int, Profile] = {}  # each keeps its record alive, so that its `id()` is not reused
        self._keys: dict[int, list[str]] = {}
        self._finer_keys: dict[tuple[str, int], list[str]] = {}
        self._sketches: dict[int, Sketch] = {}
        self._verdicts: dict[tuple[int, int], Verdict] = {}

    def profile(self, record: Record) -> Profile:
        if (found := self._profiles.get(id(record))) is None:
            found = self._profiles[id(record)] = Profile(record)
        return found

    def keys(self, record: Record) -> list[str]:
        if (found := self._keys.get(id(record))) is None:
            found = self._keys[id(record)] = own_keys(self.profile(record).record)
        return found

    def finer_keys(self, key: str, record: Record) -> list[str]:
        if (found := self._finer_keys.get((key, id(record)))) is None:
            found = self._finer_keys[key, id(record)] = finer_keys(key, self.profile(record).record)
        return found

    def sketch(self, record: Record) -> Sketch:
        if (found := self._sketches.get(id(record))) is None:
            authors = self.profile(record).record.authors
            found = self._sketches[id(record)] = sketch(record.title, [person.name for person in authors])
        return found

    def verdict(self, a: Record, b: Record) -> Verdict:
        pair = (id(a), id(b)) if id(a) < id(b) else (id(b), id(a))
        if (found := self._verdicts.get(pair)) is None:
            found = self._verdicts[pair] = compare(self.profile(a), self.profile(b))
        return found

    def doubts(self, work_of: Mapping[int, Hashable]) -> Iterator[tuple[Record, Record, str]]:
        """Yield the compared records that are close but in different works, with the reason.

        `work_of` gives the work of each record that matters, by the record's `id()`.
        """
        for (a, b), verdict in self._verdicts.items():
            if a in work_of and b in work_of and work_of[a] != work_of[b] and is_close(verdict):
                ours, theirs = self._profiles[a], self._profiles[b]
                if reason := doubt(ours, theirs, verdict):
                    yield ours.record, theirs.record, reason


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


class _Clustering:
    """One run of `cluster`. The given records keep their positions, and the further originals of each follow them."""

    def __init__(self, records: Sequence[Record], constraints: Constraints, comparisons: Comparisons) -> None:
        self._originals = originals = list(records)
        self._comparisons = comparisons
        self._apart = constraints.apart
        labels = dict(constraints.labels)
        owners = []
        # Records that may conflict with another of their DOI, through what they are merged with or may match.
        self._contested: set[int] = set()
        for at, record in enumerate(records):
            if record.originals:
                originals[at], *others = parts = current_records(record)
                if not _obviously_same(parts):
                    self._contested.update((at, *range(len(originals), len(originals) + len(others))))
                if any(part.version and part.version.decided for part in parts):
                    labels.setdefault(at, (record.source, record.source_id))
                originals += others
                owners += [at] * len(others)
        self.groups = groups = _DisjointSets(len(originals))
        for at, owner in enumerate(owners, len(records)):
            groups.join(owner, at)
        first_with: dict[Hashable, int] = {}
        for at, label in labels.items():
            groups.join(first_with.setdefault(label, at), at)
        self._labels = {groups.root[at]: {label} for label, at in first_with.items()}  # by root
        self._contested.update(member for at in first_with.values() for member in groups.members(at))

    def run(self, oversized: Callable[[str], bool] | None, around: Collection[int] | None) -> Collection[int]:
        """Join the records that match, and return the positions of those whose groups were worked out."""
        blocks = list(self._blocks_without_doi(oversized))
        self._contested.update(at for _, block in blocks for at in block)
        blocks += self._blocks_by_doi()
        if not blocks and around is None:
            return range(len(self._originals))
        reached, matches = self._find_matches(blocks, range(len(self._originals)) if around is None else around)
        self._join(matches)
        return reached

    def _profile(self, at: int) -> Profile:
        return self._comparisons.profile(self._originals[at])

    def _verdict(self, a: int, b: int) -> Verdict:
        return self._comparisons.verdict(self._originals[a], self._originals[b])

    def _sort_key(self, at: int) -> tuple[object, ...]:
        """Ties are broken by what the records say, never by where they stand in the input."""
        record = self._originals[at]
        return self._profile(at).facts, record.source, record.version.digest if record.version else record.source_id

    def _blocks_by_doi(self) -> Iterator[_Block]:
        """Yield the blocks of one DOI that need comparing, and join the records of the others at once."""
        by_doi = defaultdict(list)
        for at, record in enumerate(self._originals):
            if record.doi:
                by_doi[record.doi].append(at)
        for doi, block in by_doi.items():
            if len(block) == 1:
                continue
            if _obviously_same([self._originals[at] for at in block]) and self._contested.isdisjoint(block):
                for at in block[1:]:
                    self.groups.join(block[0], at)
            else:
                yield f"doi:{doi}", block

    def _blocks_without_doi(self, oversized: Callable[[str], bool] | None) -> Iterator[_Block]:
        """Yield the blocks that hold a record without a DOI. In any other, the DOIs have decided."""
        originals, keys_of = self._originals, self._comparisons.keys
        blocks = defaultdict(list)
        lacking = [at for at, record in enumerate(originals) if not record.doi]
        for at in lacking:
            for key in keys_of(originals[at]):
                blocks[key].append(at)
        if 0 < len(lacking) < len(originals):
            wanted = {fragment for at in lacking for fragment in key_fragments(originals[at])} - {None}
            for at, record in enumerate(originals):
                if record.doi and not wanted.isdisjoint(key_fragments(record)):
                    for key in keys_of(record):
                        if key in blocks:
                            blocks[key].append(at)
        for key, block in blocks.items():
            partial = key.startswith(PARTIAL_KEY_PREFIXES)
            if len(block) > 1 and not (partial and (len(block) > MAX_PARTIAL_BLOCK or (oversized and oversized(key)))):
                yield key, block

    def _candidates(self, blocks: Iterable[_Block]) -> dict[int, set[int]]:
        """For each record, find those that it is compared with. In a crowded block these are only its neighbours."""
        candidates: dict[int, set[int]] = defaultdict(set)
        originals, sketch_of = self._originals, self._comparisons.sketch
        pairs: Iterable[tuple[int, int]]
        for key, block in blocks:
            if key.startswith(PARTIAL_KEY_PREFIXES):
                pairs, passes = combinations(block, 2), may_match
            elif len(block) > MAX_FULL_BLOCK:
                pairs = self._neighbours(key, block)
                passes = may_match if key.startswith(IDENTIFIER_KEY_PREFIXES) else authors_may_agree
            else:
                for at in block:
                    candidates[at].update(block)
                continue
            for a, b in pairs:
                x, y = originals[a], originals[b]
                if not (x.doi and y.doi and x.doi != y.doi) and passes(sketch_of(x), sketch_of(y)):
                    candidates[a].add(b)
                    candidates[b].add(a)
        return candidates

    def _neighbours(self, key: str, block: list[int]) -> Iterator[tuple[int, int]]:
        """Pair each record of a crowded block with the next few, in the whole block and under each finer key."""
        originals, keys_of = self._originals, self._comparisons.finer_keys
        described = [(keys_of(key, originals[at]), originals[at].source_id, at) for at in block]
        parts = defaultdict(list)
        for keys, _, at in sorted(described):
            for each in (key, *keys):
                parts[each].append(at)
        for part in [each for each in parts.values() if len(each) > 1]:
            for distance in range(1, min(len(part), _NEIGHBOURS + 1)):
                yield from zip(part, part[distance:], strict=False)

    def _find_matches(self, blocks: Iterable[_Block], start: Iterable[int]) -> tuple[set[int], list[tuple[int, int]]]:
        """Follow matches outwards from some records. Return all the records reached, and the pairs that match."""
        candidates, root, originals = self._candidates(blocks), self.groups.root, self._originals
        waiting, reached, matches = list(start), set[int](), []
        while waiting:
            if (at := waiting.pop()) in reached:
                continue
            members = self.groups.members(at)
            reached.update(members)
            for a in members:
                doi = originals[a].doi
                for b in candidates.get(a, ()):
                    if b in reached or root[a] == root[b] or (doi and originals[b].doi not in (None, doi)):
                        continue
                    if self._verdict(a, b).strength > Strength.UNDECIDED:
                        matches.append((a, b))
                        waiting.append(b)
        return reached, matches

    def _join(self, matches: Sequence[tuple[int, int]]) -> None:
        groups, verdict, profile = self.groups, self._verdict, self._profile
        order = sorted({at for pair in matches for at in pair}, key=self._sort_key)
        rank = {at: place for place, at in enumerate(order)}
        representatives: dict[int, list[int]] = {}

        def strongest_first(pair: tuple[int, int]) -> tuple[int, ...]:
            found = verdict(*pair)
            return -found.strength, -len(found.agreed), *sorted((rank[pair[0]], rank[pair[1]]))

        def representatives_of(at: int) -> list[int]:
            if (root := groups.root[at]) not in representatives:
                members = sorted(groups.members(at), key=lambda member: profile(member).facts)
                representatives[root] = _representatives((member, profile(member)) for member in members)
            return representatives[root]

        for pair in sorted(matches, key=strongest_first):
            a, b = sorted(pair, key=rank.__getitem__)
            if groups.root[a] == groups.root[b]:
                continue
            our_labels, their_labels = (self._labels.get(groups.root[at], set()) for at in pair)
            if any(self._apart(x, y) for x in our_labels for y in their_labels):
                continue
            veto = Strength.UNLIKELY if verdict(a, b).strength is Strength.DESCRIPTION else Strength.NEVER
            ours, theirs = representatives_of(a), representatives_of(b)
            if all(verdict(x, y).strength > veto for x in ours for y in theirs):
                groups.join(a, b)
                representatives[groups.root[a]] = _representatives((each, profile(each)) for each in ours + theirs)
                self._labels[groups.root[a]] = our_labels | their_labels


def cluster(
    records: Sequence[Record],
    oversized: Callable[[str], bool] | None = None,
    *,
    constraints: Constraints | None = None,
    around: Collection[int] | None = None,
    comparisons: Comparisons | None = None,
) -> list[list[int]]:
    """Group the records by work, and return their positions. The groups do not depend on the order of the input.

    Nor do they depend on records that no chain of matches leads to. A merged record stays whole, and two works of a
    library that a person has split or joined stay apart. If the records are part of a larger collection, `oversized`
    says which partial keys too many records share in the whole of it. With `around`, the result has only the groups
    that a chain of matches links to the records at those positions.
    """
    clustering = _Clustering(records, constraints or Constraints({}), comparisons or Comparisons())
    reached = clustering.run(oversized, around)
    works, root = defaultdict(list), clustering.groups.root
    for at in range(len(records)):
        if at in reached:
            works[root[at]].append(at)
    return list(works.values())
