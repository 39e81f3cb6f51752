"""Each way in which databases write one record differently, beside the distinct work that looks most like it.

All records here are invented.
"""

import pytest

from florilegium.model.records import WorkType
from support.works import BARE, TITLE, UNPLACED, paper, works

ONE, TWO = 1, 2
CONFERENCE = "International Conference on Invented Biology"
EMBASE = "Journal of Invented Biology.Conference: 51st Annual Meeting of the Worm Society Oslo Norway.Conference Start:"


def cases(*rows):
    return pytest.mark.parametrize(("a", "b", "expected"), rows, ids=lambda each: str(each)[:70])


def pages(a, b, expected, **both):
    return {"pages": a, **both}, {"pages": b, **both}, expected


@cases(
    pages("S112-S119", "Suppl-9", ONE),
    pages("112S-119S", "Suppl-19", ONE),
    pages("S112-S119", "2 Suppl):S112-9", ONE),
    pages("S112-S119", "Suppl-4", TWO),
    pages("412-419", "4-19", ONE),
    pages("412-419", "4", ONE, issue="4"),
    pages("412-419", "5", TWO, issue="4"),
    pages("412-419", "4-11", TWO, issue="4"),
    pages("1123-1129", "1423-9", ONE),
    pages("123-129", "923-129", ONE),
    pages("123-129", "132-129", ONE),
    pages("1123", "1423", ONE),
    pages("S123", "S128", TWO),
    pages("23", "43", TWO),
    pages("123-129", "457-463", TWO),
    pages("123-129", "223", TWO),
    pages("121-125", "126-130", TWO),  # a second part under the same title
    pages("124", "125", TWO),  # a letter, and its authors' answer to the reply
    ({"pages": "123-129", "issue": "2"}, {"pages": "223-229", "issue": "3"}, TWO),
    pages("123", "223", TWO, title="Worm of the month"),
    pages("123-129", "e40512", ONE),
    pages("123-129", "104512", ONE),
    pages("123-129", "1-7", ONE),
    pages("e40512", "e71833", TWO),
    pages("1-7", "8-14", TWO),
    ({"pages": "123-129", "issue": "2"}, {"pages": "e15012", "issue": "15_suppl"}, TWO),
    pages("389a, Abstract 1355", "1355", ONE),
    pages("389a, Abstract 1355", "2744", TWO),
    pages("123-129", "123s", TWO),
)
def test_pages(a, b, expected):
    assert works(paper(**a), paper(**b)) == expected


def venues(a, b, expected, year=2010, **second):
    return {"journal": a, **UNPLACED}, {"journal": b, "year": year, **UNPLACED, **second}, expected


@cases(
    venues(CONFERENCE, f"51St Annual {CONFERENCE} (Icib)", ONE, pages="123-129"),
    venues(CONFERENCE, f"PROCEEDINGS OF THE FIFTY-FIRST {CONFERENCE.upper()}, VOLS 1-3", ONE),
    venues(f"51st {CONFERENCE}", f"Proceedings - Fifty-First {CONFERENCE}, ICIB 2010", ONE),
    venues(CONFERENCE, "ICIB 2010: Worms for a Changing World", ONE),
    venues(CONFERENCE, "ICIB 2010: Worms for a Changing World", ONE, year=2011),
    venues(CONFERENCE, f"Proceedings of the {CONFERENCE}", ONE, year=2011, volume="2011-January"),
    venues(EMBASE, "Annual Meeting of the Worm Society", ONE),
    venues("Worm Society Congress, May 15-20, Oslo", "Worm Society Congress 2010", ONE),
    ({"journal": EMBASE, "pages": None}, {"journal": "J Invent Biol", "pages": "S41", "year": 2011}, ONE),
    ({"journal": EMBASE, "volume": "Conference: 51st", "pages": "S41"}, {"pages": "S41"}, ONE),
    venues(CONFERENCE, "European Conference on Invented Biology", TWO),
    venues(f"50th {CONFERENCE}", f"Fifty-first {CONFERENCE}", TWO, year=2011),
    venues(f"2010 {CONFERENCE}", f"{CONFERENCE} 2011", TWO, year=2011),
    venues("Worm Society Congress, May 15-20, Oslo", "Worm Society Congress, June 2-6, Rome", TWO, year=2011),
    venues(CONFERENCE, CONFERENCE, TWO, year=2011),
    venues(CONFERENCE, f"Proceedings of the {CONFERENCE}", TWO, year=2012),
    venues(CONFERENCE, f"Proceedings of the {CONFERENCE}", TWO, year=2011, type=WorkType.MEETING_ABSTRACT),
    venues(CONFERENCE, "Journal of Invented Biology", TWO, year=2011, volume="12", pages="123-129"),
    venues(EMBASE, "Journal of Invented Biology", TWO, volume="12", pages="123-129"),
    venues("J Invent Biol: Worm Society meeting proceedings", "J Invent Biol", TWO, year=2011, volume="12"),
    venues("J Invent Biol: Worm Society meeting proceedings", "J Invent Biol", TWO, year=2011),
)
def test_conferences(a, b, expected):
    assert works(paper(**a), paper(**b)) == expected


