import pytest
from hypothesis import given
from hypothesis import strategies as st

from florilegium.model.errors import BadInput
from florilegium.model.ids import decode_id, encode_cursor, encode_id
from florilegium.model.pages import Page, offset_after, offset_cursors


@given(st.text())
def test_an_id_gives_back_any_key(key):
    assert decode_id(encode_id("Chant", "cantus", key)) == ("Chant", "cantus", key)


def test_an_id_of_another_type_is_refused():
    with pytest.raises(BadInput, match="names a Feast, where a Chant"):
        decode_id(encode_id("Feast", "cantus", "1"), "Chant")


@given(st.text())
def test_a_forged_cursor_is_refused(text):
    with pytest.raises(BadInput):
        offset_after(text, "chants")


@pytest.mark.parametrize("cursor", [encode_cursor("chants", -1), encode_cursor("chants", "1"), encode_cursor("x", 1)])
def test_a_cursor_with_a_wrong_state_is_refused(cursor):
    with pytest.raises(BadInput):
        offset_after(cursor, "chants")


def test_each_edge_resumes_after_itself():
    page = Page("abc", offset_cursors("chants", 10, 3), True, True)
    assert [offset_after(edge.cursor, "chants") for edge in page.edges] == [11, 12, 13]
    assert offset_after(page.page_info.end_cursor, "chants") == 13
