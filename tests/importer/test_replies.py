import json
import re

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from florilegium.adapters.http import Reply
from florilegium.adapters.importer.replies import parse_info, parse_page
from florilegium.model.confidence import Confidence
from florilegium.model.errors import SourceError
from florilegium.model.extensions.importer_service import FieldState, ImporterStatus
from florilegium.model.records import WorkType
from florilegium.resolvers.importer_links import linked
from support.importing import parsed


def examples(shared):
    """The page's two examples, with their missing commas and quotes put in."""
    for text in re.findall(r"```json(.*?)```", (shared / "api-docs/importer.md").read_text(), re.DOTALL):
        text = text.replace(': SURE"', ': "SURE"').replace('"ARTICLE_PAGE"/"PDF"', '"PDF"')
        yield Reply(200, {}, re.sub(r'(["\de])(\s*\n\s*")', r"\1,\2", text).encode())


def recorded(shared, name):
    return (shared / "data/importer" / name).read_bytes()


def record(**fields):
    return parsed({"sourceId": "a", **fields}).items[0]


def test_info_in_both_forms(shared):
    documented = parse_info(next(examples(shared)))
    assert (documented.can_search, documented.can_start_at_id, documented.can_get_ids) == (True, True, None)
    assert FieldState("email", "PARTIAL") in documented.provided_metadata
    real = parse_info(Reply(200, {}, recorded(shared, "info_wos.json")))
    assert (real.short_name, real.can_get_all, real.can_search, real.can_start_at_id) == ("wos", False, True, False)
    assert FieldState("keyword", "ANALYSED") in real.analysis_states


def test_the_documented_page(shared):
    page = parse_page(list(examples(shared))[1], "wos", emails=True, files=True)
    assert (page.status, page.next_cursor, page.total_count) == (ImporterStatus.FINISHED, "123532", 12354)
    (found,) = page.documents
    assert (found.year, found.type, found.doi[:8], len(found.authors)) == (1988, WorkType.PREPRINT, "10.1340/", 3)
    details = found.importer
    assert details.release_date.confidence is Confidence.SURE
    assert all(person.orcid_id and person.researcher_id and person.email for person in details.persons)
    assert [len(each.techniques) for each in linked(details.instruments, details)] == [1, 2]
    assert [len(each.instruments) for each in linked(details.techniques, details)] == [1, 2]
    assert [bool(each.laboratory) for each in linked(details.persons, details)] == [True, True, False]
    assert details.files[0].md5.isdecimal() and details.additional_texts[0].data_types[0] == "FORMULA"


def test_recorded_documents(shared):
    proposal = json.loads(recorded(shared, "document_proposal_redacted.json"))
    page = parsed(proposal, *json.loads(recorded(shared, "documents_synthetic.json")))
    first, second, _ = page.documents
    assert (first.year, first.date, first.doi, first.type) == (2004, "2004-01", None, WorkType.PROPOSAL)
    assert [len(author.affiliations) for author in first.authors] == [1, 1, 1]
    assert linked(first.importer.instruments, first.importer)[0].laboratory.local_id == 4
    assert second.doi is None and second.importer.doi and second.importer.position == 0
    assert len(msgspec.json.encode(page)) < 20_000, "the files' content was kept"


def test_an_author_comes_once_with_all_affiliations_and_namesakes_stay_apart():
    ann = {"firstName": "Ann", "lastName": "Example"}
    persons = [
        {**ann, "laboratoryId": 1, "orcidId": "9999-0000-0000-0001"},
        {"publicationName": "Sample, B", "laboratoryId": -1},
        {**ann, "laboratoryId": 2},
        {**ann, "laboratoryId": 2, "orcid_id": "9999-0000-0000-0002"},
    ]
    authors = record(persons=persons, laboratories=[{"id": 1, "name": "One"}, {"id": 2, "name": "Two"}]).authors
    assert [(each.name, each.affiliations) for each in authors] == [
        ("Ann Example", ("One", "Two")),
        ("Sample, B", ()),
        ("Ann Example", ("Two",)),
    ]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("2014-05-24T23:19:56.515Z", (2014, "2014-05-24")),
        ("2004-00-00T00:00:00Z", (2004, None)),
        ("2015-02-30", (2015, "2015-02")),
        ("unknown", (None, None)),
    ],
)
def test_dates(given, expected):
    found = record(releaseDate={"value": given})
    assert (found.year, found.date) == expected


def test_addresses_and_files_leak_through_no_other_field():
    address = "ann@example.org"
    found = record(
        abstract={"value": f"Results. Contact {address}"},
        persons=[{"lastName": "Example", "email": address, "originId": address, "roles": [address]}],
        laboratories=[{"id": 1, "name": f"One, {address}", "address": address}],
        additionalTexts=[{"text": f"Write to {address} today"}],
        files=[{"data": "U0VDUkVU", "originUrl": "data:text/plain;base64,U0VDUkVU"}],
        filesToDownload=[{"url": f"mailto:{address}"}],
    )
    assert found.abstract.startswith("Results.")
    assert not re.search(b"example.org|U0VDUkVU", msgspec.json.encode(found))


def test_a_document_without_a_source_id_gets_one_that_lasts():
    one, again, other = parsed({"id": 1, "title": "A"}, {"id": 7, "title": "A"}, {"id": 1, "title": "B"}).documents
    assert one.source_id == again.source_id != other.source_id


def test_bad_documents_leave_the_good_ones():
    page = parsed({"sourceId": "a"}, 7, {"sourceId": "b", "title": [7]}, {"id": 4}, {"sourceId": "c"})
    assert [each.source_id for each in page.documents] == ["a", "c"]
    assert page.warnings[1] == "Document 3 was left out. Its `title` is not text."


@pytest.mark.parametrize("status", ImporterStatus)
def test_every_status_in_either_case(status):
    assert parsed(status=status.name).status is parsed(status=status.name.lower()).status is status


def test_only_harmless_messages_are_passed_on():
    assert parsed(status="NOT_FOUND", message="No document found.").message == "No document found."
    assert parsed(status="BUSY", message="throttled by wos.internal.example.org").message is None
    assert parsed(status="ERROR", message="it broke").message is None


NAMES = (
    "id sourceId title doi value name confidence type releaseDate persons lastName roles laboratories laboratoryId "
    "instruments files keywords status nextCursor totalCount importerName supportedQueryFilter"
)
KEYS = st.sampled_from(NAMES.split())
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


@given(VALUES, st.dictionaries(KEYS, VALUES, max_size=2))
def test_any_reply_gives_a_result_or_a_source_error(value, document):
    assert len(parsed(document, value).items) == 2
    for body in (value, document, {"metadata": {"status": "working", **document}, "data": value}):
        for parse in (parse_info, lambda reply: parse_page(reply, "wos")):
            try:
                assert isinstance(parse(Reply(200, {}, json.dumps(body).encode())), msgspec.Struct)
            except SourceError as error:
                assert error.code == "SOURCE_BAD_REPLY"


def test_markup_becomes_text_and_a_lone_publication_name_is_read():
    document = {
        "sourceId": "1",
        "title": "CO<sub>2</sub> between<i>Chlamydia</i>Infection",
        "abstract": "<p>One &amp; two.</p><p>Three.</p>",
        "persons": [{"publicationName": "Wu, J"}],
    }
    (record,) = parsed(document).documents
    assert (record.title, record.abstract) == ("CO2 between Chlamydia Infection", "One & two.\nThree.")
    assert (record.authors[0].name, record.authors[0].family, record.authors[0].given) == ("Wu, J", "Wu", "J")