def titles(a, b, expected, **both):
    return {"title": a, **both}, {"title": b, **both}, expected


GENE = "Staining for {} in smears of the invented cervix"


@cases(
    titles(TITLE, f"Brief report: {TITLE}", ONE, **BARE),
    titles(TITLE, f"Images in worm medicine. {TITLE}", ONE, pages="123"),
    titles(TITLE, f"P-123 {TITLE}", ONE, pages="S41"),
    titles(TITLE, f"Editorial: {TITLE}", TWO, **BARE),
    titles(TITLE, f"Update: {TITLE}", TWO, **UNPLACED, year=None),
    ({}, {"title": f"Summaries for patients. {TITLE}", "authors": (), "pages": "I28"}, TWO),
    titles("Small cell tumours in the motor neurons", "Non-small cell tumours in the motor neurons", TWO, pages="S41"),
    titles(GENE.format("p16(INK4a)"), GENE.format("p16INK4a"), ONE, **BARE),
    titles(GENE.format("p16(INK4a) and p16"), GENE.format("the p16INK4a and p16"), ONE, **BARE),
    titles(GENE.format("p16(INK4a)"), GENE.format("p15INK4b"), TWO, pages="S41"),
    titles(GENE.format("human worm virus"), GENE.format("human worm virus (HWV)"), ONE, pages="S41"),
    titles(GENE.format("human worm virus"), GENE.format("HWV"), ONE, pages="S41"),
    titles(GENE.format("afferent fibres"), GENE.format("efferent fibres"), TWO, pages="S41"),
    titles(TITLE, TITLE.replace("motor", "notor"), ONE),
    titles(TITLE, TITLE.replace("motor ", ""), ONE, pages="123-4"),
    titles(TITLE, TITLE.replace("motor ", ""), TWO, pages="123"),
    titles(TITLE, "Die Rolle eines Proteins bei der Erregung von Würmern", ONE),
    titles(TITLE, "Die Rolle eines Proteins bei der Erregung von Würmern", TWO, pages="123"),
)
def test_titles(a, b, expected):
    assert works(paper(**a), paper(**b)) == expected


def authors(a, b, expected, **both):
    return {"authors": a, **both}, {"authors": b, **both}, expected


@cases(
    authors(["Okafor, Chidi", "Lind, Per"], ["Chidi, O.", "Per, L."], ONE, **BARE),
    authors(["Okafor, C.", "Lind, P."], ["Chidi, O.", "Per, L."], ONE, **BARE),
    authors(["Okafor, C."], ["Chidi, O."], TWO, pages="123"),
    authors(["Okafor, C.", "Lind, P."], ["Chidi, O.", "Roe, A."], TWO, pages="123"),
    authors(["Okafor C", "Lind P"], ["Worm Study Group"], ONE, pages="123"),
    authors(["Fly Trial Consortium"], ["Worm Study Group", "Mouse Network"], TWO, pages="123"),
    authors(["Okafor C", "Lind P"], ["Okafor C", "Department of Worms"], ONE, pages="123"),
    authors(["Okafor C", "Lind P"], ["Okafor C", "Roe A"], TWO, **BARE),
)
def test_authors(a, b, expected):
    assert works(paper(**a), paper(**b)) == expected


