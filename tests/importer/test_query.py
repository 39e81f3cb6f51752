import pytest

from florilegium.adapters import boolean
from florilegium.adapters.importer.query import native, syntax_of
from florilegium.adapters.importer.settings import ImporterSettings
from florilegium.model.query.tree import And, Concept, Everything, Identifier, Not, Or, Phrase, Term, Years

PLAIN = ImporterSettings(kind="importer", url="http://127.0.0.1")
TAGGED = PLAIN.model_copy(update={"query_template": "TS=({query})"})
a, b, c = map(Term, ("alpha", "beta", "gamma"))


def translate(tree, settings):
    return boolean.translate(tree, syntax_of(settings))[:2]


@pytest.mark.parametrize(
    ("tree", "plain", "tagged"),
    [
        (And((a, Or((b, c)))), "alpha AND (beta OR gamma)", "TS=(alpha AND (beta OR gamma))"),
        (And((Not(b), Term("al", prefix=True))), "al* NOT beta", "TS=(al* NOT beta)"),
        (Concept(a, (Phrase("first one"),)), 'alpha OR "first one"', 'TS=(alpha OR "first one")'),
        (And((Term("or"), Term("AU=x"))), '"or" AND "AU=x"', 'TS=("or" AND "AU=x")'),
        (Phrase('x") OR TS=("y*'), '"x ) OR TS=( y"', 'TS=("x ) OR TS=( y")'),
        (Term("β-actin"), '("β-actin" OR "beta actin")', 'TS=(("β-actin" OR "beta actin"))'),
        (Everything(), None, None),
    ],
)
def test_what_is_sent_whole(tree, plain, tagged):
    assert (translate(tree, PLAIN), translate(tree, TAGGED)) == ((plain, None), (tagged, None))


def test_fields_need_templates():
    title, doi = Term("beta", "title"), Identifier("doi", "10.5555/a(1)")
    assert translate(And((a, title)), PLAIN) == ("alpha AND beta", title)
    assert translate(And((a, title)), TAGGED) == ("TS=(alpha) AND TI=(beta)", None)
    assert (translate(doi, PLAIN), translate(doi, TAGGED)) == ((None, doi), ('DO=("10.5555/a(1)")', None))
    author = Phrase("Example AB", "author")
    assert translate(author, TAGGED) == ("AU=(Example)", author)
    for typed, sent in (("Wu, John", "AU=(Wu)"), ("John Wu", "AU=(John OR Wu)"), ("LI", "AU=(LI)")):
        assert translate(Phrase(typed, "author"), TAGGED) == (sent, Phrase(typed, "author"))
    assert translate(And((a, Not(author))), TAGGED) == ("TS=(alpha)", Not(author))


def test_years_are_always_checked_again():
    years = Years(2010, 2012)
    assert translate(And((a, years)), PLAIN) == ("alpha", years)
    assert translate(And((a, years)), TAGGED) == ("TS=(alpha) AND PY=(2010-2012)", years)
    assert translate(And((a, Not(Years(None, 0)))), TAGGED) == ("TS=(alpha)", Not(Years(None, 0)))


def test_a_not_that_follows_nothing_is_left_to_the_gateway():
    either = Or((b, Not(c)))
    assert translate(And((a, either)), PLAIN) == ("alpha", either)
    assert translate(Not(a), PLAIN) == (None, Not(a))


def test_a_native_query_gets_the_template_unless_it_names_a_field():
    assert [native(text, TAGGED) for text in ("a OR b", "(AU=x)")] == ["TS=(a OR b)", "(AU=x)"]
