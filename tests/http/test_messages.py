import pytest

from florilegium.adapters.http import Reply, segment
from florilegium.model.errors import BadReply


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        ("Müller".encode(), "text/plain; charset=iso-8859-1"),
        ("Müller".encode("latin-1"), "text/plain; charset=utf-8"),
        ("Müller".encode("cp850"), "text/plain; charset=cp850"),
        ("Müller".encode("latin-1"), "text/plain; charset=nonsense"),
        ("Müller".encode("utf-8-sig"), ""),
        ("Müller".encode("utf-16"), ""),
    ],
)
def test_text_survives_a_wrong_label(body, content_type):
    assert Reply(200, {"content-type": content_type}, body).text() == "Müller"


def test_a_stray_byte_spoils_none_of_the_text_around_it():
    assert Reply(200, {}, '["β '.encode() + b'\xe9"]').json() == ["β é"]


def test_xml_is_read_in_its_declared_encoding():
    body = '<?xml version="1.0" encoding="ISO-8859-2"?><a>Nadškofijski</a>'.encode("iso-8859-2")
    assert Reply(200, {}, body).xml().text == "Nadškofijski"


def test_entity_definitions_are_refused():
    with pytest.raises(BadReply, match="entities"):
        Reply(200, {}, b'<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>').xml()


@pytest.mark.parametrize("read", [Reply.json, Reply.xml])
def test_a_web_page_is_named_as_one(read):
    with pytest.raises(BadReply, match="HTML page"):
        read(Reply(200, {}, b"<!DOCTYPE html><html><body>Down</body></html>"))


@pytest.mark.parametrize(("text", "expected"), [("a/b?c#é", "a%2Fb%3Fc%23%C3%A9"), ("..", "%2E%2E")])
def test_a_segment_stays_one_segment(text, expected):
    assert segment(text) == expected


def test_half_a_surrogate_pair_spoils_only_itself():
    assert Reply(200, {}, rb'["\ud83d", "\ud83d\ude00", "\\ud83d"]').json() == ["\ufffd", "😀", "\\ud83d"]
