import pytest

from florilegium.search.fingerprints import fingerprints_of, matching_fingerprints
from support.works import TITLE, UNPLACED, paper


def known_again(shown, later):
    return any(matching_fingerprints(b"".join(fingerprints_of([shown])), [later]))


@pytest.mark.parametrize(
    "copy",
    [
        {"title": f"{TITLE} [Review] [12 refs]", "pages": None},
        {"pages": "01-Jun", "volume": None},
        {"authors": ("Ka?lan, J.",)},
        {"year": 2011},
        {"title": "[Recycling of vesicles needs a GTPase]", "journal": "J Invent Biol"},
    ],
    ids=str,
)
def test_a_copy_is_known_again(copy):
    assert known_again(paper(), paper(**copy))
    assert known_again(paper(**copy), paper())


@pytest.mark.parametrize(
    "other",
    [
        {"journal": "Invented Worm Meeting", **UNPLACED},
        {"journal": "Journal Club", "pages": None},
        {"year": 2011, **UNPLACED},
        {"pages": "877"},
        {"title": "Soil moisture predicts flowering", "journal": "Invented Botany"},
        {"authors": ("Okafor C",)},
    ],
    ids=str,
)
def test_a_look_alike_is_not(other):
    assert not known_again(paper(), paper(**other))


def test_a_short_title_needs_its_author_and_volume():
    assert known_again(paper("Dynamin", pages=None), paper("Dynamin", pages=None))
    assert not known_again(paper("Dynamin", **UNPLACED), paper("Dynamin", **UNPLACED))
    assert not known_again(paper("Editorial", pages=None), paper("Editorial", pages=None))
