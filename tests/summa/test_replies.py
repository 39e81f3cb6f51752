import re
from xml.sax.saxutils import escape

import msgspec
import pytest
from hypothesis import given

from florilegium.adapters.http import Reply
from florilegium.adapters.summa.replies import parse_result, unwrap
from florilegium.model.errors import BadReply, SourceError
from florilegium.model.records import Person, WorkType
from support.papers import mangled

SHORT = """<shortrecord><dc:title>An <i>invented</i> title</dc:title><dc:creator>Okonedo, Amara</dc:creator>
<dc:date>2014-10-17</dc:date><dc:identifier>doi:10.5555/A</dc:identifier>
<dc:identifier>42</dc:identifier></shortrecord>"""


def result(*shorts):
    records = "".join(
        f'<record score="1" id="{n}"><field name="recordID">r:{n}</field>'
        f'<field name="shortformat">{short}</field></record>'
        for n, short in enumerate(shorts)
    )
    found = f'<documentresult hitCount="9">{records}</documentresult>'
    return f'<responsecollection><response name="DocumentResponse">{found}</response></responsecollection>'


def envelope(text):
    value = f"<simpleSearchReturn>{escape(text)}</simpleSearchReturn>"
    body = f"<x:simpleSearchSortedResponse>{value}</x:simpleSearchSortedResponse>"
    return f'<s:Envelope xmlns:s="s" xmlns:x="x"><s:Body>{body}</s:Body></s:Envelope>'


def parse(text):
    return parse_result(unwrap(Reply(200, {}, envelope(text).encode()), foreign=False), "s", 0, 10)


def test_the_pages_examples(shared):
    page = (shared / "api-docs/summa.txt").read_text().partition("##New Example:")[2].replace("\n##", "\n")
    new, old = (parse(text)[0] for text in re.findall(r"<responsecollection>.*?</responsecollection>", page, re.S))
    assert (new.total, old.total, new.warnings, old.warnings) == (2, 1, (), ())
    for record in (*new.records, *old.records):
        assert [each.language for each in record.summa.dublin_core.type] == ["da", "en"]
        assert f"<dc:creator>{record.authors[0].name}<" in re.sub(" xmlns:dc=[^>]*", "", page)
        assert record.title and not record.keywords and record.source_id == record.summa.record_id


def test_the_recorded_replies(shared):
    grouped, ids, inline = (parse(path.read_text()) for path in sorted((shared / "data/summa").glob("*.xml")))
    assert [(len(hits.records), hits.total) for hits, _ in (grouped, ids, inline)] == [
        (1, 493),
        (10, 6276),
        (1, 225650),
    ]
    for (record,), year in ((grouped[0].records, 1974), (inline[0].records, 1972)):
        assert (record.year, int(record.date[:4]), record.type, record.authors) == (year, year, WorkType.NEWSPAPER, ())
        assert record.journal and "\n" not in record.title and "uuid:" in record.source_id
    assert [field.name for field in inline[0].records[0].summa.fields].count("authID") == 2
    assert [tag.count for facet in ids[1].facets for tag in facet.tags] == [6276]


@pytest.mark.parametrize("short", [SHORT, escape(SHORT), escape(escape(SHORT)), f'<?xml version="1.0"?>{SHORT}'])
def test_a_short_record(short):
    (record,) = parse(result(short))[0].records
    assert (record.title, record.date, record.doi, record.pmid) == (
        "An invented title",
        "2014-10-17",
        "10.5555/a",
        None,
    )
    assert record.authors == (Person("Okonedo, Amara", "Okonedo", "Amara"),)


@pytest.mark.parametrize("broken", ["<a>", "</record>", "<a b=>", "</documentresult>", "<!--", escape("<a>")])
def test_a_broken_record_spoils_no_other(broken):
    hits, _ = parse(result(SHORT, broken, SHORT))
    assert [(r.source_id, r.year) for r in hits.records] == [("r:0", 2014), ("r:1", None), ("r:2", 2014)]
    assert (hits.next, "broken `shortformat`" in hits.warnings[0]) == ("3", True)


def test_a_bare_ampersand_is_mended():
    assert parse(result("<dc:title>R&D&#1;</dc:title>"))[0].records[0].title == "R&D"


def test_entities_are_not_read():
    with pytest.raises(BadReply):
        parse('<!DOCTYPE a [<!ENTITY e "x">]>' + result("&e;"))


@given(mangled(result(SHORT, escape(SHORT)), ["<", ">", '"', "&", "</record>", "\0", "nan", "<record score='1'>"]))
def test_any_result_gives_records_or_a_source_error(text):
    try:
        assert msgspec.json.encode(parse(text))
    except SourceError as error:
        assert error.message


@given(mangled(envelope("<error/>"), ["<", ">", "<s:Fault/>", "<s:Body/>", "&", "\0"]))
def test_any_envelope_gives_text_or_a_source_error(text):
    try:
        assert isinstance(unwrap(Reply(200, {}, text.encode()), foreign=False), str)
    except SourceError as error:
        assert error.message


@pytest.mark.parametrize("written", [str, escape], ids=["elements", "escaped"])
def test_markup_becomes_text_and_names_are_read(written):
    title = written("CO<sub>2</sub> between<i>Chlamydia</i>Infection")
    short = f"<shortrecord><dc:title>{title}</dc:title><dc:creator>Wu J; Roe, Ann</dc:creator></shortrecord>"
    (record,) = parse_result(result(short), "s", 0, 1)[0].records
    assert record.title == "CO2 between Chlamydia Infection"
    assert [(each.family, each.given) for each in record.authors] == [("Wu", "J"), ("Roe", "Ann")]
