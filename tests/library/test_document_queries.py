import random

import pytest

from florilegium.model.documents import SearchRequest, Sort, WantedParts
from florilegium.model.errors import SourceRejected
from florilegium.model.query.evaluation import evaluate
from florilegium.model.query.parser import MAX_NESTING
from florilegium.model.query.tree import And, Concept, Everything, Identifier, Not, Or, Phrase, Term, Years
from support.library import found, paper, search, store

PAPERS = [
    paper("a", "β-catenin in Crohn's disease", authors=["John Williams", "Zoë Müller"], year=1999, doi="10.5555/a"),
    paper("b", "T cell activation", abstract="Generations of mice.", authors=["Smith JA"], year=2000, pmid="7"),
    paper("c", "General mice", journal="Cell", authors=["William Smith", "John Doe"], keywords=["red", "blood"]),
    paper("d", "Red blood cells; Na+/K+", authors=["Smith, John A."], year=2021, abstract="Кровь and 血液"),
]
VOCABULARY = "cell cells activation active mouse gene genes general blood red α-actin DYN-1 of"
CASES = {
    Term("beta-catenin"): "a",
    Phrase("CROHN’S diseases"): "a",
    Term("muller"): "a",
    Term("Na+/K+"): "d",
    Term("кровь"): "d",
    Term("血液"): "d",
    Term("cell"): "bcd",
    Term("cell", "title"): "bd",
    Term("cell", "journal"): "c",
    Phrase("red blood"): "d",  # not across two keywords
    Phrase("smith john"): "d",  # nor across two people
    Term("generat", prefix=True): "b",  # longer than the stem
    Term("gener", prefix=True): "bc",
    Term("generat", "title", prefix=True): "",
    Term("cell-activat", prefix=True): "b",
    Term("y", prefix=True): "",  # the index's own marks are no words
    Term("_all"): "",
    Term("william", "author"): "c",
    Term("williams", "author"): "a",
    Term("will", "author", prefix=True): "ac",
    Phrase("John Smith", "author"): "bd",
    Phrase("Smith J", "author"): "bd",
    Phrase("Smith JA", "author"): "bd",
    Phrase("John A. Smith", "author"): "bd",
    Phrase("Jane Smith", "author"): "b",
    Years(1999, 2000): "ab",
    Years(2000, None): "bd",
    Years(None, 10**9): "abd",
    Years(2001, 2000): "",
    Not(Years(None, None)): "c",
    Identifier("doi", "10.5555/a"): "a",
    Identifier("pmid", "7"): "b",
    Not(Term("mice")): "ad",
    Not(Everything()): "",
    Or((Term("general"), Not(Term("cell")))): "ac",
    And((Not(Term("general", "title")), Not(Term("red")))): "ab",
    Concept(Term("erythrocyte"), (Phrase("red blood cell"),)): "d",
    Term("+++"): "",
    Phrase('mice" OR "red'): "",
    Term("title:mice"): "",
    Phrase("'); DROP TABLE works; -- \x00 \ud800 :* & !"): "",
    Term("x" * 5000): "",
}


async def test_each_kind_of_node_matches_what_it_should(library):
    await store(library, *PAPERS)
    assert {node: "".join(sorted(await found(library, node))) for node in CASES} == CASES


async def test_generated_queries_match_as_the_gateway_evaluates_them(library):
    rng = random.Random(1)
    vocabulary = VOCABULARY.split()
    people = ["Ann Lee", "Lee AB", "Bo Chan", "Chan, Ann B."]

    def text(size):
        return " ".join(rng.choices(vocabulary, k=size))

    def tree(depth):
        if depth and rng.random() < 0.75:
            children = tuple(tree(depth - 1) for _ in range(rng.randint(2, 3)))
            return rng.choice([And(children), Or(children), Not(children[0]), Concept(children[0], (Phrase(text(2)),))])
        field, year = rng.choice([None, "title", "journal"]), rng.randint(1985, 2012)
        start = Term(text(1)[: rng.randint(2, 9)], field, prefix=True)
        author = Phrase(rng.choice([*people, "Lee", "Chan B"]), "author")
        return rng.choice([Term(text(1), field), Phrase(text(2), field), start, author, Years(year, year + 12)])

    records = [
        paper(n, text(3), abstract=text(5), journal=text(1), authors=rng.sample(people, 1), year=1985 + n)
        for n in range(40)
    ]
    await store(library, *records)
    sizes = set()
    for query in (tree(3) for _ in range(60)):
        expected = {record.source_id for record in records if evaluate(query, record, whole_text=True)}
        assert set(await found(library, query, sort=rng.choice(list(Sort)))) == expected, query
        assert await library.documents.count(library.documents.plan(SearchRequest(query))) == len(expected)
        sizes.add(len(expected))
    assert len(sizes) > 15


