"""Over one corpus, the library and each stand-in give the same works for a generated query, or say why not.

No two words of the corpus share a stem, and its names are not among them: whether `cell` finds "cells" or an author
is each source's own affair.
"""

import os
import random

import pytest

from florilegium.sandbox import Sandbox
from support.library import paper, store
from support.searching import search

PLAIN = ["axon", "axolotl", "cilium", "muscle", "gonad", "dauer", "embryo", "vulva", "not", "the"]
ODD = ["DYN-1", "β-catenin", "Crohn's", "Na+/K+", "Ménière", "poly(A)", "C. elegans", "5-HT", "p53", "near"]
PEOPLE = [("Okonedo", "Ada B"), ("Okonedo", "Carl"), ("Müller", "Zoe"), ("Lind", "Ada"), ("O'Hara", "Pat")]
NAMES = ["Okonedo", '"Okonedo AB"', '"Carl Okonedo"', "Müller", '"Lind A"', "O'Hara", "Oko*", '"Lind, Ada"']
JOURNALS = ["Invented Letters", "Journal of Invented Botany", "Botany Letters"]
JOURNAL_WORDS = ["Botany", "Lett*", '"Invented Letters"']
YEARS = ["2003", "2000..2009", "1998..2004", "2005..", "<2001"]
SELECTION = "nodes { doi } totalCount pageInfo { hasNextPage } reports { status message warnings }"
QUERIES = 600 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 40


def invented_papers():
    dice = random.Random(0)

    def text(size):
        return " ".join(dice.choices(PLAIN * 3 + ODD, k=size))

    return [
        {
            "doi": f"10.5555/p{number}",
            "title": text(3),
            "abstract": text(6),
            "journal": dice.choice(JOURNALS),
            "year": dice.randint(1995, 2012),
            "authors": [{"family": family, "given": given} for family, given in dice.sample(PEOPLE, 2)],
        }
        for number in range(30)
    ]


def generated(dice, depth=2):
    if depth and dice.random() < 0.7:
        parts = [generated(dice, depth - 1) for _ in range(dice.randint(2, 3))]
        return f"({dice.choice([' AND ', ' OR ', ' OR ', ' ', ' NOT ']).join(parts)})"
    word = dice.choice(PLAIN)
    text = dice.choice([word, word, dice.choice(ODD), f'"{word} {dice.choice(PLAIN + ODD)}"', f"{word[:3]}*"])
    others = [
        f"title:{text}",
        f"(NOT {text})",
        f"author:{dice.choice(NAMES)}",
        f"journal:{dice.choice(JOURNAL_WORDS)}",
        f"year:{dice.choice(YEARS)}",
        f"10.5555/p{dice.randrange(30)} ",
    ]
    return text if dice.random() < 0.55 else dice.choice(others)


@pytest.fixture(scope="module")
def stand_ins():
    with Sandbox(papers=invented_papers(), only=["textpresso", "importer", "summa"]) as running:
        running.configure("importer", page_size=50)
        yield running


async def test_each_source_gives_the_librarys_works_or_warns(make_gateway, library_settings, stand_ins):
    gateway = await make_gateway(library=library_settings, sources=stand_ins.sources())
    records = []
    for each in invented_papers():
        names = [f"{author['given']} {author['family']}" for author in each.pop("authors")]
        records.append(paper(each["doi"], each.pop("title"), authors=names, **each))
    await store(gateway.library, *records)

    dice = random.Random("url" in library_settings)
    agreed, sizes, silent = dict.fromkeys(stand_ins.names, 0), set(), []
    for _ in range(QUERIES):
        asked = {"query": generated(dice), "operator": dice.choice(["AND", "OR"]), "first": 50}
        asked["sort"] = dice.choice(["RELEVANCE", "RELEVANCE", "NEWEST", "OLDEST"])
        own = await search(gateway, SELECTION, sources=["library"], **asked)
        assert [(report["status"], report["warnings"]) for report in own["reports"]] == [("OK", [])]
        expected = {node["doi"] for node in own["nodes"]}
        sizes.add(len(expected))
        for name in stand_ins.names:
            page = await search(gateway, SELECTION, sources=[name], **asked)
            (report,) = page["reports"]
            found = {node["doi"] for node in page["nodes"]}
            if report["status"] == "OK" and (found, page["totalCount"]) == (expected, len(expected)):
                agreed[name] += 1
            elif not (report["status"] == "SKIPPED" or (report["status"] == "OK" and report["warnings"])):
                silent.append((name, asked["query"], asked["operator"], report["message"], len(found), len(expected)))
    assert not silent, "\n".join(map(str, sorted(silent, key=lambda case: len(case[1]))))
    assert min(agreed.values()) > QUERIES * 0.4
    assert len(sizes) > 10
