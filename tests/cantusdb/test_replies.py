from functools import partial

import pytest
from hypothesis import given

from florilegium.adapters.cantusdb import replies
from florilegium.adapters.cantusdb.rows import manuscript
from florilegium.adapters.http import Reply
from florilegium.model.chants.records import Manuscript
from florilegium.model.errors import BadReply
from support.indexes import as_reply, assert_result_or_source_error, misshapen
from support.papers import mangled

ROOT = "https://example.org"
CSV = "folio,sequence,incipit,office,image_link,node_id\r\n"
CSV += '001r,2,"Deus, ""lucis""\npacis",V,javascript:a(),7\r\n001v,,,,,8\r\n'
ROW = {
    "id": 7,
    "chantlink": f"{ROOT}/chant/7",
    "srclink": f"{ROOT}/source/1",
    "siglum": "XX-Vf 1 ",
    "db": "XX",
    "sequence": 0,
    "feast": "Messis",
    "fulltext": "Deus",
    "melody": "",
    "source__shelfmark": "1",
    "name": "A",
    "mass_office": "Mass, Office",
    "cid": "990001",
    "feastname": "Messis",
}
PARSERS = [
    (partial(replies.parse_concordances, source="cd", root=ROOT), {"chants": [{"chant": ROW}]}),
    (partial(replies.parse_brief, under="results", source="cd", root=ROOT), {"results": [ROW]}),
    (partial(replies.parse_page, kind="chant"), {"chant": ROW}),
    (replies.parse_node, ROW),
    (replies.parse_numbers, {"1": {"csv": ROOT}, "x": {}}),
    (partial(replies.parse_terms, under="genres", source="cd"), {"genres": [ROW]}),
    (partial(replies.parse_foreign, cantus_id="990001", source="cd"), {"chants": {"0": ROW}}),
    (partial(replies.parse_texts, source="cd"), [ROW]),
    (partial(replies.parse_feasts, source="cd"), [ROW]),
]


def inventory(text):
    return replies.parse_inventory(Reply(200, {}, text.encode()), Manuscript(source="cd", key="1"), ROOT)


def test_an_inventory_with_old_column_names_and_bad_rows():
    found = inventory(CSV + "002r,1,Too,many,cells,9,9\r\n002r,2\r\n")
    first, second = found.found
    assert (first.incipit, first.office.name, first.sequence, first.image_link) == ('Deus, "lucis" pacis', "V", 2, None)
    assert (second.key, second.office, second.sequence, found.unreadable) == ("8", None, None, 2)
    with pytest.raises(BadReply):
        inventory("<!DOCTYPE html><html>")


def test_the_html_of_a_manuscripts_description_becomes_text():
    row = {"description": "<p>One</p><p>two &amp; <i>three</i></p>", "indexing_notes": "By<br>folio"}
    found = manuscript("7", row, "cd", "http://127.0.0.1")
    assert (found.description, found.indexing_notes) == ("One two & three", "By folio")


def test_each_way_that_the_index_finds_nothing():
    parse = partial(replies.parse_foreign, cantus_id="990001", source="cd")
    for body in (b"", b"\xef\xbb\xbf\xef\xbb\xbf\r\n", b'["No such id"]', b'{"info": null, "chants": null}'):
        assert parse(Reply(200, {}, body)) == replies.ChantRows()
    assert parse(Reply(500, {}, b"<html>")) is None
    assert parse(as_reply({"chants": [ROW]})) == parse(as_reply({"chants": {"3": ROW}})) != replies.ChantRows()


@given(misshapen([body for _, body in PARSERS]).filter(lambda bodies: isinstance(bodies, list)))
def test_any_reply_gives_records_or_a_source_error(bodies):
    for (parse, _), body in zip(PARSERS, bodies, strict=False):
        assert_result_or_source_error(parse, as_reply(body))


@given(mangled(CSV, ['"', ",", "\r", "\n", "\0", "²", "9" * 30]))
def test_any_csv_gives_chants_or_a_source_error(text):
    assert_result_or_source_error(inventory, text)
