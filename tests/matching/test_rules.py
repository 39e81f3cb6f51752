import pytest

from florilegium.model.matching import blocking_keys, merge
from florilegium.model.records import Person, WorkType
from support.works import BARE, TITLE, UNPLACED, paper, works

DOI, OTHER_DOI = "10.5555/one", "10.5555/two"
OTHER_TITLE = "Soil moisture predicts flowering time across alpine meadows"


@pytest.mark.parametrize(
    "copy",
    [
        {"title": TITLE.upper() + "."},
        {"title": f"[{TITLE}]. [German]"},
        {"title": f"[{TITLE}] LA: Ger"},
        {"title": f"{TITLE}.[Erratum appears in J Invent Biol. 2011;13(2):99]"},
        {"title": f"{TITLE} [Review] [42 refs]"},
        {"title": f"RETRACTED: {TITLE}"},
        {"title": TITLE.replace("Dynamin", "<i>Dynamin</i>"), **BARE},
        {"title": TITLE.replace("Dynamin", "&lt;i&gt;Dynamin&lt;/i&gt;"), **BARE},
        {"title": TITLE.replace("Dynamin", "Dynamine"), **BARE},
        {"title": TITLE.replace("neurons", "neurones"), **BARE},
        {"title": TITLE.replace("recycling", "re-cycling"), **BARE},
        {"title": TITLE[:45] + "...", **BARE},
        {"title": TITLE[:-4], **BARE},
        {"title": f"{TITLE}: a study by the Worm Group"},
        {"title": "[Recycling of synaptic vesicles in worms needs dynamin]"},
        {"title": None},
        {"authors": ("Kaplan, Joshua M.", "Mueller, Anna", "Berg, T. van der"), **BARE},
        {"authors": ("T. van der Berg", "J. M. Kaplan", "A. Muller"), **BARE},
        {"authors": ("KAPLAN JM", "et al."), **BARE},
        {"authors": ("Kaplan-J-M",), **BARE},
        {"authors": ("Joshua M. Kaplan Jr.",), **BARE},
        {"authors": (Person("Joshua Kaplan", "Kaplan", "Joshua"),), **BARE},
        {"authors": ("Kaplan J.M.Muller A.van der Berg T.",), **BARE},
        {"authors": ("Anonymous",)},
        {"volume": "1", "journal": "Journal of Invented Biology.Conference: 3rd Worm Meeting"},
        {"authors": ("Worm Study Group",)},
        {"journal": "J Invent Biol", **UNPLACED},
        {"journal": "Journal of invented biology : JIB (Online)", **UNPLACED},
        {"journal": "Zeitschrift für erfundene Biologie"},
        {"pages": "123-9"},
        {"pages": "123–9; discussion 130"},
        {"pages": "123", "volume": "12 (Pt 3)"},
        {"pages": "01-Jul", "volume": None},
        {"year": None, **UNPLACED},
        {"year": 2009, "volume": None, "pages": "1-7"},
        {"year": 2011},
        {"doi": DOI},
    ],
    ids=str,
)
def test_a_copy_is_the_same_work(copy):
    assert works(paper(), paper(**copy)) == 1
    assert set(blocking_keys(paper())) & set(blocking_keys(paper(**copy)))


@pytest.mark.parametrize(
    "other",
    [
        {"title": f"Erratum: {TITLE}"},
        {"title": f"Author Correction: {TITLE}"},
        {"title": f"{TITLE} [Erratum]"},
        {"title": f"{TITLE} (vol 12, pg 123, 2010)"},
        {"title": f"Comment on “{TITLE}”"},
        {"title": f"Re: {TITLE}"},
        {"title": f"{TITLE} - Reply"},
        {"title": f"{TITLE}: the authors' response"},
        {"title": f"{TITLE}: five years later", **BARE},
        {"title": f"{TITLE}. Part II", **UNPLACED},
        {"title": TITLE.replace("motor", "sensory")},
        {"title": OTHER_TITLE},
        {"type": WorkType.ERRATUM},
        {"type": WorkType.MEETING_ABSTRACT, **BARE},
        {"title": f"{TITLE} [abstract]", **UNPLACED},
        {"pages": "S123"},
        {"pages": "877"},
        {"issue": "Suppl 1", "pages": None},
        {"journal": "Invented Worm Meeting", **UNPLACED},
        {"journal": "Journal of Invented Botany", **UNPLACED},
        {"year": 2009, **BARE},
        {"year": 2014, "pages": "123"},
        {"authors": ("Okafor C",), **BARE},
        {"authors": ("Kaplan R",), **BARE},
        {"sample": True},
    ],
    ids=str,
)
def test_a_look_alike_is_another_work(other):
    assert works(paper(), paper(**other)) == 2


