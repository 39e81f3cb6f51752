import pytest

from florilegium.model.chants.grammar import parse
from florilegium.model.chants.melody import notes_of, steps_of
from florilegium.model.chants.records import Chant
from florilegium.model.errors import BadInput


@pytest.mark.parametrize(
    ("query", "told"),
    [
        ("deus (lucis", "position 6: this bracket is not closed"),
        ("deus) OR (id:*", "position 5: this bracket closes nothing"),
        ("OR deus", "needs a term before"),
        ("deus AND", "needs a term after"),
        ("colour:red", "no field `colour`"),
        ("sequence:first", "whole number"),
        ("id:[1 TO 9999]", "at most 500"),
        ("volpiano:1---g", "two notes"),
        ("deus^0", "positive number"),
        ("(" * 11 + "a" + ")" * 11, "levels of brackets"),
    ],
)
def test_a_refusal_names_its_cause(query, told):
    with pytest.raises(BadInput) as refused:
        parse(query, Chant)
    assert told in refused.value.message


def test_a_melody_is_its_notes_alone():
    assert notes_of("1---)a--Hij7---3---k") == "9ahjk"


def test_a_step_is_one_step_across_the_gaps_in_volpianos_alphabet():
    assert steps_of("89ab") == steps_of("ghjk") == steps_of("cdef") != steps_of("cdeg")
