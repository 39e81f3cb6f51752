from itertools import permutations

from florilegium.model.confidence import Confidence
from florilegium.model.matching import merge
from florilegium.model.records import Keyword, WorkType
from support.works import BARE, TITLE, paper


def merged(*records):
    (work,) = {merge(order) for order in permutations(records)}
    return work


def test_each_field_takes_its_most_complete_value():
    full = paper(authors=["Kaplan, Joshua M.", "Müller, Anna"], type=WorkType.ARTICLE, issn=("0000-0019",))
    work = merged(
        paper(TITLE[:50] + "...", ["Kaplan JM"], abstract="All of it.", pages="123", type=WorkType.REVIEW),
        paper(f"{TITLE.upper()} [German]", ["Kaplan J", "Muller A"], journal="J Invent Biol", issn=("0000-0027",)),
        paper(abstract="All", authors=(), doi="10.5555/1", date="2010-03-04", **BARE),
        full,
    )
    assert (work.title, work.authors, work.journal, work.pages) == (TITLE, full.authors, full.journal, "123-129")
    assert (work.abstract, work.doi, work.date, work.type) == ("All of it.", "10.5555/1", "2010-03-04", WorkType.REVIEW)
    assert set(work.issn) == {"0000-0019", "0000-0027"}


def test_confidence_comes_before_completeness():
    sure = paper(journal="JIB", confidence=(("journal", Confidence.SURE),))
    doubtful = paper(f"{TITLE} draft", confidence=(("title", Confidence.FOUND),))
    work = merged(sure, doubtful, paper())
    assert (work.journal, work.title, work.confidence) == ("JIB", TITLE, (("journal", Confidence.SURE),))


def test_the_date_lies_in_the_year():
    work = merged(paper(year=2009, date="2009-12-30"), paper(date="2010-02"), paper())
    assert (work.year, work.date) == (2010, "2010-02")


def test_keywords_are_united():
    heading = Keyword("Dynamins", assigned=True, major=True)
    work = merged(paper(keywords=(Keyword("dynamins"), Keyword("worm"))), paper(keywords=(heading,)))
    assert set(work.keywords) == {heading, Keyword("worm")}


def test_every_original_is_kept_with_its_reason():
    work = merged(paper(source="x", doi="10.5555/1"), paper(source="y", doi="10.5555/1"), paper(source="z", **BARE))
    reasons = {each.source: each.matched_by for each in work.originals}
    assert reasons == {"x": "doi", "y": "doi", "z": "title, authors, year"}


def test_the_library_names_the_work():
    work = merged(paper(source="a"), paper(source="library", source_id="9"), paper(source="z"))
    assert (work.source, work.source_id) == ("library", "9")


def test_merging_in_steps_gives_the_same_work():
    a, b, c = paper(abstract="Text."), paper(pages="123"), paper(source="b", doi="10.5555/1", **BARE)
    assert merged(merge([a, b]), c) == merged(a, merge([b, c])) == merged(a, b, c)
