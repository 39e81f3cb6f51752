"""Each threshold of matching, tried from both sides."""

import re

import pytest

from florilegium.model.matching import cluster
from florilegium.model.matching.similarity import Similarity, title_similarity
from florilegium.model.matching.titles import parse_title
from support.works import BARE, TITLE, paper, works


def title_of(letters):
    return re.match(rf"(?: ?\w){{{letters}}}", TITLE)[0]


@pytest.mark.parametrize(("gap", "expected"), [(-3, 2), (-2, 2), (-1, 1), (1, 1), (2, 2), (3, 2)])
def test_years_may_differ_by_one_unless_all_else_is_certain(gap, expected):
    assert works(paper(year=2010), paper(year=2010 + gap, pages="123")) == expected
    assert works(paper(year=2010), paper(year=2010 + gap, pages=None)) == expected
    assert works(paper(year=2010), paper(year=2010 + gap)) == 1


@pytest.mark.parametrize(("letters", "expected"), [(24, 2), (25, 1)])
def test_a_title_and_authors_alone_need_25_letters(letters, expected):
    assert works(*(paper(title_of(letters), year=None, **BARE) for _ in range(2))) == expected


@pytest.mark.parametrize(("letters", "expected"), [(44, 2), (45, 1)])
def test_a_title_and_year_alone_need_45_letters(letters, expected):
    assert works(*(paper(title_of(letters), authors=(), **BARE) for _ in range(2))) == expected


@pytest.mark.parametrize(("pages", "expected"), [("10-19", 2), ("11-19", 1)])
def test_volumes_may_differ_only_past_the_first_ten_pages(pages, expected):
    assert works(paper(pages=pages, volume="12"), paper(pages=pages, volume="3")) == expected


@pytest.mark.parametrize(("letters", "expected"), [(29, Similarity.CLOSE), (30, Similarity.SAME)])
def test_a_cut_title_needs_30_letters_to_be_the_same(letters, expected):
    assert title_similarity(parse_title(title_of(letters) + "..."), parse_title(TITLE)) is expected


@pytest.mark.parametrize(("sharing", "merged"), [(20, True), (21, False)])
def test_a_place_is_ignored_once_more_than_20_records_share_it(sharing, merged):
    others = [paper(f"Soil moisture, part {n}", authors=["Okafor C"]) for n in range(sharing - 2)]
    assert ([0, 1] in cluster([paper(), paper(title=None), *others])) is merged
