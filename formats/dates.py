"""Dates in the many spellings of exports and spreadsheets."""

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from florilegium.model.identifiers import find_year
from florilegium.model.text import fold

# The starts of the names in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAMES = (
    "jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic",
)  # fmt: skip
_MONTH = re.compile("(?<![a-z])(?:" + "|".join(f"({names})" for names in _MONTH_NAMES) + ")")
_TIME = re.compile(r"[t ]\d\d?:\d\d.*")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d\d?)(?!\d)(?:[-/. ](\d\d?)(?!\d))?|(\d{4})(\d\d)(\d\d)$")
_YEAR_LAST = re.compile(r"(?:(\d\d?)([-/.]) ?)?(\d\d?)[-/.] ?(\d{4}|\d\d)$")
_SHORT_YEAR = re.compile(r"\d\d?[- ][a-z]{3}[- ](\d\d)$")
_DAY = re.compile(r"(?<!\d)\d\d?(?!\d)")
_SERIAL = re.compile(r"[1-6]\d{4}(?:\.\d+)?")
_SERIAL_ZERO = datetime.date(1899, 12, 30)


class Date(NamedTuple):
    """A date of which any part may be unknown."""

    year: int | None = None
    month: int | None = None
    day: int | None = None
    ambiguous: bool = False  # such as 01/02/2024, of which only the year is sure

    def iso(self, year: int) -> str | None:
        """As exact as is known, in the given year; None without a month."""
        if not self.month or self.month > 12:
            return None
        try:
            return datetime.date(year, self.month, self.day or 0).isoformat()
        except ValueError:
            return f"{year:04}-{self.month:02}"


@lru_cache(maxsize=4096)
def parse_date(text: str) -> Date:
    text = _TIME.sub("", fold(text))
    if found := _YEAR_FIRST.match(text):
        parts = [int(part) for part in found.groups() if part]
        return Date(parts[0], parts[1], parts[2] if len(parts) > 2 else None)
    if found := _YEAR_LAST.match(text):
        return _year_last(*found.groups())
    if _SERIAL.fullmatch(text):  # a spreadsheet's count of days
        return Date(*(_SERIAL_ZERO + datetime.timedelta(float(text))).timetuple()[:3])
    short = _SHORT_YEAR.match(text)
    year = _full_year(short[1]) if short else find_year(text)
    if month := _MONTH.search(text):
        day = _DAY.search(text)
        return Date(year, month.lastindex, int(day[0]) if day else None)
    return Date(year or (int(text) if len(text) in (3, 4) and text.isdecimal() else None))


def _year_last(first: str | None, mark: str | None, second: str, year: str) -> Date:
    if first is None:
        return Date(int(year), int(second)) if len(year) == 4 else Date()
    one, two = int(first), int(second)
    if mark == "." or one > 12 or one == two:
        return Date(_full_year(year), two, one)
    return Date(_full_year(year), one, two) if two > 12 else Date(_full_year(year), ambiguous=True)


def _full_year(digits: str) -> int:
    """Two digits are read as spreadsheets read them."""
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 30 else 1900)
