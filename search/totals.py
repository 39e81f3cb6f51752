"""The number of works on all the pages of a search: counted where that is possible, and otherwise estimated."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, prod, sqrt

from florilegium.model.errors import SourceStatus
from florilegium.model.pages import LAST_OFFSET
from florilegium.search.cursors import Cursor
from florilegium.search.fetch import Reader
from florilegium.search.history import Sample
from florilegium.search.merge import Works

_Z = 2.0  # standard errors by which a sample must contradict the last estimate to move it


@dataclass(slots=True)
class Total:
    """A page's total. `estimate` is the figure that the next page starts from."""

    count: int | None
    exact: bool = False
    estimate: int | None = None


def total_of(works: Works, before: Cursor, samples: Sequence[Sample]) -> Total:
    answered = [reader for reader in works.readers if reader.report.status is SourceStatus.OK]
    failed = any(reader.failed for reader in works.readers)
    known = before.shown + len(works.unshown)
    if failed and before.estimate is not None:
        return Total(max(before.estimate, known), estimate=before.estimate)
    exact = not failed and all(r.report.total_is_exact and not (r.window and r.window.given_up) for r in answered)
    if answered and all(reader.ended for reader in answered):
        return Total(known, exact, None if failed else known)
    totals = [reader.report.total_count for reader in answered if reader.report.total_count is not None]
    if not totals:
        return Total(None, estimate=before.estimate)
    if works.distinct and len(totals) == len(answered):
        return Total(sum(totals), exact, sum(totals) if exact else None)

    low, likely, high = _range(works, samples)
    unread = sum(max(round(_size(reader)[2]) - reader.known, 0) for reader in answered)
    # The last estimate moves only as far as the evidence forces it, which can only bring it nearer to the truth.
    estimate = likely if before.estimate is None else min(max(before.estimate, low), high)
    count = min(max(round(estimate), known), known + unread, LAST_OFFSET)
    return Total(count, estimate=count if not failed and len(totals) == len(answered) else before.estimate)


def by_size(works: Works, samples: Sequence[Sample]) -> dict[int, int]:
    """The readers that have a total, largest first, with their sizes. A work is counted in the first that has it.

    Samples hold for one order only, so a source keeps the size that it had when they began. One that the gateway
    filters has its lowest likely size, so that a source that knows its total comes before it in a close case.
    """
    sizes = {
        at: sample.size or ceil(_size(reader)[0])
        for at, (reader, sample) in enumerate(zip(works.readers, samples, strict=True))
        if reader.report.total_count
    }
    return dict(sorted(sizes.items(), key=lambda item: -item[1]))


def _range(works: Works, samples: Sequence[Sample]) -> tuple[float, float, float]:
    """The lowest, likeliest and highest total, from the share of each source's records that no larger one has."""
    order = list(by_size(works, samples))
    low = likely = high = 0.0
    for place, at in enumerate(order):
        total = works.readers[at].report.total_count or 0
        if not place:
            shares = (1.0, 1.0, 1.0)
        elif samples[at].checked:
            shares = _wilson(samples[at].unique, samples[at].checked, total)
        else:
            shares = (0.0, prod(1 - _share_in(works, at, other) for other in order[:place]), 1.0)
        sizes = _size(works.readers[at])
        low, likely, high = low + sizes[0] * shares[0], likely + sizes[1] * shares[1], high + sizes[2] * shares[2]
    return low, likely, high


def _size(reader: Reader) -> tuple[float, float, float]:
    """The lowest, likeliest and highest number of a source's matches. They differ where the gateway filters it."""
    likely, window = reader.report.total_count or 0, reader.window
    if window is None or reader.ended or not (window.query.filtered and window.total and likely > reader.known):
        return likely, likely, likely
    low, _, high = _wilson(*window.passed, window.total)
    return min(window.total * low, likely), likely, max(window.total * high, likely)


def _wilson(found: int, checked: int, total: int) -> tuple[float, float, float]:
    """The share in a sample, between the ends of Wilson's interval, which narrows to nothing for a whole list."""
    share = found / checked
    spread = _Z**2 * max(1 - checked / total, 0) / checked
    middle, margin = share + spread / 2, sqrt(spread * share * (1 - share) + spread**2 / 4)
    return (middle - margin) / (1 + spread), share, (middle + margin) / (1 + spread)


def _share_in(works: Works, at: int, other: int) -> float:
    """Guess the share of one source's records that another has too from those read, where no sample can be had."""
    shared = sum({at, other} <= {works.reader_of[n] for n in work} for work in works.all if len(work) > 1)
    if not shared:
        return 0.0
    totals = [works.readers[each].report.total_count or 1 for each in (at, other)]
    read = [len(works.readers[each].records) for each in (at, other)]
    less, more = sorted(min(count / total, 1.0) for count, total in zip(read, totals, strict=True))
    # Of the common works, `less` were seen if the two rank alike, and `less * more` if their orders are unrelated.
    return min(shared / (less * sqrt(more)) / totals[0], 1.0)
