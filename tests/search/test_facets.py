from florilegium.model.records import Keyword, WorkType
from support.searching import numbers, search, walk
from support.shelves import Shelf, paper

NAMES = ("sources", "years", "types", "journals", "keywords")
FACETS = f"facets {{ countedOver complete {' '.join(name + ' { value count }' for name in NAMES)} }}"


async def test_each_facet_value_counts_what_its_filter_gives(over):
    review = paper(1, type=WorkType.REVIEW, keywords=(Keyword("Axon Guidance"),), journal="Axons")
    others = [paper(2, keywords=(Keyword("axon guidance"),)), paper(3, abstract="Axon guidance.", year=review.year)]
    gateway = over(a=Shelf([review, *others]), b=Shelf([review]))
    facets = (await search(gateway, FACETS, first=1))["facets"]
    assert (facets["countedOver"], facets["complete"]) == (3, True)
    assert facets["keywords"] == [{"value": "Axon Guidance", "count": 2}]
    acting = {
        "sources": lambda value: {"sources": [value]},
        "years": lambda value: {"filter": {"yearFrom": value, "yearTo": value}},
        "types": lambda value: {"filter": {"types": [value]}},
        "journals": lambda value: {"filter": {"journal": value}},
        "keywords": lambda value: {"filter": {"keyword": value}},
    }
    for name in NAMES:
        assert facets[name]
        for facet in facets[name]:
            assert len(await walk(gateway, **acting[name](facet["value"]))) == facet["count"]


async def test_facets_over_a_sample_say_so_and_leave_the_page_alone(over):
    gateway = over(a=Shelf(map(paper, range(150))), b=Shelf(map(paper, range(90, 95))))
    page = await search(gateway, FACETS + " nodes { records { sourceId } }")
    assert (page["facets"]["countedOver"], page["facets"]["complete"]) == (100, False)
    assert numbers(page["nodes"]) == numbers((await search(gateway))["nodes"])


async def test_highlights_are_pieces_of_the_text(over):
    title = "<b>β-Catenin</b> in 🪱 Crohn’s cafe\u0301 cells: the gene expression"
    gateway = over(a=Shelf([paper(1, title=title, abstract="Cells of a gene.")]))
    query = 'beta-catenin crohn café title:cell the "gene expression" expr* NOT (gene mice)'
    selection = "edges { titleSegments { text matched } abstractSegments { text matched } }"
    (edge,) = (await search(gateway, selection, query=query))["edges"]
    assert "".join(piece["text"] for piece in edge["titleSegments"]) == title
    marked = [piece["text"] for piece in edge["titleSegments"] if piece["matched"]]
    assert marked == ["β-Catenin", "Crohn’s", "cafe\u0301", "cells", "gene expression"]
    assert edge["abstractSegments"] == [{"text": "Cells of a gene.", "matched": False}]
