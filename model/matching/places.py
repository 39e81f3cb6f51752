"""Parsing and comparing a work's place in a journal: its volume, issue and pages."""

import re
from collections.abc import Collection
from enum import IntEnum
from functools import lru_cache

from msgspec import Struct
from rapidfuzz.distance import OSA

_NUMBER = re.compile(r"[0-9]{1,12}")
_RANGE = re.compile(r"([a-z]*)\.?([0-9]{1,12})([a-z]?)(?:\s*[-‐‑–—−]+\s*[a-z]*([0-9]{1,12}))?")
# Page counts, DOIs, and ranges that a spreadsheet took for dates or that lost their start.
_NOT_PAGES = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|^[a-z]-|^\d+ ?p(?:p|ages)?\b|10\.\d{4}")
# Ovid writes "Suppl-9" for "2 Suppl:S112-9", and "Pt 1):123-9" where it cuts the issue in the wrong place.
_LOST_START = re.compile(r"(suppl|pt|spec)[a-z. ]*(?:[0-9]{1,2} ?)?-s?([0-9]{1,6})s?")
_ISSUE_BEFORE = re.compile(r"^(?:[0-9]{1,2} )?(?:suppl|pt)[a-z. ]*[0-9]{0,2}\)?[:,;] ?")
_LATER_START = re.compile(r"[ ,;+\[(#][a-z]*([0-9]{3,12})")
_MONTHLY_ISSUES = 12
FRONT_PAGES = 10  # where a regular column stands, and where each issue starts if it counts its pages anew
_LONG_NUMBER = 10_000  # few volumes have so many pages
# Letters that mark the pages of a supplement or an abstract book. Others, as in "e1234" and "R30", mark an article.
_PRINT_PREFIX = re.compile(r"s?|a|ab|p|[ivx]+")


class Pages(Struct, frozen=True, gc=False):
    """A range of pages, or the number of an article or abstract."""

    first: int  # 0 if it was lost, and then `last` holds only the closing digits of the last page
    last: int
    prefix: str  # "s" in a supplement, "e" online, "abstract" for an abstract's number
    others: tuple[int, ...] = ()  # where further ranges start, or an abstract's number after its page
    stray_last: int | None = None  # a last page that was given below the first, so that one of the two is wrong

    @property
    def is_long(self) -> bool:
        """Whether the range is too long for a letter or an abstract, several of which may share their pages."""
        return self.first > 0 and self.last - self.first >= 2

    @property
    def is_full_paper(self) -> bool:
        """Whether the range is too long even for a run of letters with their reply."""
        return self.first > 0 and self.last - self.first >= 4

    @property
    def is_electronic(self) -> bool:
        """Whether this is an article's number or online pages, which say nothing about its pages in print."""
        return self.first >= _LONG_NUMBER or not _PRINT_PREFIX.fullmatch(self.prefix)


class PageMatch(IntEnum):
    """How well two records' pages agree, from the worst to the best."""

    DIFFERENT = 0
    DOUBTFUL = 1  # different in a way that a slip or another numbering would explain
    UNKNOWN = 2  # missing, or not comparable
    FIRST_PAGE = 3
    RANGE = 4  # pages or an article number that only one work can have
    FULL_PAPER = 5


@lru_cache(maxsize=1024)
def number(text: str | None) -> int | None:
    """The number of a volume or issue: 35 for "35 (Pt 1)"."""
    found = _NUMBER.search(text) if text else None
    return int(found[0]) if found else None


@lru_cache(maxsize=1024)
def issue_numbers(text: str | None) -> frozenset[int]:
    """All the numbers in an issue's name, since "3-4" is also cited as "4", and "15 Suppl 1" as "Suppl 1"."""
    return frozenset(map(int, _NUMBER.findall(text or "")))


@lru_cache(maxsize=4096)
def parse_pages(text: str | None) -> Pages | None:
    """The first range in the text, with "123-9" read as 123 to 129."""
    if not text or _NOT_PAGES.search(text := text.lower()):
        return None
    if "p" in text:
        if lost := _LOST_START.fullmatch(text):
            return Pages(0, int(lost[2]), "s" if lost[1] == "suppl" else "")
        text = _ISSUE_BEFORE.sub("", text)
    if not (found := _RANGE.search(text)):
        return None
    prefix, first, suffix, last = found.groups(found[2])
    last = first[: max(len(first) - len(last), 0)] + last
    if prefix in ("", "p", "pp"):
        prefix = "abstract" if "abstr" in text[: found.start()] else suffix if suffix in ("s", "a") else ""
    others = tuple(map(int, _LATER_START.findall(text, found.end()))) if found.end() < len(text) else ()
    if int(last) < int(first):
        return Pages(int(first), int(first), prefix, others, stray_last=int(last))
    return Pages(int(first), int(last), prefix, others)


