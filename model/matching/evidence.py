"""Weighing what each field of two records says about their being one work.

A field that agrees earns more points the less likely it is to agree by chance. A field that differs costs more the more
often distinct works differ in it alone, and nothing if the other fields explain the difference.
"""

import re
from typing import NamedTuple

from rapidfuzz.distance import OSA

from florilegium.model.matching.journals import same_journal
from florilegium.model.matching.names import same_authors, same_first_author
from florilegium.model.matching.places import FRONT_PAGES, PageMatch, compare_pages, issue_numbers
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.similarity import Similarity
from florilegium.model.matching.titles import may_be_translations
from florilegium.model.records import Record

MATCH = 10  # points: a long title and the year, or a shorter one and the authors

_SHORT_TITLE, _LONG_TITLE = 25, 45  # letters
_SAME_TITLE = (5, 7, 8)  # short, in between, long
_OTHER_TITLE = {
    Similarity.CLOSE: 3,  # enough if authors, year, journal and volume agree, or the first page does
    Similarity.CONTAINED: -1,  # this and the next need a range of pages
    Similarity.REWORDED: -2,
    Similarity.CONTRASTED: -5,  # never enough: "in men" and "in women" may be cited with the pages of a whole session
    Similarity.UNLIKE: -6,
}
_SAME_AUTHORS, _SAME_FIRST_AUTHOR, _OTHER_AUTHORS = 3, -1, -9
_SAME_YEAR, _NEXT_YEAR, _OTHER_YEAR = 2, -3, -9
_SAME_JOURNAL, _OTHER_JOURNAL = 1, -4
_SAME_VOLUME, _OTHER_VOLUME = 1, -6
_OTHER_ISSUE = -6
_PAGES = {
    PageMatch.DIFFERENT: -7,
    PageMatch.DOUBTFUL: -4,
    PageMatch.UNKNOWN: 0,
    PageMatch.FIRST_PAGE: 3,
    PageMatch.RANGE: 6,
    PageMatch.FULL_PAPER: 7,
}
_COMMON_PAGE = 1  # in place of those, for a page on which many volumes have the same column

_WEEKLY_ISSUES = 53
_THICK_ISSUE = 200  # pages
_YEARLY = re.compile("annual|yearly|report|update|statistics|surveillance|yearin|guideline")
_COLUMN_WORDS = frozenset({"editor", "editors", "president", "column", "corner", "news", "newsletter", "calendar"})


class Evidence(NamedTuple):
    """The points of each field of two records: above zero for one work, below it for two."""

    title: int
    authors: int
    year: int
    journal: int
    volume: int
    issue: int
    pages: int


class Pair:
    """Two records, with whether each field agrees (True), differs (False) or cannot be compared (None)."""

    __slots__ = ("a", "authors", "b", "journal", "pages", "similarity", "volume", "year_gap")

    def __init__(self, a: Profile, b: Profile, similarity: Similarity | None) -> None:
        x, y = a.record, b.record
        self.a, self.b, self.similarity = a, b, similarity
        self.authors = same_authors(x.authors, y.authors)
        self.year_gap = abs(x.year - y.year) if x.year and y.year else None
        self.journal = _same_journal(x, y)
        self.volume = _same_volume(a, b)
        self.pages = compare_pages(a.pages, b.pages, issue_numbers(x.issue) | issue_numbers(y.issue))

    @property
    def same_page(self) -> bool:
        return self.pages >= PageMatch.FIRST_PAGE

    @property
    def same_place(self) -> bool:
        """Whether the records start on one page of one volume, or of one journal in one year."""
        return self.same_page and bool(self.volume or (self.journal and self.year_gap == 0))

    def starts_by(self, page: int) -> bool:
        return any(each.pages and each.pages.first <= page for each in (self.a, self.b))

    @property
    def has_coauthors(self) -> bool:
        return len(self.a.record.authors) > 1 and len(self.b.record.authors) > 1

    @property
    def title_length(self) -> int:
        return min(len(self.a.title.letters), len(self.b.title.letters))

    @property
    def may_be_column(self) -> bool:
        """Whether the title is one that a journal may print in every issue."""
        return self.title_length < _SHORT_TITLE or not _COLUMN_WORDS.isdisjoint(self.a.title.words + self.b.title.words)

    @property
    def may_be_yearly(self) -> bool:
        """Whether the title is one that the same authors may use again in the next year."""
        return self.may_be_column or _YEARLY.search(f"{self.a.title.letters} {self.b.title.letters}") is not None

    @property
    def issues_differ(self) -> bool:
        ours, theirs = issue_numbers(self.a.record.issue), issue_numbers(self.b.record.issue)
        return bool(ours and theirs) and ours.isdisjoint(theirs)


def _same_journal(a: Record, b: Record) -> bool | None:
    if a.issn and not set(a.issn).isdisjoint(b.issn):
        return True
    return (a.journal == b.journal or same_journal(a.journal, b.journal)) if a.journal and b.journal else None


def _same_volume(a: Profile, b: Profile) -> bool | None:
    if a.volume is None or b.volume is None:
        # A year in the volume's place on both sides is the journal's own way to number them.
        return True if a.record.volume and a.record.volume == b.record.volume and a.record.volume.isdigit() else None
    if a.volume == b.volume:
        return True
    misplaced = any(not x.record.issue and x.volume in issue_numbers(y.record.issue) for x, y in ((a, b), (b, a)))
    return None if misplaced and a.record.year == b.record.year else False


