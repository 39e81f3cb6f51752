"""Persons' names, and the notations that tie affiliations and ORCIDs to them."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from msgspec.structs import replace

from florilegium.library.formats.values import join_list, one_line, split_list
from florilegium.model.emails import without_emails
from florilegium.model.identifiers import normalise_orcid
from florilegium.model.records import Person
from florilegium.model.text import fold

_SUFFIX = r"(?:Jr|Sr|II|III|IV|2n?d|3r?d|[4-9]th)\.?"
_IS_SUFFIX = re.compile(_SUFFIX).fullmatch
_CAPITAL = r"[A-ZÀ-ÖØ-ÞČŁŠŚŽŻİ]"
_INITIALS = rf"(?:{_CAPITAL}{{1,3}}|{_CAPITAL}\.?(?:-{_CAPITAL}\.?|\s?{_CAPITAL}\.){{1,3}}|{_CAPITAL}\.(?:{_CAPITAL})?)"
_IS_INITIALS = re.compile(_INITIALS).fullmatch
_INITIALS_LAST = re.compile(rf"(.*?[^\s.]{{2}}) ({_INITIALS})(?: ({_SUFFIX}))?")
_HYPHENATED = re.compile(rf"(\S*?[a-z])((?:-[A-Z])+)(?:-({_SUFFIX}))?")  # old MEDLINE: Doe-J-A
_ORGANISATION_WORDS = frozenset((
    "group", "consortium", "committee", "collaboration", "collaborative", "collaborators", "investigators",
    "organization", "organisation", "association", "society", "institute", "institutes", "university", "department",
    "ministry", "council", "network", "center", "centers", "centre", "agency", "foundation", "team", "inc.", "ltd.",
))  # fmt: skip
_NOBODY = re.compile(
    r"\[?(?:\.\.\.|…|et al\.?|others|anonymous|no authors? (?:name available|listed))\]?\.?", re.IGNORECASE
)
_SCOPUS_ID = re.compile(r" \(\d{6,}\)")
_NAMESAKE = re.compile(r"(.+) #([1-9]\d{0,3})")
_ADDRESSED = re.compile(r"\[([^\]]+)\] (.+)|\(([^)]+)\) (.+)")


def person(family: str, given: str = "", suffix: str = "") -> Person:
    """A name that a file gives in parts reads the same whatever the file's format. A suffix follows `given`."""
    family, given, suffix = one_line(family), one_line(given), suffix and one_line(suffix)
    if not (family and given):
        return Person(" ".join(filter(None, (family, given, suffix))))
    if suffix:
        return Person(f"{given} {family}, {suffix}", family, f"{given}, {suffix}")
    return Person(f"{given} {family}", family, given)


def _is_organisation(name: str) -> bool:
    return not _ORGANISATION_WORDS.isdisjoint(name.lower().split())


def given_and_suffix(given: str) -> tuple[str, str]:
    first, comma, last = given.rpartition(", ")
    return (first, last) if comma and _IS_SUFFIX(last) else (given, "")


@lru_cache(maxsize=4096)
def parse_person(text: str) -> Person:
    """Split "Doe, Jane", "Doe JA" and "Doe-J-A". A closing comma marks an organisation, as in EndNote."""
    text = one_line(without_emails(text))
    family, _, given = text.partition(", ")
    if given and family.isalpha() and "," not in given and not _is_organisation(given):
        return Person(f"{given} {family}", family, given)
    if "," not in text:
        if found := _HYPHENATED.fullmatch(text):
            return person(found[1], found[2].replace("-", " "), found[3] or "")
        found = _INITIALS_LAST.fullmatch(text)
        return person(*found.groups("")) if found and not _is_organisation(text) else Person(text)
    family, *rest = (part.strip() for part in text.rstrip(", ").split(","))
    if text.endswith(",") and not (len(rest) == 1 and rest[0].endswith(".") and _IS_INITIALS(rest[0])):
        return Person(text[:-1].rstrip())
    if len(rest) == 2 and (_IS_SUFFIX(rest[1]) or _IS_SUFFIX(rest[0])):
        return person(family, *(rest if _IS_SUFFIX(rest[1]) else reversed(rest)))
    return person(family, rest[0]) if len(rest) == 1 and not _is_organisation(text) else Person(text)


def inverted(who: Person) -> str:
    """The spelling that `parse_person` reads back."""
    if who.family and who.given:
        return one_line(f"{who.family}, {who.given}")
    name = one_line(who.name)
    return name if parse_person(name) == Person(name) else f"{name},"


def is_somebody(who: Person) -> bool:
    return bool(who.name) and (who.family is not None or not _NOBODY.fullmatch(who.name))