def compare_pages(a: Pages | None, b: Pages | None, issues: Collection[int] = ()) -> PageMatch:
    """Compare two records' pages. `issues` are their issue numbers, which some exports give as the first page."""
    if a is None or b is None:
        return PageMatch.UNKNOWN
    low, high = (a, b) if (a.first, a.last) <= (b.first, b.last) else (b, a)
    if not low.first:
        return PageMatch.UNKNOWN if _ends_alike(low, high) else PageMatch.DIFFERENT
    if low.first == high.first:
        return _from_one_page(low, high)
    # Neighbours share one page at most, so more is a slip in typing.
    overlap = a.prefix == b.prefix and low.first > 1 and min(a.last, b.last) - high.first >= 2
    if overlap or a.first in b.others or b.first in a.others:
        return PageMatch.FIRST_PAGE
    if _is_page_count(low, high):
        return PageMatch.UNKNOWN
    if a.is_electronic != b.is_electronic:
        return PageMatch.DOUBTFUL
    if _follows(low, high):
        return PageMatch.DIFFERENT
    return PageMatch.DOUBTFUL if _starts_with_issue(low, high, issues) or _is_slip(a, b) else PageMatch.DIFFERENT


def _from_one_page(short: Pages, long: Pages) -> PageMatch:
    if short.prefix == "s" and not long.prefix and long.is_long and not short.is_long:
        return PageMatch.DIFFERENT  # A supplement counts its pages anew, though some databases drop the "S".
    if short.first == 1:
        return PageMatch.FIRST_PAGE  # A range from page 1 may be a mere page count.
    if short.is_full_paper and short.last == long.last:
        return PageMatch.FULL_PAPER
    # Of the items that start on a page, only the last runs on to the next.
    runs_on = short.first < short.last == long.last or (short.is_long and short.first > FRONT_PAGES)
    numbered = short.first >= 1000 and (short.is_electronic or long.is_electronic)
    return PageMatch.RANGE if runs_on or numbered else PageMatch.FIRST_PAGE


def _ends_alike(damaged: Pages, whole: Pages) -> bool:
    return str(whole.last).endswith(str(damaged.last))


def _is_page_count(counted: Pages, other: Pages) -> bool:
    """Whether "1-12" stands for an article's number, or for a range of that length before it was printed."""
    if counted.first != 1 or not counted.is_long:
        return False
    if other.first == other.last:
        return other.prefix == "" or other.is_electronic
    return other.last - other.first + 1 == counted.last and not _follows(counted, other)


def _follows(low: Pages, high: Pages) -> bool:
    """Whether one item starts where the other ends, as a reply or a second part does."""
    return low.prefix == high.prefix and 0 <= high.first - low.last <= 1


def _starts_with_issue(low: Pages, high: Pages, issues: Collection[int]) -> bool:
    """Whether the pages are "4" or "4-19" for pages 412-419 of issue 4."""
    if low.prefix:
        return False
    if low.first == low.last:
        return low.first in issues
    return (low.first in issues or low.first <= _MONTHLY_ISSUES) and _ends_alike(low, high)


def _is_slip(a: Pages, b: Pages) -> bool:
    """Whether the first pages differ in one digit, and the ranges end together or have one length."""
    same_shape = (a.stray_last or a.last) == (b.stray_last or b.last) or a.last - a.first == b.last - b.first
    if not (a.prefix == b.prefix and same_shape) or min(a.first, b.first) <= FRONT_PAGES:
        return False
    # Lone pages differ in one digit by chance if they have only two, or stand in one section of letters or abstracts.
    is_lone = a.first == a.last and b.first == b.last and a.stray_last is None and b.stray_last is None
    if is_lone and (min(a.first, b.first) < 100 or abs(a.first - b.first) < 10):
        return False
    return OSA.distance(str(a.first), str(b.first), score_cutoff=1) <= 1
