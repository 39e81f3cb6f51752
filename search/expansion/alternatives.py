"""Choosing and ordering the terms that stand in for a subject."""

import re
from collections.abc import Iterable, Iterator

from florilegium.model.english import FUNCTION_WORDS
from florilegium.model.text import words
from florilegium.model.thesaurus import MESH, Entry
from florilegium.search.expansion.english import is_everyday, without_number
from florilegium.search.expansion.explosion import Subtree
from florilegium.search.expansion.recognition import BINOMIAL, Subject
from florilegium.search.expansion.wordings import common_names

_SYNONYMS_BEFORE_NARROWER = 8
_MOST_WORDS = 8
# "Man (Taxonomy)" and "2-(4-chlorophenyl)..." are a thesaurus's labels, not what authors write.
_LABEL_ONLY = re.compile(r"[(\[]")


def alternatives(subject: Subject, subtree: Subtree | None) -> list[str]:
    """Most useful first, without the user's own words. Headings always count: records carry them as keywords."""
    headings = [heading.term for heading in subject.headings]
    synonyms = [term for heading in subject.headings for term in _synonyms(heading, subject)]
    first, further = headings + synonyms[:_SYNONYMS_BEFORE_NARROWER], synonyms[_SYNONYMS_BEFORE_NARROWER:]
    for names in _narrower_names(subtree) if subtree else ():
        # Authors write "Basal Cell Carcinoma" for the heading "Carcinoma, Basal Cell".
        family = _family(names[0])
        first.append(next((name for name in names if ", " not in name and _family(name) == family), names[0]))
        further += names
    typed = tuple(words(subject.typed))
    distinct: dict[tuple[str, ...], str] = {}
    for term in first + further:
        if (parts := tuple(words(term))) != typed and not FUNCTION_WORDS.issuperset(parts):
            distinct.setdefault(parts, term)
    known = {tuple(map(without_number, parts)) for parts in (typed, *distinct)}

    def adds_little(term: str) -> bool:
        """Lung Neoplasms finds nothing that Neoplasms does not, so it is the first to go when room is short."""
        runs = _shorter_runs(tuple(map(without_number, words(term))))
        return term not in headings and not (_is_telling(term) and known.isdisjoint(runs))

    return sorted(distinct.values(), key=adds_little)


def _narrower_names(subtree: Subtree) -> Iterator[list[str]]:
    """Each heading with its synonyms, the nearest first."""
    for level in subtree.levels:
        for term in level:
            yield [term, *(_synonyms(subtree.entries[term], None) if term in subtree.entries else ())]


def _synonyms(heading: Entry, subject: Subject | None) -> list[str]:
    """One term from each family of plurals and inversions, those that mean just what was typed first."""
    concepts = {label.term: label.concept for label in heading.use_for}
    meant = concepts.get(subject.entry.term) if subject else None
    # Beside Cancer stands Benign Neoplasms: both are kinds of the heading, and neither is the other.
    terms = [term for term, concept in concepts.items() if meant is None or concept in (None, meant)]
    terms.sort(key=lambda term: (concepts[term] != meant, ", " in term))
    taken = {_family(term) for term in (heading.term, subject.typed if subject else "") if ", " not in term}
    kept = list(_short_genus(heading))
    if heading.thesaurus == MESH and meant is None:
        terms = common_names(heading.term) + terms
    for term in terms:
        family = _family(term)
        permuted = ", " in term and family == _family(heading.term)
        if family not in taken and not permuted and _is_telling(term):
            taken.add(family)
            kept.append(term)
    return kept


def _short_genus(heading: Entry) -> Iterable[str]:
    if BINOMIAL.fullmatch(heading.term) and any(number.startswith("B") for number in heading.tree_numbers):
        return [f"{heading.term[0]}. {heading.term.split()[1]}"]
    return ()


def _family(term: str) -> tuple[str, ...]:
    """The same for "Crohn's Disease", "Crohns Diseases" and "Disease, Crohn"."""
    return tuple(sorted(map(without_number, words(term))))


def _is_telling(term: str) -> bool:
    """Sources ignore case, so WHO or PET would match ordinary prose, and two letters stand for too many things."""
    parts = words(term)
    if len(parts) != 1:
        return 1 < len(parts) <= _MOST_WORDS and not _LABEL_ONLY.search(term)
    return len(term) > 2 and (not is_everyday(parts[0]) or (term.isupper() and len(term) > 3))


def _shorter_runs(parts: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for length in range(1, len(parts)):
        for start in range(len(parts) - length + 1):
            yield parts[start : start + length]
