"""Parsing and comparing a work's place in a journal: its volume, issue and pages."""

import re
from functools import lru_cache

from msgspec import Struct

_NUMBER = re.compile(r"[0-9]{1,12}")
_RANGE = re.compile(r"([a-z]*)\.?([0-9]{1,12})(?:[a-z]?\s*[-‐‑–—−]+\s*[a-z]*([0-9]{1,12}))?")
# Page counts, DOIs, and ranges that a spreadsheet took for dates or that lost their start.
_NOT_PAGES = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|^[a-z]-|^\d+ ?p(?:p|ages)?\b|10\.\d{4}")


class Pages(Struct, frozen=True, gc=False):
    """A range of pages."""

    first: int
    last: int
    prefix: str  # "s" in a supplement, "e" online

    @property
    def is_long(self) -> bool:
        """Whether the range is too long for a letter or an abstract, several of which may share their pages."""
        return self.last - self.first >= 2


@lru_cache(maxsize=1024)
def number(text: str | None) -> int | None:
    """The number of a volume or issue: 35 for "35 (Pt 1)"."""
    found = _NUMBER.search(text) if text else None
    return int(found[0]) if found else None


def parse_pages(text: str | None) -> Pages | None:
    """The first range in the text, with "123-9" read as 123 to 129."""
    if not text or _NOT_PAGES.search(text := text.lower()) or not (found := _RANGE.search(text)):
        return None
    first, last = found[2], found[3] or found[2]
    last = first[: max(len(first) - len(last), 0)] + last
    return Pages(int(first), max(int(first), int(last)), "" if found[1] in ("p", "pp") else found[1])


def same_pages(a: Pages | None, b: Pages | None) -> bool | None:
    if a is None or b is None:
        return None
    if a.first == b.first:
        # A supplement counts its pages anew, though some databases drop the "S".
        return a.is_long == b.is_long or {a.prefix, b.prefix} != {"s", ""}
    # Neighbours share one page at most, so more is a slip in typing.
    if a.prefix == b.prefix and min(a.first, b.first) > 1 and min(a.last, b.last) - max(a.first, b.first) >= 2:
        return True
    # Where articles are numbered, some databases give the number and others "1-12".
    for counted, numbered in ((a, b), (b, a)):
        if counted.first == 1 and counted.is_long and numbered.first == numbered.last and numbered.prefix in ("", "e"):
            return None
    return False
