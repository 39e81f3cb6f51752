import pytest

from florilegium.model.identifiers import normalise_doi, normalise_pmid
from florilegium.model.text import words


@pytest.mark.parametrize(
    ("text", "expected"),
    [("Crohn’s DYN-1", "crohn dyn 1"), ("β-Catenin", "beta catenin"), ("Größe, Łódź", "grosse lodz")],
)
def test_words_are_folded(text, expected):
    assert words(text) == expected.split()


@pytest.mark.parametrize("text", ["10.5555/A(1)", "(doi:10.5555/a(1)).", "https://doi.org/10.5555%2Fa(1)"])
def test_a_doi_has_one_spelling(text):
    assert normalise_doi(text) == "10.5555/a(1)"


@pytest.mark.parametrize(("text", "expected"), [("PMID: 0123", "123"), ("123", "123"), ("12a", None), ("0", None)])
def test_a_pmid_has_one_spelling(text, expected):
    assert normalise_pmid(text) == expected
