"""Which pairs are left to a person, and what the person is told. All records here are invented."""

import pytest

from florilegium.model.matching.doubts import doubt
from florilegium.model.matching.profile import Profile
from florilegium.model.matching.rules import compare
from support.works import BARE, TITLE, paper


def reason(a, b):
    a, b = Profile(a), Profile(b)
    return doubt(a, b, compare(a, b))


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ({"volume": "3", "pages": None}, "They agree in title, authors, year and journal, but the volumes differ."),
        ({"year": 2011, **BARE}, "They agree in title and authors, but the years differ."),
        ({"title": f"{TITLE}: a study", **BARE}, "They agree in authors and year, but the titles are only similar."),
        (
            {"title": TITLE.replace("motor", "sensory")},
            "They agree in authors, year, journal, volume and pages, but the titles differ.",
        ),
        ({"year": None, "authors": (), **BARE}, "They agree in title, but too little else is known."),
        ({"title": f"Erratum: {TITLE}"}, None),
        ({"title": f"{TITLE} [abstract]", "pages": None}, None),
        ({"authors": ["Okafor C"], "pages": "123"}, None),
        ({"journal": "Acta Vermium", "volume": "3", "pages": None}, None),
    ],
    ids=str,
)
def test_a_close_pair_has_a_reason_and_a_distinct_one_has_none(other, expected):
    assert reason(paper(), paper(**other)) == expected


def test_the_instalments_of_a_column_are_not_in_doubt():
    assert reason(*(paper(f"From the editor: {TITLE}", issue=issue, pages=None) for issue in "12")) is None
    assert reason(*(paper(issue=issue, pages=None) for issue in "12")).endswith("the issues differ.")
