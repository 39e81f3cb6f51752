"""The features of a record that matching compares."""

import re
from collections.abc import Callable
from typing import Generic, TypeVar

from florilegium.model.matching.conferences import is_proceedings
from florilegium.model.matching.places import Pages, number, parse_pages
from florilegium.model.matching.titles import Title, parse_title
from florilegium.model.records import Record, WorkType

_MEETING = re.compile(r"suppl|conference|congress|meeting|abstracts")
_DAY_LENGTH = len("2020-01-15")
_NOT_A_VOLUME = re.compile(r"\W*(?:suppl|conference|\d{4}-[a-z])", re.IGNORECASE)

T = TypeVar("T")


class _Feature(Generic[T]):
    """A cached property without the lock that `functools.cached_property` takes on Python 3.11."""

    def __init__(self, compute: "Callable[[Profile], T]") -> None:
        self._compute = compute
        self._name = compute.__name__

    def __get__(self, profile: "Profile", owner: type) -> T:
        value = profile.__dict__[self._name] = self._compute(profile)
        return value


class Profile:
    """A record with its parsed features. Each is computed on first use, as most records are never compared."""

    def __init__(self, record: Record) -> None:
        self.record = record

    @_Feature
    def title(self) -> Title:
        return parse_title(self.record.title or "")

    @_Feature
    def volume(self) -> int | None:
        """The volume's number. Some databases put the year, a supplement or a conference in its place."""
        text = self.record.volume
        found = number(text)
        if text is None or found == self.record.year or (not text.isdigit() and _NOT_A_VOLUME.match(text)):
            return None
        return found

    @_Feature
    def pages(self) -> Pages | None:
        pages = parse_pages(self.record.pages)
        counted = pages and pages.first == 1 and pages.is_long and self.record.journal and not self.record.volume
        return None if counted else pages

    @_Feature
    def in_proceedings(self) -> bool:
        """Whether the record was published by a conference itself, and not in a journal's volume."""
        named = is_proceedings(self.record.journal or "") or self.record.type is WorkType.CONFERENCE_PAPER
        return named and self.volume is None

    @_Feature
    def is_full_paper(self) -> bool:
        """Whether the pages, or their count, are too many for an abstract or a letter."""
        pages = self.pages or parse_pages(self.record.pages)
        return pages is not None and pages.is_full_paper

    @_Feature
    def is_abstract(self) -> bool:
        """Whether the record says that it is a meeting's abstract."""
        return self.record.type is WorkType.MEETING_ABSTRACT or self.title.meeting

    @_Feature
    def in_supplement(self) -> bool:
        """Whether the record stands in a supplement or belongs to a meeting, as an abstract or as a full paper."""
        record = self.record
        if self.pages and self.pages.prefix in ("s", "a", "abstract"):
            return True
        return _MEETING.search(f"{record.journal} {record.volume} {record.issue}".lower()) is not None

    @_Feature
    def from_meeting(self) -> bool:
        """Whether anything hints at a meeting's abstract."""
        if self.is_full_paper or (self.pages and (self.pages.is_long or not self.pages.first)):
            return self.is_abstract
        return self.is_abstract or self.in_supplement

    @_Feature
    def issue_date(self) -> str | None:
        """The date, where it alone names the issue: in a newspaper, or as a day in a periodical with no volume."""
        record = self.record
        if record.type is WorkType.NEWSPAPER:
            return record.date
        numbered = record.volume or record.doi or record.pmid
        return record.date if record.journal and not numbered and len(record.date or "") == _DAY_LENGTH else None

    @_Feature
    def facts(self) -> tuple[object, ...]:
        """All that matching reads, in an order that sorts likely duplicates together."""
        record = self.record
        return (
            self.title.letters,
            record.year or 0,
            self.volume or 0,
            self.pages.first if self.pages else 0,
            tuple((person.name, person.family or "", person.given or "") for person in record.authors),
            *(text or "" for text in (record.doi, record.pmid, record.pmcid, record.title, record.journal)),
            *(text or "" for text in (record.volume, record.issue, record.pages, self.issue_date)),
            record.type.value if record.type else "",
            record.issn,
            record.isbn,
            record.sample,
        )

    @_Feature
    def decisive(self) -> tuple[object, ...]:
        """The facts that alone can separate two works, and of which one work has few values."""
        record = self.record
        place = (record.year, self.volume, number(record.issue), self.pages and self.pages.first, self.issue_date)
        kind = (record.type, self.from_meeting, self.title.parts, self.title.notice)
        given = (bool(record.authors), bool(record.journal))
        return tuple(enumerate((record.doi, record.pmid, record.pmcid, *place, *kind, *given)))