async def test_the_deepest_query_that_parses_is_answered(library):
    await store(library, *PAPERS)
    query = Term("mice")
    for level in range(MAX_NESTING):
        query = Or((Term(f"x{level}"), And((Term("smith"), Not(query)))))
    expected = [record.source_id for record in PAPERS if evaluate(query, record, whole_text=True)]
    assert sorted(await found(library, query)) == expected != []


async def test_ranking_favours_rare_words_and_titles(library):
    filler = [paper(f"f{n}", f"Study {n}", abstract="common" if n < 6 else "other") for n in range(20)]
    await store(
        library,
        paper("common", "Study x", abstract="common common"),
        paper("abstract", "Study x", abstract="rare thing"),
        paper("title", "Study rare", abstract="some thing"),
        *filler,
    )
    assert (await found(library, Or((Term("common"), Term("rare")))))[:3] == ["title", "abstract", "common"]


async def test_a_concept_is_one_idea_with_the_users_words_highest(library):
    synonyms = ("neoplasm", "tumor", "malignancy", "carcinoma")
    await store(
        library,
        paper("synonyms", abstract=" ".join(synonyms)),
        paper("both ideas", abstract="tumor lung w x"),
        *(paper(f"own{n}", abstract="cancer w x y") for n in range(3)),
        *(paper(f"lung{n}", abstract="lung w x y") for n in range(4)),
        *(paper(f"f{n}", abstract="other w x y") for n in range(30)),
    )
    cancer = Concept(Term("cancer"), tuple(map(Phrase, synonyms)))
    assert (await found(library, cancer))[:3] == ["own0", "own1", "own2"]
    order = await found(library, Or((cancer, Term("lung"))))
    assert (order[0], order[-1]) == ("both ideas", "synonyms")


async def test_a_concept_that_adds_nothing_changes_no_score(library):
    await store(
        library, *(paper(n, "blood " * (n % 3) + "cell", abstract="x " * n + "red" * (n < 4)) for n in range(12))
    )
    plain = await search(library, And((Term("red"), Term("blood", "title"))))
    expanded = await search(library, And((Concept(Term("red"), (Phrase("rubor"),)), Term("blood", "title"))))
    assert [work.score for work in expanded] == pytest.approx([work.score for work in plain])
    assert len(plain) == 2


async def test_years_sort_by_date_with_the_undated_last(library):
    dates = {"none": (None, None), "may": (2020, "2020-05"), "old": (1980, None), "june": (2020, "2020-06-01")}
    await store(library, *(paper(name, "x", year=year, date=date) for name, (year, date) in dates.items()))
    for query in (Everything(), Term("x")):
        assert await found(library, query, sort=Sort.NEWEST, page=1) == ["june", "may", "old", "none"]
        assert await found(library, query, sort=Sort.OLDEST, page=1) == ["old", "may", "june", "none"]


async def test_pages_neither_repeat_nor_skip(library):
    await store(library, *(paper(n, "same words", year=2000 + n % 3) for n in range(25)))
    for query in (Everything(), Term("same"), Not(Term("absent")), Concept(Term("same"), (Phrase("words"),))):
        for sort in Sort:
            whole = await found(library, query, sort=sort)
            assert await found(library, query, sort=sort, page=7) == whole
            assert len(set(whole)) == 25


async def test_a_listing_holds_its_place_while_works_arrive(library):
    await store(library, *(paper(n, year=2000 + n) for n in range(4)))
    plan = library.documents.plan(SearchRequest(Everything(), Sort.NEWEST))
    first = await library.documents.fetch(plan, None, 2)
    await store(library, paper("newer", year=2020))
    rest = await library.documents.fetch(plan, first.next, 5)
    assert [work.year for work in [*first.records, *rest.records]] == [2003, 2002, 2001, 2000]

    for position in ("", "x", "1", "1,2,3", "9" * 30 + ",1", "1,1; DROP TABLE works"):
        with pytest.raises(SourceRejected, match="cursor"):
            await library.documents.fetch(plan, position, 2)


async def test_an_identifier_finds_its_work(library):
    await store(library, *PAPERS)
    assert [work.pmid for work in await library.documents.find(Identifier("pmid", "7"), WantedParts())] == ["7"]
    assert not await library.documents.find(Identifier("doi", "7"), WantedParts())