def weigh(pair: Pair) -> Evidence:
    """Give each field its points."""
    volume = 0 if pair.volume is None else _SAME_VOLUME if pair.volume else _OTHER_VOLUME
    return Evidence(_title(pair), _authors(pair), _year(pair), _journal(pair), volume, _issue(pair), _pages(pair))


def _title(pair: Pair) -> int:
    a, b, similarity = pair.a.title, pair.b.title, pair.similarity
    if similarity is None:
        return _OTHER_TITLE[Similarity.REWORDED]
    if similarity is Similarity.SAME:
        return _SAME_TITLE[(pair.title_length >= _SHORT_TITLE) + (pair.title_length >= _LONG_TITLE)]
    if similarity is Similarity.CLOSE:
        # A short title may begin several works' titles, and "Part 2" may be all that the longer one adds.
        return _OTHER_TITLE[similarity] - (pair.title_length < _LONG_TITLE or a.parts != b.parts)
    if similarity < Similarity.CONTAINED and pair.same_page and may_be_translations(a, b):
        return _OTHER_TITLE[Similarity.REWORDED if similarity is Similarity.UNLIKE else Similarity.CONTAINED]
    if similarity is Similarity.CONTRASTED and OSA.distance(a.letters, b.letters, score_cutoff=1) <= 1:
        return _OTHER_TITLE[Similarity.CONTAINED]  # a slip, or "afferent" and "efferent"
    return _OTHER_TITLE[similarity]


def _authors(pair: Pair) -> int:
    if pair.authors is not False:
        return _SAME_AUTHORS if pair.authors else 0
    return _SAME_FIRST_AUTHOR if same_first_author(pair.a.record.authors, pair.b.record.authors) else _OTHER_AUTHORS


def _year(pair: Pair) -> int:
    if not pair.year_gap:
        return 0 if pair.year_gap is None else _SAME_YEAR
    if pair.year_gap > 1:
        return _OTHER_YEAR
    if pair.volume and pair.same_page:
        return 0
    if pair.may_be_yearly:
        return _OTHER_YEAR
    return 0 if pair.journal and pair.title_length >= _LONG_TITLE and _printed_later(pair) else _NEXT_YEAR


def _printed_later(pair: Pair) -> bool:
    """Whether a work was online, or read at a conference, in one year and printed in the next."""
    early, late = sorted((pair.a, pair.b), key=lambda each: each.record.year or 0)
    if early.in_proceedings or late.in_proceedings:
        # Abstracts are read again at the next meeting. One spelling means one database, which gives a paper one year.
        abstracts = any(each.is_abstract or (each.pages and not each.pages.is_long) for each in (early, late))
        return early.record.journal != late.record.journal and not abstracts
    online_first = early.volume is None and early.pages is None and not early.record.issue and late.volume is not None
    return bool(pair.volume) or (online_first and early.from_meeting == late.from_meeting)


def _journal(pair: Pair) -> int:
    if pair.journal is not False:
        return _SAME_JOURNAL if pair.journal else 0
    # Journals are renamed and translated. Two of them seldom print the same authors at one volume and page.
    if pair.volume and pair.same_page and (pair.authors or pair.pages >= PageMatch.RANGE):
        return 0
    # Commentaries and columns, which one person writes, are reprinted in sister journals with the same volume numbers.
    return _OTHER_JOURNAL if pair.has_coauthors else _OTHER_JOURNAL - 1


def _issue(pair: Pair) -> int:
    """Databases disagree on issues, so these count only where the pages cannot tell two works of a volume apart."""
    if not pair.issues_differ or pair.pages is PageMatch.DIFFERENT:
        return 0
    a, b = pair.a, pair.b
    # A higher number is a running count or an export's record number, neither of which marks an issue of abstracts.
    running = min(issue_numbers(a.record.issue) | issue_numbers(b.record.issue)) > _WEEKLY_ISSUES
    titles_differ = pair.similarity is None or pair.similarity < Similarity.CLOSE
    if pair.same_page and titles_differ and not running and pair.starts_by(_THICK_ISSUE):
        return _OTHER_ISSUE  # Some journals count the pages of each issue anew.
    if pair.same_page and not pair.starts_by(FRONT_PAGES):
        return 0
    if pair.may_be_column and not (running and pair.has_coauthors):
        return 2 * _OTHER_ISSUE if pair.same_page else _OTHER_ISSUE
    if running:
        return 0
    if pair.same_page:
        opens_issue = all(each.pages and each.pages.first == 1 and not each.pages.is_long for each in (a, b))
        return 2 * _OTHER_ISSUE if opens_issue else 0
    if pair.pages is PageMatch.DOUBTFUL:
        return _OTHER_ISSUE
    # Abstracts often have no pages, and then only the issue tells one from the paper in the same volume.
    unpaged_or_paper = all(not each.record.pages or each.is_full_paper for each in (a, b))
    return _OTHER_ISSUE if unpaged_or_paper or not pair.authors else 0


def _pages(pair: Pair) -> int:
    if (
        pair.same_page
        and pair.starts_by(FRONT_PAGES)
        and not pair.volume
        and not (pair.volume is None and pair.same_place)
    ):
        return _COMMON_PAGE
    return _PAGES[pair.pages]
