import re
from contextlib import suppress
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from florilegium.adapters.http import Reply
from florilegium.adapters.thesaurus.replies import parse_entry, parse_names, parse_page
from florilegium.model.errors import BadReply, SourceError, SourceRejected

ENTRY = """<entry><id product="t" ord="7">t_7</id><head alt="Tinte">Ink</head>
<paths><path tn="J.1"><term ord="1">Crafts</term></path></paths>
<narrower><term ord="9" tn="J.1">Gall Ink</term></narrower><scopeNote>Invented.</scopeNote><scopeNote>Twice.</scopeNote>
<historicalNote>h</historicalNote><classificationCode>c</classificationCode><editorialCode>e</editorialCode>
<creationYear>1999</creationYear></entry>"""
PAGE = f"<searchResponse><totalHits>3</totalHits><resultSet>{ENTRY}<entry/>{ENTRY}</resultSet></searchResponse>"
NAMES = "<thesaurusList><thesaurusName>t</thesaurusName></thesaurusList>"

entry_of, page_of = (partial(parse, source="s", thesaurus="t") for parse in (parse_entry, parse_page))


def reply(text, status=200):
    return Reply(status, {}, text.encode())


def test_the_examples_of_the_published_page(shared):
    text = (shared / "api-docs" / "thesaurus.md").read_text()
    # The page's sample has a bare ampersand.
    names, page, anatomy = re.findall(r"```xml\n(.*?)```", text, re.DOTALL)
    assert parse_names(reply(names)) == ("medline2018_en",)
    found = page_of(reply(page))
    blood, synonym = found.entries
    assert (found.total, blood.ordinal, blood.creation_year) == (158, 14981, 1999)
    assert blood.tree_numbers == ["A.15.145", "A.12.207.152"]
    assert (len(blood.narrower), len(blood.broader), len(blood.related), len(blood.scope_notes)) == (7, 2, 1, 1)
    assert [label.alternative for label in blood.allowable_qualifiers][:2] == ["DG", "DE"]
    assert blood.allowable_qualifiers[0].thesaurus == "medline2018_qualifiers_en"
    assert " & " in blood.notes[0]
    assert [label.ordinal for label in synonym.use] == [14983]
    top = entry_of(reply(anatomy))
    assert (top.tree_numbers, top.broader, len(top.narrower)) == (["A"], (), 21)


@pytest.mark.parametrize("text", [ENTRY, ENTRY.replace("<entry>", '<entry xmlns="urn:example">')])
def test_one_child_or_many_gives_a_list(text):
    ink = entry_of(reply(text))
    assert (ink.term, ink.alternative, ink.source_id) == ("Ink", "Tinte", "t_7")
    assert [(label.term, label.tree_number) for label in ink.narrower] == [("Gall Ink", "J.1")]
    assert ink.scope_notes == ("Invented.", "Twice.")
    assert (ink.historical_notes, ink.classification_codes, ink.editorial_codes) == (("h",), ("c",), ("e",))


def test_an_id_does_not_depend_on_the_ordinal():
    assert entry_of(reply(ENTRY)).id == entry_of(reply(ENTRY.replace("7", "8"))).id


def test_a_malformed_entry_spoils_no_other_and_keeps_its_place():
    page = page_of(reply(PAGE))
    assert (len(page.entries), page.size) == (2, 3)


def test_a_refusal_gives_the_cause_but_not_the_debug_message():
    error = "<error><errorCode>7200</errorCode><debugMessage>at db7.internal</debugMessage></error>"
    with pytest.raises(SourceRejected, match=r"databases is unknown.*7200") as raised:
        parse_names(reply(error, 400))
    assert "internal" not in raised.value.message
    with pytest.raises(SourceRejected, match="HTTP 400"):
        parse_names(reply("Bad Request", 400))
    with pytest.raises(BadReply):
        entry_of(reply(NAMES))


@given(
    st.sampled_from([(parse_names, NAMES), (entry_of, ENTRY), (page_of, PAGE)]),
    st.lists(
        st.tuples(
            st.integers(0, 200), st.text('<>/&"= 1a\0é', max_size=12) | st.sampled_from(["<term/>", "9" * 30, "²"])
        ),
        max_size=3,
    ),
    st.sampled_from([200, 400]),
)
def test_a_mangled_reply_gives_a_result_or_a_source_error(case, changes, status):
    parse, text = case
    pieces = re.split(r"(<[^>]*>)", text)
    for place, piece in changes:
        pieces[place % len(pieces)] = piece
    with suppress(SourceError):
        parse(reply("".join(pieces), status))
        assert status == 200
