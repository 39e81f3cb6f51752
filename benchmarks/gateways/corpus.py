"""Invented papers and an invented thesaurus, of the sizes that the workloads ask for."""

import shutil
from pathlib import Path
from random import Random

import orjson

from florilegium.sandbox import cantus

PAPERS = 120  # all mention dynamin
SHARED_PAPERS = 10  # these also mention clathrin
ENTRIES = 200
TOP_TERM = "Invented Structures"

_CHILDREN = 6
_SYLLABLES = [start + end for start in "bcdfglmnprstvz" for end in ("a", "e", "i", "o", "u", "an", "el", "or")]


def write_corpus(folder: Path) -> None:
    """A data folder for the sandbox. The chants are those of its own sample."""
    random = Random(5)
    files = {
        "papers/papers.jsonl": [_paper(number, random) for number in range(PAPERS)],
        "mesh/headings.jsonl": [_heading(number, random) for number in range(ENTRIES)],
    }
    for name, lines in files.items():
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_bytes(b"\n".join(map(orjson.dumps, lines)))
    shutil.copytree(Path(cantus.__file__).with_name("sample") / "cantus", folder / "cantus")


def _words(count: int, random: Random) -> str:
    return " ".join("".join(random.choices(_SYLLABLES, k=random.randint(2, 4))) for _ in range(count))


def _paper(number: int, random: Random) -> dict[str, object]:
    subject = "dynamin and clathrin" if number < SHARED_PAPERS else "dynamin"
    return {
        "doi": f"10.5555/invented.{number:04}",
        "pmid": str(99_100_000 + number),
        "title": f"{_words(4, random).capitalize()} {subject} {_words(5, random)}",
        "authors": [{"family": _words(1, random).title(), "given": _words(2, random).title()} for _ in range(4)],
        "journal": f"Invented Journal of {_SYLLABLES[number % 12].title()}logy",
        "year": random.randint(1990, 2024),
        "month": random.randint(1, 12),
        "type": "review-article" if number % 7 == 0 else "research-article",
        "abstract": f"{_words(70, random).capitalize()} {subject} {_words(70, random)}.",
        "keywords": _words(4, random).split(),
    }


def _position(number: int) -> str:
    parent, place = divmod(number - 1, _CHILDREN)
    return f"{_position(parent)}.{100 + place}" if number else "A01"


def _heading(number: int, random: Random) -> dict[str, object]:
    return {
        "name": _words(2, random).title() if number else TOP_TERM,
        "tree_numbers": [_position(number)],
        "entry_terms": [{"term": _words(2, random).title()} for _ in range(3)],
        "scope_notes": [_words(25, random).capitalize() + "."],
        "qualifiers": [(at + 1, _SYLLABLES[at].upper(), f"invented aspect {_SYLLABLES[at]}") for at in range(12)],
        "creation_year": random.randint(1966, 2020),
    }
