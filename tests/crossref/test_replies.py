from functools import partial

import pytest
from hypothesis import given

from florilegium.adapters.crossref.replies import parse_listing, parse_work
from florilegium.model.errors import SourceRejected
from florilegium.model.records import Person, WorkType
from support.indexes import as_reply, assert_result_or_source_error, misshapen

INVENTED = {
    "DOI": "10.5555/Invented<1>#a",
    "type": "book-chapter",
    "title": ["Worms &amp; <i>flies</i>"],
    "subtitle": ["A census"],
    "container-title": ["An Invented Book", "Its Series"],
    "issued": {"date-parts": [[2015, 2, 3]]},
    "article-number": "e7",
    "ISBN": ["http://id.example.org/isbn/9780000000002"],
    "author": [
        {"given": "Amara", "family": "Okonedo", "ORCID": "http://orcid.org/0000-0000-0000-0001"},
        {"name": "Invented Consortium", "affiliation": [{"name": "Nowhere, a@example.org"}, {"id": []}]},
        {"sequence": "additional"},
    ],
}


def listing(*works):
    return {"message": {"total-results": len(works), "items": list(works), "next-cursor": "on"}}


def test_a_work():
    record = parse_work(as_reply({"message": INVENTED}), "cr")
    assert (record.doi, record.url) == ("10.5555/invented<1>#a", "https://doi.org/10.5555/invented%3C1%3E%23a")
    assert (record.title, record.journal) == ("Worms & flies: A census", "An Invented Book")
    assert (record.type, record.date, record.pages, record.isbn) == (
        WorkType.CHAPTER,
        "2015-02-03",
        "e7",
        ("9780000000002",),
    )
    assert record.authors == (
        Person("Amara Okonedo", "Okonedo", "Amara", "0000-0000-0000-0001"),
        Person("Invented Consortium", affiliations=("Nowhere",)),
    )


def test_a_bare_work_is_kept_and_a_bad_one_spoils_no_other():
    bare = {"DOI": "10.5555/bare", "title": [], "issued": {"date-parts": [[None]]}}
    found = parse_listing(as_reply(listing(None, bare)), "cr")
    assert [(record.title, record.year) for record in found.records] == [(None, None)] and found.hits(None).warnings


@pytest.mark.parametrize(("reason", "told"), [("filter-not-available", "filter-not-available"), ("db.internal", "400")])
def test_of_a_refusal_only_the_code_is_passed_on(reason, told):
    with pytest.raises(SourceRejected, match=told) as caught:
        parse_listing(as_reply({"message": [{"type": reason, "message": "db.internal"}]}, 400), "cr")
    assert "internal" not in caught.value.message


@given(misshapen(listing(INVENTED)), misshapen({"message": INVENTED}))
def test_any_reply_gives_records_or_a_source_error(many, one):
    for parse, reply in [
        (parse_listing, as_reply(many)),
        (parse_listing, as_reply(many, 400)),
        (parse_work, as_reply(one)),
    ]:
        assert_result_or_source_error(partial(parse, source="cr"), reply)
