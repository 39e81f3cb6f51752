from collections import Counter

from florilegium.model.errors import SourceUnavailable
from florilegium.model.facets import FacetValue, SourceFacets
from florilegium.model.records import Keyword, WorkType
from support.searching import CHOICES, FACETS, exactness, numbers, search, walk
from support.shelves import Shelf, paper


async def test_each_facet_value_counts_what_its_filter_gives(over):
    review = paper(1, type=WorkType.REVIEW, keywords=(Keyword("Axon Guidance"),), journal="Axons")
    others = [paper(2, keywords=(Keyword("axon guidance"),)), paper(3, abstract="Axon guidance.", year=review.year)]
    gateway = over(a=Shelf([review, *others]), b=Shelf([review]))
    facets = (await search(gateway, FACETS, first=1))["facets"]
    assert (facets["countedOver"], facets["complete"]) == (3, True)
    assert facets["keywords"] == [{"value": "Axon Guidance", "count": 2, "countIsExact": False}]
    for name in CHOICES:
        assert facets[name]
        for facet in facets[name]:
            assert len(await walk(gateway, **CHOICES[name](facet["value"]))) == facet["count"]


async def test_facets_over_a_sample_say_so_and_leave_the_page_alone(over):
    gateway = over(a=Shelf(map(paper, range(150))), b=Shelf(map(paper, range(90, 95))))
    page = await search(gateway, FACETS + " nodes { records { sourceId } }")
    assert (page["facets"]["countedOver"], page["facets"]["complete"]) == (100, False)
    assert set(exactness(page, "years").values()) == {False}
    assert numbers(page["nodes"]) == numbers((await search(gateway))["nodes"])


async def test_one_source_that_was_read_whole_has_exact_counts(over):
    shelf = Shelf([paper(1, journal="Cell"), paper(2, journal="Cell Reports")])
    page = await search(over(a=shelf, b=Shelf([])), FACETS)
    assert set(exactness(page, "years").values()) == {True}
    assert exactness(page, "journals") == {"Cell": False, "Cell Reports": True}


async def test_no_count_is_exact_while_a_source_is_failing(over):
    down = Shelf([paper(2)])
    down.fault = SourceUnavailable("It is down.")
    assert set(exactness(await search(over(a=Shelf([paper(1)]), b=down), FACETS), "years").values()) == {False}


class CountingShelf(Shelf):
    counting_fault = None

    async def facets(self, plan):
        if self.counting_fault:
            raise self.counting_fault
        years = Counter(record.year for record in self.matches(plan))
        return SourceFacets(years.total(), [FacetValue(*each) for each in years.items()])


async def test_a_sources_own_counts_are_used_only_where_they_hold(over):
    async def years(shelf, **variables):
        page = await search(over(a=shelf), FACETS + " reports { warnings }", **variables)
        assert set(exactness(page, "journals").values()) == {False}
        return page["facets"]["years"], page["reports"][0]["warnings"]

    records = [paper(n, year=2000, type=WorkType.REVIEW) for n in range(900)]
    assert await years(CountingShelf(records)) == ([{"value": 2000, "count": 900, "countIsExact": True}], [])
    failing = CountingShelf(records)
    failing.counting_fault = SourceUnavailable("It is busy.")
    unable = CountingShelf(records, can=lambda node: False)
    for shelf, variables in [(CountingShelf(records), {"filter": {"types": ["REVIEW"]}}), (unable, {}), (failing, {})]:
        [year], warnings = await years(shelf, **variables)
        assert (year["count"] < 900, year["countIsExact"]) == (True, False)
    assert "It is busy." in warnings[0]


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