@pytest.mark.parametrize("fields", [{}, BARE, {"doi": DOI}], ids=str)
@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Part I", "Part II"),
        ("I", "II"),
        ("part 1: design", "part 2: results"),
        ("the 2009 report", "the 2010 report"),
        ("TGF-α", "TGF-β"),
        ("vitamin A", "vitamin D"),
    ],
)
def test_numbered_titles_stay_apart(a, b, fields):
    assert works(paper(f"{TITLE}: {a}", **fields), paper(f"{TITLE}: {b}", **fields)) == 2


@pytest.mark.parametrize(("a", "b"), [("men", "women"), ("hypertension", "hypotension"), ("microglia", "macroglia")])
def test_abstracts_on_one_page_that_differ_in_a_word_stay_apart(a, b):
    for doi in (None, DOI):
        assert works(*(paper(f"{TITLE} in {word}", pages="S12", doi=doi) for word in (a, b))) == 2


@pytest.mark.parametrize("spelling", ["beta-catenin", "-catenin", "?-catenin", "(beta)-catenin"])
def test_a_greek_letter_may_be_spelled_or_lost(spelling):
    title = "Wnt and {} signalling in the embryo"
    assert works(paper(title.format("β-catenin")), paper(title.format(spelling), year=None, **UNPLACED)) == 1


def test_a_greek_letter_may_be_typed_as_a_latin_one():
    assert works(paper(f"NF-κB and {TITLE}"), paper(f"NF-kB and {TITLE}", **BARE)) == 1


def test_an_abstract_without_pages_is_told_from_its_paper_by_the_issue():
    assert works(paper(issue="5"), paper(issue="21", pages=None)) == 2
    assert works(paper(issue="5"), paper(issue="5", pages=None)) == 1


def test_part_numbers_match_in_any_notation():
    assert works(paper(f"{TITLE}. Part II", **BARE), paper(f"{TITLE}: part 2")) == 1


def test_editorials_merge_only_in_one_place():
    assert works(paper("Editorial"), paper("Editorial.", journal="J Invent Biol")) == 1
    assert works(paper("Editorial", **UNPLACED), paper("Editorial", **UNPLACED)) == 2
    assert works(paper("Editorial", pages="1", issue="1"), paper("Editorial", pages="1", issue="2")) == 2
    assert works(paper("Editorial"), paper("Editorial", journal="Journal of Invented Botany")) == 2


def test_yearly_reports_stay_apart():
    title = "Annual report of the national registry of invented diseases"
    assert works(paper(title, year=2009, **UNPLACED), paper(title), paper(title, year=2011, **UNPLACED)) == 3


def test_short_surnames_that_differ_in_a_letter_are_different_people():
    assert works(paper(authors=["Zhang X"], **BARE), paper(authors=["Zhong X"], **BARE)) == 2


def test_letters_on_one_page_stay_apart():
    letter = {"pages": "123-5", "doi": DOI}
    assert works(paper(authors=["Okafor C"], pmid="1", **letter), paper(authors=["Lind P"], pmid="2", **letter)) == 2


def test_an_identifier_outweighs_other_fields_but_not_a_different_title():
    for identifier in ({"doi": DOI}, {"pmid": "7"}, {"pmcid": "PMC7"}):
        assert works(paper(**identifier), paper(f"{TITLE} and flies", ["Okafor C"], year=1999, **identifier)) == 1
        assert works(paper(**identifier), paper(OTHER_TITLE, **identifier), paper(None, **identifier)) == 2
    assert works(paper(doi=DOI), paper(doi=DOI, sample=True)) == 2


def test_a_third_record_does_not_bridge_a_conflict():
    assert works(paper(doi=DOI), paper(), paper(doi=OTHER_DOI)) == 2
    assert works(paper(doi=DOI, pmid="7"), paper(pmid="7"), paper(doi=OTHER_DOI, pmid="7")) == 2
    assert works(paper(), paper(**BARE), paper(pages="877")) == 2
    assert works(*(paper(authors=authors, pages="123") for authors in (["Okafor C"], [], ["Lind P"]))) == 2


def test_a_merged_record_is_judged_by_its_originals():
    work = merge([paper(doi=DOI, pmid="7"), paper(f"[{OTHER_TITLE}]", pmid="7", **BARE)])
    assert works(work, paper(TITLE)) == works(work, paper(OTHER_TITLE, **BARE)) == 1
    assert works(work, paper(OTHER_TITLE, doi=OTHER_DOI, **BARE)) == 2


def test_records_that_say_nothing_stay_apart():
    assert works(*(paper(title, (), year=None, **BARE) for title in (None, None, "?", "?"))) == 4


@pytest.mark.parametrize("form", [WorkType.PROPOSAL, WorkType.THESIS, WorkType.DATASET])
def test_an_article_that_names_no_journal_may_be_any_form(form):
    assert works(paper(type=form, **BARE), paper(type=WorkType.ARTICLE, **BARE)) == 1
    assert works(paper(type=form, **BARE), paper(type=WorkType.ARTICLE, **UNPLACED)) == 2
