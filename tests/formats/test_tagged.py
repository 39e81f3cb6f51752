"""The tagged exports of EndNote, RefWorks, Ovid, ERIC and Web of Science. All records are invented."""

import pytest

from florilegium.formats import FileFormat, Problem
from florilegium.formats.readers.citations import parse_citation
from florilegium.model.records import Keyword, WorkType
from support.formats import SAMPLES


def families(people):
    return [who.family for who in people]


@pytest.mark.parametrize("name", ["endnote", "refworks", "ovid"])
@pytest.mark.parametrize("gap", ["", "\n", "\ufeff"])
def test_joined_exports_give_each_record(read, name, gap):
    assert read(SAMPLES[name] + gap + SAMPLES[name]) == read(SAMPLES[name]) * 2


@pytest.mark.parametrize(("name", "format"), [("enw", "endnote"), ("eric", "nbib"), ("clinicaltrials", "table")])
def test_a_format_answers_to_other_names(name, format):
    assert FileFormat(name).value == format


def test_refer_records_have_no_type_and_end_at_an_empty_line(read):
    first, second = read("%A Doe, J\n%T One\nwrapped\n%K a, b\n\n%Q Harbour Board, Leith\n%T Two\n")
    assert (first.title, first.keywords) == ("One wrapped", (Keyword("a"), Keyword("b")))
    assert (second.title, [who.name for who in second.authors]) == ("Two", ["Harbour Board, Leith"])


def test_comments_do_not_make_bibtex_a_refer_file(read):
    assert read("%A bibliography\n%I made\n@misc{a, title={A}}")[0].source_id == "a"


def test_a_refworks_chapter_below_the_legend(read):
    [record] = read(
        "Refworks Export Tagged Format\n\nTag legend\n*****\nRT=Reference Type\nT1=Primary Title\n*****\n\n"
        "RT Book, Section\nA1 Doe,Jane;Roe,Bo\nT1 Knots\nA2 Poe,Al\nT2 Harbours\nED 2nd\nAB Levels of\nCO rose.\n"
    )
    assert (record.type, record.journal, record.abstract) == (WorkType.CHAPTER, "Harbours", "Levels of CO rose.")
    assert (families(record.authors), families(record.editors)) == (["Doe", "Roe"], ["Poe"])


def test_endnote_xml_from_pubmed_with_a_broken_record(read):
    record, problem = read(
        '<xml><records><record><database path="C:\\Users\\doe">Mine</database><ref-type>17</ref-type>'
        "<contributors><authors><author>Doe, J.</author></authors></contributors><titles><title>A\x0bwork</title>"
        "</titles><abstract><style>One.</style><style>\r</style>Two&#x2;.</abstract>"
        "<keywords><keyword>Lung/*pathology</keyword></keywords>"
        "<accession-num>123</accession-num><remote-database-provider>NLM</remote-database-provider></record>"
        "<record><titles></record></records></xml>"
    )
    assert (record.type, record.title, record.abstract, record.pmid) == (
        WorkType.ARTICLE,
        "A work",
        "One.\nTwo .",
        "123",
    )
    assert record.keywords == (Keyword("Lung", True, True, ("pathology",)),)
    assert "Mine" not in repr(record) and "broken" in problem.cause


def test_ovid_with_labels(read):
    [record] = read(
        "Database: Ovid MEDLINE(R)\nSearch Strategy:\n1  moss.mp. (3)\n\n<1>\nUnique Identifier\n  123\nTitle\n"
        "  Moss on roofs. [Review] [45 refs]\nSource\n  Roof Ecology. 12(2):101-9, 2019 Mar.\n"
        "Authors\n  Doe J.  Roe BA.\nMeSH Subject Headings\n    *Lung/pa [Pathology]\n    Humans\n"
    )
    assert (record.title, record.pmid, record.date, record.pages) == ("Moss on roofs.", "123", "2019-03", "101-9")
    assert [who.name for who in record.authors] == ["J. Doe", "BA Roe"]
    assert record.keywords == (Keyword("Lung", True, True, ("pathology",)), Keyword("Humans", True))


def test_ovids_names_lose_their_degrees_roles_and_marks(read):
    names = ("Doe, Jane A. MD, MPH 1,2,*", "Roe, Bo [Author; E-mail: b@example.org]", "Poe, MD", "Lee, Al RN; PhD 1")
    [record] = read("<1>\nTI  - A\n" + "".join(f"AU  - {name}\n" for name in names))
    assert [who.name for who in record.authors] == ["Jane A. Doe", "Bo Roe", "MD Poe", "Al Lee"]


