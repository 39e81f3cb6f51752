"""Questions under `operator: OR`, and what an expanded search adds to the library's order."""

import pytest

from florilegium.model.query.parser import parse_query
from florilegium.model.query.rendering import render
from florilegium.model.query.tree import Operator
from support.library import paper, store
from support.searching import numbers, search, walk
from support.shelves import Shelf
from support.shelves import paper as shelved_paper

FILLER = [paper(1000 + n, f"Other matter {n}") for n in range(120)]


@pytest.fixture
async def gateway(make_gateway, library_settings):
    return await make_gateway(library=library_settings)


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("C. elegans", '"C elegans" OR elegans'),
        ("mutant E. coli", 'mutant OR "E coli" OR coli'),
        ("vitamin D in milk", 'vitamin OR "vitamin D" OR in OR milk'),
        ("type 2 diabetes", 'type OR "2 diabetes" OR diabetes OR "type 2"'),
        ("title:(T cell)", 'title:"T cell" OR title:cell'),
        ("hepatitis OR C", "hepatitis OR C"),
        ("a worm", "a OR worm"),
        ("X", "X"),
    ],
)
def test_a_lone_letter_stays_with_its_word(typed, read):
    assert render(parse_query(typed, Operator.OR).tree) == read


async def test_an_initial_matches_nothing_alone(gateway):
    titles = ["Vitamin C", "C. elegans", "Caenorhabditis elegans"]
    await store(gateway.library, *(paper(n, title) for n, title in enumerate(titles)), *FILLER)
    for expand in ("NONE", "SYNONYMS"):
        page = await search(
            gateway,
            "nodes { records { sourceId } } expansions { term }",
            query="C. elegans",
            operator="OR",
            expand=expand,
        )
        assert numbers(page["nodes"]) == [1, 2]
    assert page["expansions"] == [{"term": "C. elegans"}]


async def test_stop_words_match_and_come_last(gateway):
    asking = [paper(n, "What what") for n in range(5)]
    await store(gateway.library, *asking, *(paper(n, f"Mucus number {n}") for n in range(5, 12)), *FILLER)
    for size in (1, 3, 7, 50):
        nodes = await walk(gateway, [size], query="What is mucus?", operator="OR")
        assert numbers(nodes) == [*range(5, 12), *range(5)]


async def test_feedback_reorders_the_same_matches(gateway):
    best = [paper(n, "zork blib", abstract="quux frob") for n in range(10)]
    unlike = [paper(n, "zork", abstract=f"u{n} v{n}") for n in range(10, 35)]
    alike, unmatched = paper(35, "zork", abstract="quux frob"), paper(36, "quux", abstract="quux frob")
    await store(gateway.library, *best, *unlike, alike, unmatched, *FILLER)
    asked = {"query": "zork blib", "operator": "OR"}
    assert numbers(await walk(gateway, [50], **asked)) == list(range(36))
    for size in (7, 50):
        assert numbers(await walk(gateway, [size], expand="SYNONYMS", **asked)) == [*range(10), 35, *range(10, 35)]


async def test_feedback_leaves_the_best_match_first(gateway):
    crowd = [paper(n, "zork", abstract="quux frob quux frob") for n in range(1, 31)]
    await store(gateway.library, paper(0, "zork blib", abstract="u v w x y z " * 3), *crowd, *FILLER)
    page = await search(
        gateway, "edges { score } nodes { records { sourceId } }", query="zork blib", operator="OR", expand="SYNONYMS"
    )
    scores = [edge["score"] for edge in page["edges"]]
    assert (numbers(page["nodes"])[0], scores) == (0, sorted(scores, reverse=True))


async def test_words_side_by_side_rank_higher_when_expanded(gateway):
    await store(gateway.library, paper(0, "blib and zork"), paper(1, "and zork blib"), *FILLER)
    assert numbers(await walk(gateway, query="zork blib")) == [0, 1]
    assert numbers(await walk(gateway, query="zork blib", expand="SYNONYMS")) == [1, 0]


async def test_a_question_is_ranked_from_further_down_each_source(over):
    weak = [shelved_paper(n, title=f"Worm {n}") for n in range(60)]
    gateway = over(a=Shelf([*weak[:25], shelved_paper(99, title="Worm mucus glands")]), b=Shelf(weak[25:]))
    asked = {"query": "worm mucus glands", "operator": "OR"}
    whole = numbers(await walk(gateway, [100], **asked))
    assert (whole[0], len(whole)) == (99, 61)
    assert numbers(await walk(gateway, [3, 11], **asked)) == whole


async def test_common_names_expand_with_the_built_in_mesh(make_gateway):
    gateway = await make_gateway()
    wanted = {
        "diabetes": "Diabetes Mellitus",
        "MRI": "Magnetic Resonance Imaging",
        "lung tumours": "Lung Cancer",
        "tumor": "Cancer",
        "leukaemia": "Leukemia",
        "diarrhoea": "Diarrhea",
    }
    for typed, term in wanted.items():
        (found,) = (await search(gateway, "expansions { terms }", query=typed, expand="SYNONYMS"))["expansions"]
        assert term in found["terms"]
    assert not (await search(gateway, "expansions { terms }", query="poet tb words", expand="SYNONYMS"))["expansions"]
