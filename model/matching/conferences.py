"""Reading the name of a conference from among its number, year, place and motto."""

import re
from functools import lru_cache

_LONGEST = 300  # characters that are read
_KIND = r"conference|conf\b|congress|meeting|symposium|workshop|convention|colloquium"
_CONFERENCE = re.compile(_KIND, re.IGNORECASE)
_LOWER_CASE_CONFERENCE = re.compile(_KIND)  # several times faster, and every journal's name is searched
# "ICIS 2017: Transforming Society" names a conference by its acronym alone.
_LEADING_ACRONYM = re.compile(r"(?:\d{4} )?([A-Z]{3,10}) ?(?:'?\d{2,4})? ?(?:[:,]|- |[Pp]roceedings|$)")
_ACRONYM = re.compile(r"[A-Z]{3,10}")
_SEGMENT_END = re.compile(r"\. ?conference\b[a-z ]*:|[:;()\[\]]|\s-\s|,(?=\s*[A-Z]{3,10}\b[\s\d']*$)", re.IGNORECASE)
_ORDINALS = (
    "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth", "eleventh",
    "twelfth", "thirteenth", "fourteenth", "fifteenth", "sixteenth", "seventeenth", "eighteenth", "nineteenth",
)  # fmt: skip
_TENS = ("twent", "thirt", "fort", "fift", "sixt", "sevent", "eight", "ninet")  # before "y" or "ieth"
_ORDINAL = re.compile(
    rf"\b(?:(\d{{1,3}})(?:st|nd|rd|th)|({'|'.join(_TENS)})ieth|(?:({'|'.join(_TENS)})y[- ])?({'|'.join(_ORDINALS)}))\b",
    re.IGNORECASE,
)
_DATE_AND_PLACE = re.compile(rf"({_KIND})(?:,| (?:19|20)\d\d\b).*", re.IGNORECASE)
_MONTH = re.compile(r"\b(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]* \d")
_YEAR = re.compile(r"\b(?:19|20)\d\d\b")
# What databases add to a name or leave out at will, publishers included.
_PADDING = re.compile(
    rf"{_ORDINAL.pattern}|\b(?:proceedings|proc|abstracts|annual|ieee|acm|\d+)\b|\bvols?\b.*", re.IGNORECASE
)


@lru_cache(maxsize=1024)
def is_conference(name: str) -> bool:
    """Whether the name is that of a conference, or has one after the journal's, as Embase's do."""
    return _LOWER_CASE_CONFERENCE.search(name[:_LONGEST].lower()) is not None


def is_proceedings(name: str) -> bool:
    """Whether the name is a conference's own, and not a journal's that goes on with that of a conference."""
    if not is_conference(name):
        return False
    opening = _PADDING.sub("", _SEGMENT_END.split(name[:_LONGEST])[0]).strip()
    return not opening or is_conference(opening) or _is_acronym(opening)


def _is_acronym(text: str) -> bool:
    return _ACRONYM.fullmatch(text) is not None


def conference_names(name: str) -> list[str]:
    """The bare names and the acronyms that stand in a conference's name. A journal's name gives none."""
    leading = _LEADING_ACRONYM.match(name)
    found = [leading[1]] if leading else []
    if is_conference(name):
        for segment in _SEGMENT_END.split(name[:_LONGEST]):
            bare = _PADDING.sub(" ", _DATE_AND_PLACE.sub(r"\1", segment)).strip(" '")
            # "Annual Meeting" alone names nothing.
            if _is_acronym(bare) or (_CONFERENCE.search(bare) and len(bare.split()) > 2):
                found.append(bare)
    return [each for each in found if not _CONFERENCE.fullmatch(each)]


def _number(name: str) -> int | None:
    if not (found := _ORDINAL.search(name[:_LONGEST].lower())):
        return None
    figures, round_tens, tens, units = found.groups()
    if figures:
        return int(figures)
    tens = round_tens or tens
    return (10 * (_TENS.index(tens) + 2) if tens else 0) + (_ORDINALS.index(units) + 1 if units else 0)


def editions_differ(a: str, b: str) -> bool:
    """Whether both names give the conference's number or its date, and give different ones."""
    if not (is_conference(a) and is_conference(b)):
        return False
    ours, theirs = _number(a), _number(b)
    if ours and theirs:
        return ours != theirs
    for part in (_YEAR, _MONTH):
        our_dates, their_dates = (set(part.findall(name, 0, _LONGEST)) for name in (a, b))
        if our_dates and their_dates:
            return our_dates.isdisjoint(their_dates)
    return False
