"""Choosing and ordering the terms that stand in for a subject."""

import re
from collections.abc import Iterable, Iterator

from florilegium.model.text import words
from florilegium.model.thesaurus import Entry
from florilegium.search.expansion.english import FUNCTION_WORDS, is_everyday, singular
from florilegium.search.expansion.explosion import Subtree
from florilegium.search.expansion.recognition import BINOMIAL, Subject

_SYNONYMS_BEFORE_NARROWER = 8
_MOST_WORDS = 8
# "Man (Taxonomy)" and "2-(4-chlorophenyl)..." are a thesaurus's labels, not what authors write.
_LABEL_ONLY = re.compile(r"[(\[]")


def alternatives(subject: Subject, subtree: Subtree | None) -> list[str]:
    """Most useful first, without the user's own words."""
    typed = tuple(words(subject.typed))
    # The plural of what was typed adds nothing, but a heading stays: records carry it as a keyword.
    headings = [heading.term for heading in subject.headings]
    synonyms = [term for heading in subject.headings for term in _synonyms(heading, subject)]
    terms = [*headings, *synonyms[:_SYNONYMS_BEFORE_NARROWER]]
    further = synonyms[_SYNONYMS_BEFORE_NARROWER:]
    for term in (term for level in (subtree.levels if subtree else ()) for term in level):
        entry = subtree.entries.get(term) if subtree else None
        names = [term, *(_synonyms(entry, None) if entry else ())]
        natural = next((name for name in names if ", " not in name and _family(name) == _family(term)), term)
        terms.append(natural)
        further += names
    distinct: dict[tuple[str, ...], str] = {}
    for term in terms + further:
        if (parts := tuple(words(term))) != typed and _is_telling(term, parts):
            distinct.setdefault(parts, term)
    # "Lung Neoplasms" finds nothing that "Neoplasms" does not, so it is the first to go when room is short.
    known = {typed, *distinct}
    return [
        distinct[parts]
        for parts in sorted(distinct, key=lambda parts: distinct[parts] not in headings and _is_covered(parts, known))
    ]


def _synonyms(heading: Entry, subject: Subject | None) -> list[str]:
    """One term from each family of plurals and inversions, those that mean just what was typed first."""
    concepts = {label.term: label.concept for label in heading.use_for}
    meant = concepts.get(subject.entry.term) if subject else None
    # Beside Cancer stands Benign Neoplasms: both are kinds of the heading, and neither is the other.
    terms = [term for term, concept in concepts.items() if meant is None or concept in (None, meant)]
    terms.sort(key=lambda term: (concepts[term] != meant, ", " in term))
    taken = {_family(term) for term in (heading.term, subject.typed if subject else "") if ", " not in term}
    kept = list(_short_genus(heading))
    for term in terms:
        family = _family(term)
        permuted = ", " in term and family == _family(heading.term)
        if family not in taken and not permuted and not _LABEL_ONLY.search(term) and len(family) <= _MOST_WORDS:
            taken.add(family)
            kept.append(term)
    return kept


def _short_genus(heading: Entry) -> Iterable[str]:
    if BINOMIAL.fullmatch(heading.term) and any(number.startswith("B") for number in heading.tree_numbers):
        return [f"{heading.term[0]}. {heading.term.split()[1]}"]
    return ()


def _family(term: str) -> tuple[str, ...]:
    """The same for "Crohn's Disease", "Crohns Diseases" and "Disease, Crohn"."""
    return tuple(sorted(map(singular, words(term))))


def _is_telling(term: str, parts: tuple[str, ...]) -> bool:
    """Sources ignore case, so WHO or PET would match ordinary prose, and two letters stand for too many things."""
    if len(parts) != 1:
        return any(part not in FUNCTION_WORDS for part in parts)
    word = parts[0]
    return (
        len(word) > 2 and word not in FUNCTION_WORDS and (not is_everyday(word) or (term.isupper() and len(word) > 3))
    )


def _is_covered(parts: tuple[str, ...], known: set[tuple[str, ...]]) -> bool:
    return any(run in known for run in _shorter_runs(parts))


def _shorter_runs(parts: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for length in range(1, len(parts)):
        for start in range(len(parts) - length + 1):
            yield parts[start : start + length]
