"""Invented papers for the library's benchmark: usual ones, and the shapes that strain matching."""

import random
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, count, cycle, islice

from msgspec.structs import replace

from florilegium.model.records import Keyword, Person, Record

_SYLLABLES = [start + vowel + end for start in "bcdfghklmnprstv" for vowel in "aeiou" for end in ("", "n", "r", "l")]
_ENDINGS = ("", "", "", "", "s", "s", "ed", "ing", "ation", "al", "ic", "ity")


class Zipf:
    """Invented words that are as unevenly common as real ones, whose curve falls faster past the common core."""

    def __init__(self, rng: random.Random, size: int, core: int, endings: Sequence[str] = ("",), flat: int = 1) -> None:
        self._rng = rng
        self._weights = list(accumulate(1 / (rank + flat) / (1 + rank / core) for rank in range(size)))
        self.words = [
            "".join(rng.choices(_SYLLABLES, k=1 if rank < 20 else rng.randint(2, 3)))
            + rng.choice(endings) * (rank > 20)
            for rank in range(size)
        ]

    def text(self, length: int) -> str:
        return " ".join(self._rng.choices(self.words, cum_weights=self._weights, k=length))


class Papers:
    """Records like a medical database's: one in ten is another's duplicate, and one in a hundred an "Editorial"."""

    def __init__(self) -> None:
        self._rng = random.Random(0)
        # 250,000 of these words hold about 17,000 distinct ones, as 250,000 words of eLife's abstracts do.
        self.prose = Zipf(self._rng, 300_000, 5_000, _ENDINGS)
        self._names = Zipf(self._rng, 60_000, 60_000, flat=20)
        self._journals = [f"Journal of {self.prose.text(2).title()}" for _ in range(3_000)]

    def __iter__(self) -> Iterator[Record]:
        rng, recent = self._rng, deque[Record](maxlen=3_000)
        for number in range(10**9):
            if recent and rng.random() < 0.1:
                yield self._duplicate(rng.choice(recent), number)
            else:
                recent.append(self._paper(number))
                yield recent[-1]

    def _paper(self, number: int) -> Record:
        rng, text = self._rng, self.prose.text
        people = (self._names.text(2).title().split() for _ in range(rng.randint(1, 10)))
        page = rng.randint(1, 2_000)
        return Record(
            source="library",
            source_id=str(number),
            title="Editorial" if rng.random() < 0.01 else text(rng.randint(6, 18)).capitalize(),
            abstract=text(rng.randint(100, 260)) + (" (β = 0.3 ± 0.1)." if rng.random() < 0.25 else "."),
            authors=tuple(Person(f"{given} {family}", family, given) for given, family in people),
            year=rng.randint(1980, 2025),
            journal=rng.choice(self._journals),
            doi=f"10.5555/{rng.getrandbits(48):x}" if rng.random() < 0.75 else None,
            pmid=str(number + 1) if rng.random() < 0.6 else None,
            volume=str(rng.randint(1, 120)),
            pages=f"{page}-{page + rng.randint(1, 15)}",
            keywords=tuple(Keyword(text(2)) for _ in range(rng.randint(0, 8))),
        )

    def _duplicate(self, record: Record, number: int) -> Record:
        return replace(
            record,
            source_id=str(number),
            title=f"{record.title}.".title(),
            authors=tuple(Person(f"{person.family} {person.name[0]}") for person in record.authors),
            doi=record.doi if self._rng.random() < 0.5 else None,
            pmid=None,
        )


def _without_identifiers(papers: Papers) -> Iterator[Record]:
    return (replace(paper, doi=None, pmid=None) for paper in papers)


def _small_vocabulary(papers: Papers) -> Iterator[Record]:
    rng, words = random.Random(1), papers.prose.words[100:130]
    people = [Person(f"A. {word.title()}", word.title(), "A.") for word in words[:10]]
    for paper in papers:
        title = " ".join(rng.choices(words, k=8)).capitalize()
        yield replace(paper, title=title, authors=tuple(rng.sample(people, 3)), pmid=None)


def _one_volume(papers: Papers) -> Iterator[Record]:
    return (replace(paper, journal="Journal of Examples", year=2020, volume="12") for paper in papers)


def _numbered(papers: Papers) -> Iterator[Record]:
    author = (Person("Jane Doe", "Doe", "Jane"),)
    for number, paper in enumerate(_one_volume(papers)):
        title = f"Study {number} of protein folding in the nematode"
        yield replace(paper, title=title, authors=author, doi=None, pmid=None, pages=None)


def _copies(papers: Papers) -> Iterator[Record]:
    for number, paper in enumerate(cycle(islice(papers, 1_000))):
        yield replace(paper, source_id=str(number), doi=f"10.5555/copy.{number}", pmid=None)


def _one_doi(papers: Papers) -> Iterator[Record]:
    return (replace(paper, doi="10.5555/supplement", pmid=None) for paper in papers)


def _one_title(papers: Papers) -> Iterator[Record]:
    return (replace(paper, title="Protein folding in the nematode, an overview") for paper in papers)


def _one_key_and_doi(papers: Papers) -> Iterator[Record]:
    return (replace(paper, source_id="Doe2020") for paper in _one_doi(papers))


def _one_work(papers: Papers) -> Iterator[Record]:
    paper = replace(next(iter(papers)), doi="10.5555/one")
    return (replace(paper, source_id=str(number)) for number in count())


SHAPES: dict[str, Callable[[Papers], Iterator[Record]]] = {
    "No DOIs or PMIDs": _without_identifiers,
    "Titles from 30 words, 10 authors": _small_vocabulary,
    "One volume of one journal": _one_volume,
    "Numbered titles, one author, no DOIs": _numbered,
    "1,000 papers, again and again under new DOIs": _copies,
    "Different papers with one DOI": _one_doi,
    "Different papers with one title": _one_title,
    "Different papers with one id and one DOI": _one_key_and_doi,
    "Copies of one paper": _one_work,
}
