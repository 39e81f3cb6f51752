from functools import partial

import pytest
from hypothesis import given

from florilegium.adapters.europepmc.replies import parse_listing
from florilegium.model.errors import BadReply, SourceRejected, SourceUnavailable
from florilegium.model.records import Keyword, Person, WorkType
from support.indexes import as_reply, assert_result_or_source_error, misshapen

parse = partial(parse_listing, source="epmc")

INVENTED = {
    "id": "99000001",
    "source": "MED",
    "pmid": "99000001",
    "doi": "10.5555/Invented.1",
    "title": "Ca<sup>2+</sup> in &lt;i&gt;C. elegans&lt;/i&gt;",
    "abstractText": "<h4>Aim</h4>To count.<h4>Results</h4>Few (p < 0.05).",
    "pubYear": "2015",
    "firstPublicationDate": "2014-12-01",
    "journalInfo": {
        "yearOfPublication": 2015,
        "monthOfPublication": 2,
        "journal": {"title": "Invented", "essn": "0-1"},
    },
    "pubTypeList": {"pubType": ["Journal Article", "Review"]},
    "authorList": {
        "author": [
            {
                "fullName": "Okonedo A",
                "lastName": "Okonedo",
                "initials": "A",
                "authorId": {"type": "ORCID", "value": "0000-0000-0000-0001"},
                "authorAffiliationDetailsList": {"authorAffiliation": [{"affiliation": "Nowhere. a@example.org"}]},
            },
            {"collectiveName": "Invented Consortium"},
        ]
    },
    "meshHeadingList": {
        "meshHeading": [
            {"descriptorName": "Calcium", "meshQualifierList": {"meshQualifier": [{"qualifierName": "blood"}]}},
            {"descriptorName": "Calcium", "majorTopic_YN": "Y"},
        ]
    },
    "keywordList": {"keyword": ["calcium", "worm", None]},
}


def listing(*results, **more):
    return {"hitCount": len(results), "resultList": {"result": list(results)}} | more


def test_a_record():
    (record,) = parse(as_reply(listing(INVENTED))).records
    assert (record.source_id, record.doi, record.type) == ("MED:99000001", "10.5555/invented.1", WorkType.REVIEW)
    assert (record.title, record.abstract) == ("Ca2+ in C. elegans", "Aim: To count.\nResults: Few (p < 0.05).")
    assert (record.year, record.date, record.issn) == (2015, "2015-02", ("0-1",))
    assert record.authors == (
        Person("Okonedo A", "Okonedo", "A", "0000-0000-0000-0001", ("Nowhere.",)),
        Person("Invented Consortium"),
    )
    assert record.keywords == (Keyword("Calcium", True, True, ("blood",)), Keyword("worm"))


def test_a_bad_record_spoils_no_other():
    found = parse(as_reply(listing(7, {"id": "PPR1", "source": "PPR"}, {"title": "No id"})))
    assert [record.type for record in found.records] == [WorkType.PREPRINT]
    assert found.hits(None).warnings[0].startswith("2 of its records")


@pytest.mark.parametrize(
    ("body", "foreign_cursor", "error"),
    [
        ({"errCode": 404, "errMsg": "db.internal"}, False, SourceRejected),
        ({"errCode": 503}, False, SourceUnavailable),
        ({"version": "6.9"}, False, SourceUnavailable),
        ({"version": "6.9"}, True, SourceRejected),
        ({"hitCount": 3}, False, BadReply),
    ],
)
def test_a_failure_under_http_200_is_not_an_empty_result(body, foreign_cursor, error):
    with pytest.raises(error) as caught:
        parse(as_reply(body), foreign_cursor=foreign_cursor)
    assert "internal" not in caught.value.message


def test_each_way_that_a_list_ends():
    def after(*results, **more):
        return parse(as_reply(listing(*results, **more))).position_after(4, "here")

    assert after(INVENTED, hitCount=9, nextCursorMark="on") == "5:on"
    assert after(INVENTED, hitCount=5, nextCursorMark="on") is None
    assert after(INVENTED, hitCount=9, nextCursorMark="here") is None
    assert after(INVENTED, hitCount=9) is after(hitCount=9, nextCursorMark="on") is None


@given(misshapen(listing(INVENTED, nextCursorMark="on")))
def test_any_reply_gives_records_or_a_source_error(body):
    assert_result_or_source_error(parse, as_reply(body))
