"""Finding the stored works for documents that may have come from any source, and the batches that brought them."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from sqlalchemy import Connection, select

from florilegium.library.bulk import among
from florilegium.library.documents.keys import block_members, block_of
from florilegium.library.documents.reading import stored_works
from florilegium.library.documents.tables import batch_versions, blocking_keys, records, versions
from florilegium.model import matching
from florilegium.model.matching.groups import Comparisons, Constraints
from florilegium.model.records import Record


def batches_of(connection: Connection, documents: Sequence[Record]) -> list[set[int]]:
    """For each document, find the batches that gave any record of it. The number of queries is fixed."""
    digests = [[each.version.digest for each in document.records if each.version] for document in documents]
    query = select(versions.c.digest, records.c.work_id).join(records, records.c.id == versions.c.record_id)
    query = query.where(among(connection, versions.c.digest, [digest for own in digests for digest in own]))
    work_of = dict(connection.execute(query).all())
    remote = iter(_matching_works(connection, [each for each, own in zip(documents, digests, strict=True) if not own]))
    works = [{work_of[digest] for digest in own if digest in work_of} if own else next(remote) for own in digests]

    links = (
        select(records.c.work_id, batch_versions.c.batch_id)
        .join(versions, versions.c.record_id == records.c.id)
        .join(batch_versions, batch_versions.c.version_id == versions.c.id)
        .where(among(connection, records.c.work_id, set[int]().union(*works)))
    )
    batches = defaultdict(set)
    for work, batch in connection.execute(links.distinct()).all():
        batches[work].add(batch)
    return [{batch for work in own for batch in batches[work]} for own in works]


def _matching_works(connection: Connection, documents: Sequence[Record]) -> list[Collection[int]]:
    """For each document of other sources, find the stored work that it would be merged with, if there is one."""
    blocks = [list(map(block_of, matching.blocking_keys(document))) for document in documents]
    holders = block_members(connection, blocking_keys, {block for own in blocks for block in own})
    if not holders:
        return [()] * len(documents)
    near = {block: active + passive for block, (active, passive) in holders.items()}
    wanted = among(connection, records.c.id, {key for keys in near.values() for key in keys})
    work_of = dict(connection.execute(select(records.c.id, records.c.work_id).where(wanted)).all())
    stored, comparisons = stored_works(connection, set(work_of.values())), Comparisons()
    found: list[Collection[int]] = []
    for document, own in zip(documents, blocks, strict=True):
        works = sorted({work_of[key] for block in own for key in near.get(block, ()) if key in work_of})
        given = [document, *(stored[work] for work in works)]
        distinct = Constraints(dict(enumerate(works, 1)))
        group, *_ = matching.cluster(given, constraints=distinct, around=[0], comparisons=comparisons)
        found.append([works[at - 1] for at in group[1:]])
    return found
