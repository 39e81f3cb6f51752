"""Invented papers, so that the first search of a new library finds something."""

import tomllib
from importlib.resources import files

from florilegium.model.records import Keyword, Person, Record, WorkType
from florilegium.model.sources import LIBRARY


def _person(name: str) -> Person:
    given, _, family = name.rpartition(" ")
    return Person(name, family, given)


def sample_papers() -> list[Record]:
    papers = tomllib.loads(files(__package__).joinpath("samples.toml").read_text(encoding="utf-8"))["paper"]
    return [
        Record(
            source=LIBRARY,
            source_id=f"sample-{number}",
            title=paper["title"],
            abstract=f"{paper['abstract']} (An invented sample record.)",
            authors=tuple(map(_person, paper["authors"])),
            year=paper["year"],
            journal=paper["journal"],
            doi=f"10.5555/florilegium.sample.{number}",
            url=f"https://example.org/samples/{number}",
            type=WorkType(paper.get("type", "ARTICLE")),
            keywords=tuple(Keyword(heading, assigned=True) for heading in paper["headings"]),
            sample=True,
        )
        for number, paper in enumerate(papers, 1)
    ]
