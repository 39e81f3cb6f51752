"""Searching by author: what a typed name means, and whom it finds.

A person has keys, and a query is a condition on keys. The library indexes the keys and the gateway's own check computes
them, so the two agree. Each key starts with a word of the family name:

    _smith_john    another whole word of the name
    _smith__j      a given name that the record holds only as an initial
    _smith___ja    the start of the initials
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from florilegium.model.names import LONGEST_NAME, PARTICLES, given_and_suffix, is_suffix, parse_person
from florilegium.model.records import Person
from florilegium.model.text import spaced, words

_MOST_WORDS = 8  # of a longer name, such as a consortium's, only these have keys
_MOST_INITIALS = 3
_LONGEST_WORD = 64
_MANY_INITIALS = re.compile(r"[A-Z]{4,5}")  # JAMC may be initials, as WANG may be a name
_USUAL_NAME = re.compile(r"[A-Z][a-z]{1,40} [A-Z][a-z]{1,40}")

# All of the members must hold, and each member holds if the person has any one of its keys.
Condition: TypeAlias = tuple[tuple[str, ...], ...]


class Reading(NamedTuple):
    """One way to divide a name. `given` holds folded names, and single letters for initials."""

    family: str  # as written
    given: tuple[str, ...]

    @property
    def initials(self) -> str:
        return "".join([name[0] for name in self.given])


class AuthorQuery(NamedTuple):
    """What a user typed after `author:`."""

    readings: tuple[Reading, ...]
    surnames: tuple[str, ...]  # words as typed, of which the name of every match holds at least one
    conditions: tuple[Condition, ...]  # any one is enough
    phrase: tuple[str, ...]  # folded words that find a name which holds them side by side; none beside initials

    def matches(self, person: Person) -> bool:
        if self.phrase and f" {' '.join(self.phrase)} " in spaced(person.name):
            return True
        if not self.conditions:
            return False
        keys = set(keys_of(person))
        return any(not any(map(keys.isdisjoint, condition)) for condition in self.conditions)


@lru_cache(maxsize=1024)
def author_query(text: str) -> AuthorQuery:
    readings = tuple(dict.fromkeys(_readings(parse_person(text))))
    written = _words(text)
    surnames = tuple(dict.fromkeys(_main_word(reading.family) for reading in readings))
    if len(written) < 2 or len(written) > _MOST_WORDS:
        return AuthorQuery(readings, surnames, (), tuple(written))
    conditions = tuple(dict.fromkeys(condition for reading in readings for condition in _conditions(reading)))
    is_whole = "," not in text and not any(len(name) == 1 for reading in readings for name in reading.given)
    return AuthorQuery(readings, surnames, conditions, tuple(written) if is_whole or not conditions else ())


def keys_of(person: Person) -> list[str]:
    """The keys under which a person is found. Libraries store them, so a change needs a migration."""
    family, given = person.family, person.given
    if family and given and _USUAL_NAME.fullmatch(f"{given} {family}"):  # The rest gives the same, more slowly.
        family, given = family.lower(), given.lower()
        return [f"_{family}_{given}", f"_{family}___{given[0]}"]
    keys: list[str] = []
    for reading in _readings(person if family and given else parse_person(person.name)):
        family_words, initials = _words(reading.family)[:_MOST_WORDS], reading.initials
        for word in _anchors(family_words):
            keys += [f"_{word}_{other}" for other in family_words if other != word]
            keys += [f"_{word}_{name}" if len(name) > 1 else f"_{word}__{name}" for name in reading.given]
            keys += [f"_{word}_{name}" for name in _written_together(reading)]
            keys += [f"_{word}___{initials[:size]}" for size in range(1, min(len(initials), _MOST_INITIALS) + 1)]
    return list(dict.fromkeys(keys))


def _conditions(reading: Reading) -> Iterator[Condition]:
    family_words = _words(reading.family)
    # Initials count by their place: "Smith A" is not John A. Smith.
    typed = max((at for at, name in enumerate(reading.given, 1) if len(name) == 1), default=0)
    for word in _anchors(family_words):
        required: list[tuple[str, ...]] = [(f"_{word}_{other}",) for other in family_words if other != word]
        if len(reading.given) == 2:
            yield from ((*required, (f"_{word}_{name}",)) for name in _written_together(reading))
        required += [(f"_{word}_{name}", f"_{word}__{name[0]}") for name in reading.given if len(name) > 1]
        if typed:
            required.append((f"_{word}___{reading.initials[: min(typed, _MOST_INITIALS)]}",))
        if required:
            yield tuple(required)


def _written_together(reading: Reading) -> list[str]:
    """The first two given names as one word, if both are short: Xiao-Ming and Xiaoming are one name."""
    first_two = reading.given[:2]
    return ["".join(first_two)] if len(first_two) == 2 and all(1 < len(name) < 7 for name in first_two) else []


def _readings(person: Person) -> Iterator[Reading]:
    """One reading where the name's form tells its parts. Otherwise each of its words may be the family name."""
    if person.family and person.given:
        given = given_and_suffix(person.given)[0].replace(".", ". ").split()[:_MOST_WORDS]
        first, *others = person.family.split() or [""]
        family = " ".join([first, *(word for word in others if not is_suffix(word))])
        yield Reading(family, _given(given, short_are_initials=True))
        if person.name.isupper():  # The BO of LI BO may be a name.
            yield Reading(family, _given(given, short_are_initials=False))
        elif len(given) == 1 and _MANY_INITIALS.fullmatch(given[0]):
            yield Reading(family, tuple(given[0].lower()))
        return
    name = person.name[:LONGEST_NAME]
    parts = [part for part in name.replace(".", ". ").replace(",", " ").split() if words(part)]
    parts = [part for part in parts if not is_suffix(part)][:_MOST_WORDS] or parts[:1]
    caseless = name.islower() or name.isupper()
    if not caseless and len(parts) > 1 and _MANY_INITIALS.fullmatch(parts[-1]):
        yield Reading(" ".join(parts[:-1]), tuple(parts[-1].lower()))
    particles = [part for part in parts if part in PARTICLES] if len(parts) > 2 else []
    whole = [part for part in parts if part not in particles and not _is_initials(part, caseless)]
    for family in whole or parts:
        others = [part for part in parts if part not in particles]
        if family in others:
            others.remove(family)
        family = " ".join([*particles, family])
        yield Reading(family, _given(others, short_are_initials=not caseless))
        if caseless:  # The "ja" of "smith ja" may be initials.
            yield Reading(family, _given([part.upper() for part in others], short_are_initials=True))


def _is_initials(part: str, caseless: bool) -> bool:
    letters = part.replace(".", "").replace("-", "")
    return len(letters) == 1 or (not caseless and letters.isupper() and len(letters) <= _MOST_INITIALS)


def _given(parts: list[str], *, short_are_initials: bool) -> tuple[str, ...]:
    names: list[str] = []
    for part in parts:
        names += "".join(_words(part)) if short_are_initials and _is_initials(part, False) else _words(part)
    return tuple(names)


def _words(text: str) -> list[str]:
    return [word[:_LONGEST_WORD] for word in words(text)]


def _anchors(family_words: list[str]) -> list[str]:
    """The words of a family name that keys start with: not the O of O'Connor, nor the van of van Dijk."""
    return [word for word in family_words if len(word) > 1 and word not in PARTICLES] or family_words[-1:]


def _main_word(family: str) -> str:
    parts = [part.strip(".,") for part in family.split() if words(part)]
    return max(parts, key=lambda part: (part.lower() not in PARTICLES, len(part)), default=family)