ERRATA = [
    {"title": f"Erratum: {TITLE}"},
    {"title": f"{TITLE} (vol 11, pg 30, 2009)"},
    {"title": f"Erratum: {TITLE} (Journal of Invented Biology (2009) 11 (30-35))"},
    {"title": f"Erratum to: {TITLE} (Journal of Invented Biology, (2009), 11, 1, (30-35), 10.5555/1)"},
    {"title": f"Corrigendum to “{TITLE}” [J. Invent. Biol. 11 (2009) 30–35]"},
    {"title": f"Erratum: Author Correction: {TITLE}"},
    {"title": f"{TITLE}. Erratum"},
    {"title": TITLE, "type": WorkType.ERRATUM},
]


@pytest.mark.parametrize("erratum", ERRATA, ids=str)
def test_an_erratum_is_one_work_however_it_is_titled_and_never_its_article(erratum):
    for other in ERRATA:
        assert works(paper(**erratum, pages="877"), paper(**other, pages=None)) == 1
    assert works(paper(**erratum, pages="877"), paper(**ERRATA[1], pages="1240")) == 2
    assert works(paper(**erratum, pages=None), paper(), paper(**BARE)) == 2


def test_errata_on_one_page_are_told_apart_by_title_or_authors():
    first = paper(f"Erratum: {TITLE}", pages="877")
    assert works(first, paper("Erratum: Soil moisture predicts flowering time in meadows", pages="877")) == 2
    assert works(first, paper("Erratum", pages="877")) == 1
    assert works(first, paper("Erratum", ["Okafor C"], pages="877")) == 2


REVIEW = {"journal": "Cochrane Database of Systematic Reviews", "volume": None, "pages": "CD001234"}
COLUMN = {"title": "From the editor's desk: remarks on the state of invented biology", "authors": ["Kaplan JM"]}


@cases(
    ({}, {"journal": "Acta Vermium", "pages": None}, ONE),
    ({"authors": ["Kaplan JM"]}, {"authors": ["Kaplan JM"], "journal": "Worm Journal Club", "pages": None}, TWO),
    ({}, {"journal": "Acta Vermium", "volume": "3", "pages": None}, TWO),
    ({"issue": "4", "pages": None}, {"volume": "4", "pages": None}, ONE),
    ({"pages": None}, {"volume": "2010", "pages": None}, ONE),
    ({"pages": None}, {"volume": "13", "pages": None}, TWO),
    ({"issue": "1"}, {"issue": "2"}, ONE),
    ({"issue": "1"}, {"issue": "2", "title": "Clathrin limits vesicle recycling in the neurons of flies"}, TWO),
    ({"issue": "3-4", "pages": None}, {"issue": "4"}, ONE),
    ({"issue": "7012", "pages": None}, {"issue": "7013"}, ONE),
    ({"issue": "Suppl 2", "pages": None}, {"issue": "Suppl 2", "pages": "S112-S119"}, ONE),
    ({**COLUMN, "issue": "7012", "pages": None}, {**COLUMN, "issue": "7013", "pages": None}, TWO),
    ({**COLUMN, "issue": "1", "pages": "3-5"}, {**COLUMN, "issue": "2", "pages": "3-5"}, TWO),
    ({**COLUMN, "pages": None}, {**COLUMN, "pages": None, "year": 2011}, TWO),
    (REVIEW, {**REVIEW, "volume": "4"}, ONE),
    (REVIEW, {**REVIEW, "year": 2011}, TWO),
    ({**REVIEW, "pages": None}, {**REVIEW, "volume": "4", "year": 2011}, TWO),
    ({**REVIEW, "volume": "4"}, {**REVIEW, "volume": "4", "year": 2014}, TWO),
)
def test_one_odd_field_is_outweighed_unless_it_marks_another_work(a, b, expected):
    assert works(paper(**a), paper(**b)) == expected
