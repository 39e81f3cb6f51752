"""Going on from a cursor: loading the walk's history, or rebuilding it from the sources when it is gone."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass

from florilegium.model.errors import LimitExceeded, SourceStatus, bad_cursor
from florilegium.model.memory import MemoryExceeded, release
from florilegium.search.cursors import (
    MAX_SPAN,
    Cursor,
    Progress,
    SourceProgress,
    unpack_marks,
    with_records,
    write_cursor,
)
from florilegium.search.fetch import Reader, concurrently
from florilegium.search.history import History, ShownRecord, citation_of
from florilegium.search.plan import SourcePlan
from florilegium.search.reports import GRACE, failure
from florilegium.search.storage import WalkStore, key_of
from florilegium.search.windows import Window

_STEP = 200  # records of a source that a rebuild holds at once


@dataclass(slots=True)
class Walk:
    """Where a walk stands at the start of a page."""

    cursor: Cursor
    marks: Progress
    history: History

    def readers(self, plans: Sequence[SourcePlan]) -> list[Reader]:
        return list(map(Reader, plans, self.marks.sources, self.history.anchors))


def new_walk(sources: int) -> Walk:
    marks = (SourceProgress(),) * sources
    return Walk(Cursor(), Progress(marks), History.empty(marks))


async def resume(cursor: Cursor, plans: Sequence[SourcePlan], store: WalkStore) -> Walk | None:
    """The walk after a cursor. None if the cursor's marks were too long for it, and are gone from the store."""
    if (packed := cursor.marks or (await store.get([cursor.marks_key]))[0]) is None:
        return None
    marks = unpack_marks(packed, len(plans))
    history = None
    if cursor.history_key:
        history = await History.load(store, cursor.history_key, cursor.count, marks.sources)
        if (history is None or history.lost) and (key := await store.get_latest(progress_key("rebuild", cursor))):
            history = await History.load(store, key, 0, marks.sources) or history
    walk = Walk(cursor, marks, history or History.empty(marks.sources))
    if walk.history.lost:
        await _rebuild(walk, plans, store, progress_key("rebuild", cursor))
    for at, (mark, anchor) in enumerate(zip(marks.sources, walk.history.anchors, strict=True)):
        if at not in walk.history.lost and not 0 <= mark.start - anchor.rank <= MAX_SPAN:
            raise bad_cursor()
    return walk


def progress_key(kind: str, cursor: Cursor) -> bytes:
    """Where a rebuild that one request could not finish is kept for the next."""
    return key_of(write_cursor(kind, cursor).encode()) + b":progress"


def unfinished(cause: str, limit: str) -> LimitExceeded:
    return LimitExceeded(
        f"The gateway no longer has this walk's state, and is rebuilding it from the sources. {cause} "
        "Send the same request again, and it goes on from there.",
        limit=limit,
    )


def changed_warning(name: str) -> str:
    return f"The results of {name} have changed during this walk, so works may be missed or repeated."


async def _rebuild(walk: Walk, plans: Sequence[SourcePlan], store: WalkStore, progress: bytes) -> None:
    """Read the shown records again. A source that is down waits for a later page; one that is slow is an error."""
    history, before = walk.history, list(walk.history.anchors)
    await concurrently([_reread(history, at, walk.marks.sources[at], plans[at]) for at in history.lost])
    for at in history.lost:
        report, anchor = plans[at].report, history.anchors[at]
        out_of_calls = report.code == LimitExceeded.code
        if out_of_calls or (report.status is SourceStatus.TIMEOUT and anchor != before[at]):
            key, entries = history.entries()
            await store.put(entries)
            await store.put_latest(progress, key)
            done = f"It has read {anchor.rank} of {walk.marks.sources[at].start} records of {report.source}."
            raise unfinished(done, "upstream_calls" if out_of_calls else "timeout")
    history.warnings += (
        f"This walk's state was rebuilt without {plans[at].source.name}, which is failing, so works that came from it "
        "before may be repeated."
        for at in history.lost
    )


async def _reread(history: History, at: int, mark: SourceProgress, plan: SourcePlan) -> None:
    if plan.query is None:
        return
    try:
        async with asyncio.timeout(plan.source.timeout + GRACE):
            while history.rebuilt[at] is not None:
                window = Window(plan.query, history.anchors[at])
                digest = await _reread_step(history, at, mark, window)
                release(window.held)
    except MemoryExceeded:
        raise
    except Exception as error:
        plan.report.fail(failure(plan.source, error))
    else:
        if digest != mark.digest:
            history.warnings.append(changed_warning(plan.source.name))


async def _reread_step(history: History, at: int, mark: SourceProgress, window: Window) -> int:
    """Add the next few shown records of a source to the history, and return the digest of all so far."""
    rank = history.anchors[at].rank
    skip = mark.start - rank
    await window.fill(min(skip, _STEP), until=0, enough=1)  # one round of calls, so that a failure loses little
    records = window.records
    last = not skip or len(records) > skip or window.ended
    if last:
        await window.cover(skip + max(mark.run, mark.bits.bit_length()))
        records = window.sorted_run(skip, mark.run) if mark.run else records
    shown = [n for n in range(len(records)) if n < skip or mark.bits >> (n - skip) & 1]
    history.add(ShownRecord(rank + n, citation_of(records[n])) for n in shown)
    digest = with_records(history.rebuilt[at] or 0, (records[n] for n in shown))
    history.rebuilt[at] = None if last else digest
    if skip:
        history.anchors[at] = window.anchor(min(skip, len(records)))
    return digest