def test_ovids_numbered_ris_is_ris(read):
    read("<1. >\nTY  - JOUR\nT1  - A\nER  - \n")
    assert read.format is FileFormat.RIS


@pytest.mark.parametrize(
    "text",
    [
        "J. Roof Ecol. 12(2):101-109, 2019 Mar.",
        "J. Roof Ecol.   12(2):101-109, March 15, 2019.",
        "J. Roof Ecol. 12 (2) (pp 101-109), 2019. Date of Publication: March 2019.",
        "J. Roof Ecol. Conference: 3rd Meeting, ROOF 2018. Leith. 12 (2) (pp 101-109), 2019.",
        "J. Roof Ecol. Vol.12(2), Mar 2019, pp. 101-109.",
        "J. Roof Ecol March/April 2019;12(2):101-109",
        "J. Roof Ecol. 2019 Mar 15;12(2):101-109. doi: 10.5555/a. Epub 2018 Dec 1.",
        "J. Roof Ecol (2019) 12:2 (101-109). Date of Publication: 1 Mar 2019",
        "J. Roof Ecol. 2019 Mar. 12(2). P 101-109.",
    ],
)
def test_a_citation_in_one_field(text):
    parts = parse_citation(text)
    assert "2019" in parts.pop("date")
    assert parts == {"journal": "J. Roof Ecol", "volume": "12", "issue": "2", "pages": "101-109"}


def test_an_issue_or_a_meetings_year_is_not_the_date():
    assert parse_citation("Roofs. 376 (1999) (pp 1-9), 2010.")["date"] == "2010"
    assert parse_citation("Proceedings of ROOF 2019. Part two") == {}


def test_erics_articles_and_reports(read):
    article, report = read(
        "OWN - ERIC\nTI  - One\nJT  - Teaching\nSO  - v4 n2 p15-29 Apr 2020\nAID - http://dx.doi.org/10.5555/a\n"
        "OID - EJ1\nISSN - EISSN-1234-5678\nPT  - Journal Articles\nPT  - Reports - Research\n\n"
        "OWN - ERIC\nTI  - Two\nJT  - School Board\nOID - ED2\nLID - http://example.org/ED2\nPT  - Reports - Research\n"
    )
    assert (article.source_id, article.pmid, article.doi, article.issn) == ("EJ1", None, "10.5555/a", ("1234-5678",))
    assert (article.type, article.volume, article.issue, article.pages) == (WorkType.ARTICLE, "4", "2", "15-29")
    assert (report.type, report.journal, report.publisher) == (WorkType.REPORT, None, "School Board")


@pytest.mark.parametrize("between", ["", "\n", "\n2.\n"])
def test_a_tag_after_the_end_tag_belongs_to_the_ended_record(read, between):
    records = read(between.join(f"TY  - JOUR\nTI  - {title}\nER  -\nNL  - {title}\n" for title in "AB"))
    assert [record.extras for record in records] == [(("ris:NL", "A"),), (("ris:NL", "B"),)]


def test_a_record_cut_after_a_whole_one_is_still_noticed(read):
    record, problem = read("TY  - JOUR\nTI  - A\nER  -\nTY  - JOUR\n")
    assert (record.title, isinstance(problem, Problem)) == ("A", True)


@pytest.mark.parametrize(
    "text",
    [
        "TY  - JOUR\nTI  - A\n{}C6  - DEC 2021\nER  -\n".format,
        "PT J\nTI A\n{}EA DEC 2021\nER\n".format,
    ],
)
def test_early_access_dates_only_a_work_without_a_year(read, text):
    assert read(text(""))[0].date == "2021-12"
    assert read(text("PY  - 2022\n" if "TY" in text("") else "PY 2022\n"))[0].year == 2022


@pytest.mark.parametrize(
    ("line", "pages"),
    [
        ("C7  - e1234", "e1234"),
        ("C7  - CD001234", "CD001234"),
        ("C7  - ARTN 12", "12"),
        ("C7  - screened", None),
        ("C7  - search1", None),
        ("PS  - 13-19", "13-19"),
        ("SP  - No Pagination Specified", None),
    ],
)
def test_only_pages_and_article_numbers_are_pages(read, line, pages):
    [record] = read(f"TY  - JOUR\nTI  - A\n{line}\nER  -\n")
    assert (record.pages, bool(record.extras)) == (pages, pages is None)


def test_ovid_that_went_through_a_word_processor(read):
    assert read(SAMPLES["ovid"].replace("AU  - ", "AU\xa0\xa0– ")) == read(SAMPLES["ovid"])


def test_colour_codes_are_mentioned(read):
    read(SAMPLES["ris"].replace("TI", "\x1b[32mTI"))
    assert "colour codes" in read.warnings[0]
