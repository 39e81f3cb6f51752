"""The notations in which files list persons, and tie affiliations and ORCIDs to them."""

import re
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from florilegium.model.emails import without_emails
from florilegium.model.identifiers import normalise_orcid
from florilegium.model.names import inverted, parse_people, parse_person
from florilegium.model.records import Person
from florilegium.model.text import fold, join_list, one_line, split_list

_NAMESAKE = re.compile(r"(.+) #([1-9]\d{0,3})")
_ADDRESSED = re.compile(r"\[([^\]]+)\] (.+)|\(([^)]+)\) (.+)")


def join_people(people: Sequence[Person]) -> str:
    text = join_list([inverted(who) for who in people])
    return text if len(people) != 1 or parse_people(text) == parse_people(f"{text};") else f"{text};"


def affiliation_lines(people: Sequence[Person]) -> list[str]:
    """Each affiliation after its holder, in Web of Science's notation: "[Doe, Jane] Example University"."""
    places = (
        (name, one_line(without_emails(place))) for who, name in _numbered_names(people) for place in who.affiliations
    )
    return [f"[{join_list([name])}] {place}" for name, place in places if place]


def _numbered_names(people: Sequence[Person]) -> Iterator[tuple[Person, str]]:
    """Namesakes are numbered: the second "Wang, Y." is "Wang, Y. #2"."""
    seen: dict[str, int] = {}
    for who in people:
        name = inverted(who)
        count = seen[name] = seen.get(name, 0) + 1
        yield who, name if count == 1 else f"{name} #{count}"


def assign_affiliation(people: list[Person], line: str) -> bool:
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
    return join_list([f"{name}/{who.orcid}" for who, name in _numbered_names(people) if who.orcid])


def assign_orcid(people: list[Person], item: str) -> bool:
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