def split_people(text: str) -> list[Person]:
    """All the names in one cell."""
    text = _SCOPUS_ID.sub("", text)
    if ";" in text:
        names = split_list(text)
    elif "|" in text or "\n" in text:
        names = re.split(r"[|\n]", text)
    elif _is_organisation(text) and "," not in text:
        names = [text]
    else:
        parts = re.split(r",? (?:and|&) ", text)
        # "García López, Ana María" is one name, unless the list goes on with "and Bo Li".
        natural = len(parts) == 2 and "," not in parts[1]
        names = [name for part in parts for name in _between_commas(part, natural)]
    return [parse_person(name) for name in names]


def _between_commas(text: str, natural: bool) -> list[str]:
    parts = [part for part in map(str.strip, text.split(",")) if part]
    if parts and re.search(r" [A-Z]{1,3}\.$", parts[-1]) and "." not in text[:-1] and " " in parts[0]:
        # PubMed closes its list with a full stop: "Doe JA, Roe B." But "de Roe, Ann B." is one name.
        bare = [*parts[:-1], parts[-1][:-1]]
        if _INITIALS_LAST.fullmatch(bare[0]) and (len(parts) > 1 or bare[0][-2].isupper()):
            return bare
    if len(parts) < 2 or all(_INITIALS_LAST.fullmatch(part) for part in parts[:2]):
        return parts
    if len(parts) == 2:
        both_whole = all(" " in part and part[0].isupper() and not part.endswith(".") for part in parts)
        return parts if both_whole and (natural or _IS_INITIALS(parts[0].split()[0])) else [text]
    if len(parts) == 3 and any(map(_IS_SUFFIX, parts)):
        return [text]
    if len(parts) % 2 == 0 and (any(map(_IS_INITIALS, parts[1::2])) or all(" " not in part for part in parts[::2])):
        return [f"{family}, {given}" for family, given in zip(parts[::2], parts[1::2], strict=True)]
    return parts


def join_people(people: Sequence[Person]) -> str:
    text = join_list([inverted(who) for who in people])
    return text if len(people) != 1 or split_people(text) == split_people(f"{text};") else f"{text};"


def affiliation_lines(people: Sequence[Person]) -> list[str]:
    """Each affiliation after its holder, in Web of Science's notation: "[Doe, Jane] Example University"."""
    places = ((name, one_line(without_emails(place))) for who, name in _holders(people) for place in who.affiliations)
    return [f"[{join_list([name])}] {place}" for name, place in places if place]


def _holders(people: Sequence[Person]) -> Iterator[tuple[Person, str]]:
    """Namesakes are numbered: the second "Wang, Y." is "Wang, Y. #2"."""
    seen: dict[str, int] = {}
    for who in people:
        name = inverted(who)
        count = seen[name] = seen.get(name, 0) + 1
        yield who, name if count == 1 else f"{name} #{count}"


def affiliate(people: list[Person], line: str) -> bool:
    """Give the affiliation in `line` to those whom it names first, if they are among `people`."""
    found = _ADDRESSED.fullmatch(line)
    if found is None:
        return False
    holders = [_find(people, name) for name in split_list(found[1] or found[3])]
    if not holders or None in holders:
        return False
    for at in holders:
        assert at is not None
        people[at] = with_affiliation(people[at], found[2] or found[4])
    return True


def with_affiliation(who: Person, place: str) -> Person:
    place = one_line(without_emails(place))
    return (
        replace(who, affiliations=(*who.affiliations, place))
        if place.strip(".") and place not in who.affiliations
        else who
    )


def orcid_list(people: Sequence[Person]) -> str:
    """In Web of Science's notation: "Doe, Jane/0000-0002-1825-0097"."""
    return join_list([f"{name}/{who.orcid}" for who, name in _holders(people) if who.orcid])


def identify(people: list[Person], item: str) -> bool:
    """Give the ORCID in an item of `orcid_list` to the one whom it names."""
    name, _, orcid = item.rpartition("/")
    at = _find(people, name)
    if at is not None:
        people[at] = replace(people[at], orcid=normalise_orcid(orcid))
    return at is not None


def _find(people: Sequence[Person], name: str) -> int | None:
    numbered = _NAMESAKE.fullmatch(name)
    wanted = parse_person(numbered[1] if numbered else name)
    skip = int(numbered[2]) - 1 if numbered else 0
    if namesakes := [at for at, who in enumerate(people) if who.name == wanted.name][skip:]:
        return namesakes[0]
    short = _short(wanted)
    alike = [at for at, who in enumerate(people) if _short(who) == short]
    return alike[0] if len(alike) == 1 else None


def _short(who: Person) -> str:
    return fold(f"{who.family} {who.given[0]}" if who.given else who.name)
