from florilegium.model.query.tree import And, Concept, Phrase, Term
from florilegium.model.records import Record
from florilegium.search.scoring import Scorer
from support.searching import numbers, search
from support.shelves import Shelf, paper


async def test_a_lone_source_keeps_its_order_and_scores(over):
    records = [paper(1, title="Mice", abstract="A worm.", score=9.0), paper(2, title="Worm", score=4.0)]
    page = await search(over(a=Shelf(records), b=Shelf([])), "edges { score node { title } }")
    assert [(edge["node"]["title"], edge["score"]) for edge in page["edges"]] == [("Mice", 9.0), ("Worm", 4.0)]


async def test_the_text_counts_and_raw_scores_do_not(over):
    loud = Shelf([paper(1, title="A study of mice", abstract="One worm.", score=1e6)])
    page = await search(over(a=loud, b=Shelf([paper(2, abstract="Worms and worms.", score=0.1)])))
    assert numbers(page["nodes"]) == [2, 1]


async def test_a_small_source_reaches_the_first_page(over):
    small = Shelf([paper(999, title="A study of mice", abstract="One worm.")], weight=0.5)
    gateway = over(large=Shelf(map(paper, range(200))), small=small)
    page = await search(gateway, "edges { score } nodes { records { sourceId } }", first=10)
    scores = [edge["score"] for edge in page["edges"]]
    assert 999 in numbers(page["nodes"])
    assert scores == sorted(scores, reverse=True)


async def test_a_weight_lifts_a_source(over):
    gateway = over(a=Shelf(map(paper, range(5))), b=Shelf(map(paper, range(5, 10)), weight=3))
    assert set(numbers((await search(gateway, first=5))["nodes"])) == set(range(5, 10))


def test_a_concept_is_one_idea_with_the_users_words_highest():
    query = And((Concept(Term("cancer"), tuple(map(Phrase, ["tumour", "neoplasm", "carcinoma"]))), Term("diet")))
    titles = ["cancer diet here", "tumour diet here", "cancer only here", "tumour neoplasm carcinoma"]
    records = [Record("a", title, title) for title in titles]
    scorer = Scorer(query, b"")
    scorer.calibrate(records)
    scores = [scorer.score([(record, 0, 1.0)]) for record in records]
    assert scores == sorted(set(scores), reverse=True)


async def test_undated_works_come_last_in_both_orders(over):
    gateway = over(a=Shelf([paper(1, year=None), paper(2, year=2001)]), b=Shelf([paper(3, year=1999)], sorts=False))
    assert numbers((await search(gateway, sort="NEWEST"))["nodes"]) == [2, 3, 1]
    assert numbers((await search(gateway, sort="OLDEST"))["nodes"]) == [3, 2, 1]
