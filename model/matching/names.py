"""Authors, however their names are written."""

import re
from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct
from rapidfuzz.distance import OSA

from florilegium.model.names import LONGEST_NAME, PARTICLES, family_and_given, is_organisation
from florilegium.model.records import Person
from florilegium.model.text import words

_NOBODY = re.compile(r"\W*(?:anon(?:ymous)?|et\.? al|others|unknown|null|n/?a|no authors?.*)?\W*", re.IGNORECASE)
_LEADING = 3
_COMPARED = 30


class Name(Struct, frozen=True, gc=False):
    """An author's name, in the parts that matching compares."""

    surname: str  # the last word of the family name, since databases drop or move the others
    family: str  # all of its words, run together
    words: frozenset[str]  # of the whole name, for where family and given names were mistaken for each other
    initials: frozenset[str]
    is_group: bool


@lru_cache(maxsize=4096)
def parse_name(name: str, family: str | None, given: str | None) -> Name | None:
    if _NOBODY.fullmatch((family or name)[:LONGEST_NAME]):
        return None
    family, given = family_and_given(Person(name, family, given))
    family_words = words(family.replace("'", "").replace("’", "").replace("?", ""))
    if not family_words:
        return None
    given_words = words(given)
    initials = {word[0] for word in given_words}
    if given.isupper() and len(given.strip()) <= 3:
        initials.update(*given_words)
    return Name(
        surname=next((word for word in reversed(family_words) if word not in PARTICLES), family_words[-1]),
        family="".join(family_words),
        words=frozenset(word for word in family_words + given_words if len(word) > 1),
        initials=frozenset(initials),
        is_group=is_organisation(name),
    )


def names(people: Sequence[Person], limit: int = _COMPARED) -> list[Name]:
    """The first names that name somebody."""
    found = []
    for person in people:
        if name := parse_name(person.name, person.family, person.given):
            found.append(name)
            if len(found) == limit:
                break
    return found


def _same_person(a: Name, b: Name) -> bool:
    if a.surname == b.surname or a.family == b.family:
        return not (a.initials and b.initials and a.initials.isdisjoint(b.initials))
    if a.surname in b.words or b.surname in a.words:
        return True
    # Exports lose accented letters, or spell them out: Müller, Mller, Mueller. But Zhang is not Zhong.
    return (
        min(len(a.family), len(b.family)) >= (7 if len(a.family) == len(b.family) else 5)
        and (a.family + b.family).isalpha()
        and not a.initials.isdisjoint(b.initials)
        and OSA.distance(a.family, b.family, score_cutoff=1) <= 1
    )


def _mostly_among(few: Sequence[Name], many: Sequence[Name]) -> bool:
    return 2 * sum(any(_same_person(name, other) for other in many) for name in few) > len(few)


def _may_be_swapped(a: Name, b: Name) -> bool:
    """Whether each surname may be the other's given name, as in "Wei, Z." and "Zhang, W."."""
    return a.surname[0] in b.initials and b.surname[0] in a.initials


def same_authors(ours: Sequence[Person], theirs: Sequence[Person]) -> bool | None:
    """Whether the lists start alike, or most of the shorter is in the longer.

    The answer is None if one names nobody, or names only a group where the other names its members.
    """
    if not (ours and theirs):
        return None
    if ours[:_LEADING] == theirs[:_LEADING] and names(ours[:_LEADING], 1):
        return True
    a, b = names(ours, _LEADING), names(theirs, _LEADING)
    if not a or not b:
        return None
    if all(map(_same_person, a, b)):
        return True
    # Initials alone agree by chance too often for one name to count.
    if min(len(a), len(b)) > 1 and all(_same_person(x, y) or _may_be_swapped(x, y) for x, y in zip(a, b, strict=False)):
        return True
    a, b = names(ours), names(theirs)
    if (len(a) <= len(b) and _mostly_among(a, b)) or (len(b) <= len(a) and _mostly_among(b, a)):
        return True
    return None if all(name.is_group for name in a) != all(name.is_group for name in b) else False


def same_first_author(ours: Sequence[Person], theirs: Sequence[Person]) -> bool:
    """Whether both lists start with one person."""
    return any(map(_same_person, names(ours, 1), names(theirs, 1)))
