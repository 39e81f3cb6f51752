"""A person's decisions about merging, which outlast the records that they are about.

A decision puts records into groups. The records of a group are one work, and two groups may be marked as distinct. So a
join makes one group, and a split two distinct groups. Saying that two works are not duplicates is a split of their
records along the line that already divides them.
"""

from collections.abc import Collection, Mapping, Sequence

from sqlalchemy import Connection, select, update

from florilegium.library.bulk import among, delete_among, insert_rows
from florilegium.library.counters import take_numbers
from florilegium.library.documents.names import stored_id
from florilegium.library.documents.tables import decided_records, distinct_groups
from florilegium.model.sources import LIBRARY


def anchor_of(source: str, source_id: str, digest: str) -> str:
    """Name a version in a way that holds when it is deleted and imported again. A file's ids may mean any work."""
    return digest if source == LIBRARY else f"{source}:{stored_id(source_id)}"


def groups_of(connection: Connection, anchors: Collection[str]) -> dict[str, int]:
    query = select(decided_records).where(among(connection, decided_records.c.anchor, anchors))
    return dict(connection.execute(query).all()) if anchors else {}


def assign_groups(connection: Connection, groups: Mapping[str, int]) -> None:
    delete_among(connection, decided_records.c.anchor, groups)
    insert_rows(connection, decided_records, list(groups.items()))


def distinct_pairs(connection: Connection, groups: Collection[int]) -> set[tuple[int, int]]:
    """Find each of these groups with each group that it is distinct from."""
    query = select(distinct_groups).where(among(connection, distinct_groups.c.group_id, groups))
    return {(group, other) for group, other in connection.execute(query).all()} if groups else set()


def decide(connection: Connection, sides: Sequence[Collection[str]]) -> Sequence[int]:
    """Make the anchors of each side a group, distinct from the other sides, and return the groups.

    This replaces earlier decisions among these records. Each side stays distinct from the other works that its records
    were distinct from. Records of the earlier groups that are absent now go with the last side that has their group.
    """
    groups = take_numbers(connection, "decided_groups", len(sides))
    earlier = [set(groups_of(connection, side).values()) for side in sides]
    replaced = set[int]().union(*earlier)
    pairs = {(group, other) for group in groups for other in groups if group != other}
    for group, own in reversed(list(zip(groups, earlier, strict=True))):
        for _, other in distinct_pairs(connection, own):
            if other not in replaced:
                pairs |= {(group, other), (other, group)}
        of_earlier = among(connection, decided_records.c.group_id, own)
        connection.execute(update(decided_records).where(of_earlier).values(group_id=group))
    for column in distinct_groups.columns:
        delete_among(connection, column, replaced)
    insert_rows(connection, distinct_groups, sorted(pairs))
    assign_groups(connection, {anchor: group for group, side in zip(groups, sides, strict=True) for anchor in side})
    return groups
