"""Invented records, laid out as each product lays out its own."""

import datetime
import io

import pytest
from openpyxl import Workbook

from florilegium.formats import Problem
from florilegium.model.records import Keyword, Person, WorkType

RIS = {
    "ovid": "1.\nTY  - JOUR\nID  - 123\nDB  - Ovid MEDLINE(R)\nT1  - A work\nA1  - Doe, Jane\nY1  - 2020//\n"
    "N2  - Short text\nJF  - Letters\nJA  - Lett\nDO  - https://dx.doi.org/10.5555/a\nER  - \n"
    "Link to the Ovid Full Text or citation: https://example.org\n\n",
    "cochrane": 'Record #1 of 2\nProvider: John Wiley & Sons, Ltd.\nContent: text/plain; charset="UTF-8"\n\n'
    "TY  -  JOUR\nAN  -  CN-1\nAU  -  Doe, J\nTI  -  A work\nJA  -  Letters\nPY  -  2020\nAB  -  Short text\n"
    "C3  -  PUBMED 123,EMBASE 9\nDO  -  10.5555/a\nER  -\n\n",
    "ebsco": "TY  - JOUR\nAU  - Doe, Jane\nT1  - A work\nJO  - Letters\nY1  - 2020/03//\nAB  - Short text\n"
    "L3  - 10.5555/a\nAN  - 123\nDP  - EBSCOhost\nDB  - cmedm\nER  - \n",
    "proquest": "TY  - JOUR\nT1  - A work\nAN  - 99; 123\nAB  - Short text\nJF  - Letters\nT2  - A series\n"
    "AU  - Doe, Jane\nY1  - 2020/03//\nPY  - 2020\nDA  - Mar 2020\nDB  - MEDLINE®\nDO  - 10.5555/a\nER  - \n",
    "sciencedirect": "TY  - JOUR\nT1  - A work\nAU  - Doe, Jane\nJO  - Letters\nT2  - A special issue\nPY  - 2020\n"
    "DO  - https://doi.org/10.5555/a\nUR  - https://www.sciencedirect.com/a\nAB  - Short text\nPM  - 123\nER  - \n",
    "refworks": "TY  - JOUR\nID  - 5\nA1  - Doe,Jane\nT1  - A work\nY1  - 2020\nJF  - Letters\nN2  - Short text\n"
    "DO  - 10.5555/a [doi]\nN1  - PMID: 123\nER  - \n",
    "jstor": "Provider: JSTOR\nDatabase: JSTOR\nContent: text/plain\n\n\nTY  - JOUR\nTI  - A work\nAU  - Doe, Jane\n"
    "AB  - Short text\nC1  - Full publication date: Mar., 2020\nDO  - 10.5555/a\nPY  - 2020\nT2  - Letters\n"
    "PM  - 123\nER  -\n",
    "one space": "TY - JOUR\nAU - Doe J\nTI - A\n  work\nJF - Letters\nPY - 2020\nAB - Short\ntext\n"
    "M3 - doi:10.5555/a\nPM - 123\nER -\n",
    "indented": "  TY  - JOUR\n  AU  - Doe, J.,\n  TI  - A work\n  T2  - Letters\n  DA  - Mar 2020\n"
    "  AB  - Short text\n  UR  - https://doi.org/10.5555/a\n  N1  - PMID: 123\n  ER\n",
    "type not first": "DB  - PubMed\nAN  - 123\nTY  - JOUR\nAU  - Doe, J\nA1  - Doe, J\nTI  - A work\nT2  - Letters\n"
    "PY  - 2020\nAB  - Short text\nN2  - Short text\nDO  - 10.5555/a\nER  - \n",
    "no end tags": "\ufeffTY  - JOUR\nAU  - Doe, J\nTI  - A work\nT2  - Letters\nPY  - 2020\nAB  - Short text\n"
    "DO  - 10.5555/a\nUR  - https://pubmed.ncbi.nlm.nih.gov/123/\n\n",
}
TABLES = {
    "scopus": "Authors,Author full names,Title,Year,Source title,DOI,Abstract,PubMed ID,Source,EID\n"
    'Doe J.,"Doe, Jane (57200000001)",A work,2020,Letters,10.5555/a,Short text,123,Scopus,2-s2.0-1\n',
    "web of science": "PT\tAU\tTI\tSO\tID\tAB\tPY\tDI\tPM\tUT\nJ\tDoe, J\tA work\tLetters\tCELLS\tShort text\t2020\t"
    "10.5555/a\t123\tWOS:1\t\n",
    "pubmed": "PMID,Title,Authors,Citation,First Author,Journal/Book,Publication Year,Create Date,DOI,Abstract\n"
    "123,A work,Doe JA.,Letters. 2020 Mar;1(2):3-4.,Doe JA,Letters,2020,2019/12/01,10.5555/a,Short text\n",
    "zotero": "Key,Item Type,Publication Year,Author,Title,Publication Title,DOI,Abstract Note,Extra\n"
    'K1,journalArticle,2020,"Doe, Jane",A work,Letters,10.5555/a,Short text,PMID: 123\n',
    "embase": "Title,Author Names,Source,Abstract,Medline PMID,DOI\n"
    "A work,Doe J.,Letters (2020) 1:2 (3-4). Date of Publication: Mar 2020,Short text,123,10.5555/a\n",
    "ieee": "Document Title,Authors,Publication Title,Publication Year,Abstract,DOI,PubMed ID,Document Identifier\n"
    'A work,"Doe, J.",Letters,2020,Short text,10.5555/a,123,IEEE Journals\n',
    "rayyan": "key,title,year,month,day,journal,authors,abstract,doi,pubmed_id\n"
    'rayyan-1,A work,2020,3,15,Letters,"Doe, Jane",Short text,10.5555/a,123\n',
    "dimensions": '"About the data: exported, with criteria; and a title"\n\n'
    "Rank;Publication ID;DOI;PMID;Title;Abstract;Source title/Anthology title;PubYear;Authors\n"
    ";;;;;;;;\n1;pub.1;10.5555/a;123.0;A work;Short text;Letters;2020.0;Doe, Jane\n",
}


def facts(record):
    families = [who.family for who in record.authors]
    return record.title, families, record.year, record.journal, record.abstract, record.doi, record.pmid


FACTS = ("A work", ["Doe"], 2020, "Letters", "Short text", "10.5555/a", "123")


@pytest.mark.parametrize("dialect", RIS)
def test_ris_dialects(read, dialect):
    assert [facts(record) for record in read(RIS[dialect] * 2)] == [FACTS, FACTS]


@pytest.mark.parametrize("product", TABLES)
def test_tables_of_databases(read, product):
    assert [facts(record) for record in read(TABLES[product])] == [FACTS]


def test_a_date_in_three_columns(read):
    assert read(TABLES["rayyan"])[0].date == "2020-03-15"


def test_a_table_from_a_data_frame_pasted_from_markdown(read):
    [record] = read("```csv\nID,Title,Volume,Type\n7.0,A,12.0,ｂｏｏｋ\n```\n")
    assert (record.source_id, record.volume, record.type) == ("7", "12", WorkType.BOOK)


def test_nbib_that_went_through_a_word_processor(read):
    [record] = read("PMID– 1\n\nTI\xa0\xa0-\xa0A\n\n      work\n\nFAU – Doe, Jane\n")
    assert (record.pmid, record.title, record.authors[0].name) == ("1", "A work", "Jane Doe")


@pytest.mark.parametrize("body", ['[{"title": "A"}]', '{"title": "A"}', '{\n "title": "A"\n}'])
def test_json_amid_comments_and_fences(read, body):
    assert [record.title for record in read(f"```json\n// exported\n{body}\n```")] == ["A"]


def test_an_accession_number_is_a_pmid_only_in_medline(read):
    [record] = read("TY  - JOUR\nTI  - A\nAN  - 123\nDB  - PsycINFO\nER  - \n")
    assert (record.source_id, record.pmid) == ("123", None)


def test_ris_lines_without_tags(read):
    [record] = read(
        "TY  - JOUR\nTI  - A\nAB  - Levels of\nIL-6 rose, with\nCI - 95%.\n   Next part.\n"
        "KW  - one\ntwo\nKW  - *Lung/pa [Pathology]\nER  - \n"
    )
    assert record.abstract == "Levels of IL-6 rose, with CI - 95%.\nNext part."
    assert record.keywords == (Keyword("Lung", True, True, ("pathology",)), Keyword("one"), Keyword("two"))


def test_a_workbook(read):
    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Results")
    for row in (["My search"], [], ["Article Title", "Date", "Volume"], [], ["A work", datetime.date(2020, 3, 1), 4.0]):
        sheet.append(row)
    book.create_sheet("More").append(["Title"])
    book.save(content := io.BytesIO())
    [record] = read(content.getvalue())
    assert (record.title, record.date, record.volume) == ("A work", "2020-03-01", "4")
    assert "More" in read.warnings[0]


def test_a_cell_may_quote_another_format(read):
    assert read('title,notes\n"A","see\nTY  - JOUR\n@misc{a,"\n')[0].title == "A"


def test_tabs_need_no_quoting(read):
    assert [record.title for record in read('TI\tPY\n"Open\t2020\n"Shut" doors\t2021\n')] == ['"Open', '"Shut" doors']


def test_biblatex(read):
    first, second = read(
        r"""% @article{hidden, title = {No}}
@comment{jabref-meta: x;}
@online(k, title = {Main}, subtitle = {Sub}, date = {2020-03}, url = {https://example.org/a_b~c--d},
  url = {https://example.org/2}, keywords = {a, b}, keywords = {c},
  author = {{Barnes and Noble} and King, Jr., Martin and others}, file = {C:\papers\})
@mastersthesis{k, title = "Same key", annote = {cite as
@misc{x, title = {y}}
}}"""
    )
    assert (first.title, first.date, first.type) == ("Main: Sub", "2020-03", WorkType.WEBPAGE)
    assert (first.url, dict(first.extras)["bibtex:url-2"]) == ("https://example.org/a_b~c--d", "https://example.org/2")
    assert [keyword.value for keyword in first.keywords] == ["a", "b", "c"]
    assert [who.name for who in first.authors] == ["Barnes and Noble", "Martin King, Jr."]
    assert (second.source_id, second.title, second.type) == ("k", "Same key", WorkType.THESIS)


def article(title, more=""):
    return (
        f"<PubmedArticle><MedlineCitation><PMID>1</PMID><Article><ArticleTitle>{title}</ArticleTitle></Article>{more}"
        "</MedlineCitation></PubmedArticle>\n"
    )


def test_pubmed_xml_in_depth(read):
    [record] = read(
        article(
            "A",
            """<Abstract><AbstractText Label="AIM">One.</AbstractText><AbstractText>Two.</AbstractText></Abstract>
<AuthorList><Author><CollectiveName>Study Group</CollectiveName><AffiliationInfo>
<Affiliation>Leeds. a@example.org.</Affiliation></AffiliationInfo></Author></AuthorList>
<CommentsCorrectionsList><CommentsCorrections><PMID>2</PMID></CommentsCorrections></CommentsCorrectionsList>
<MeshHeadingList><MeshHeading><DescriptorName>Lung</DescriptorName>
<QualifierName MajorTopicYN="Y">pathology</QualifierName></MeshHeading></MeshHeadingList>
<ReferenceList><Reference><ArticleIdList><ArticleId IdType="doi">10.5555/cited</ArticleId></ArticleIdList></Reference>
</ReferenceList>""",
        )
    )
    assert (record.abstract, record.pmid, record.doi) == ("AIM: One. Two.", "1", None)
    assert record.authors == (Person("Study Group", affiliations=("Leeds.",)),)
    assert record.keywords == (Keyword("Lung", True, True, ("pathology",)),)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("TY  - JOUR\nTI  - A\nER  -\nTY  - JOUR\nPY  - 2020\nER  -\nTY  - JOUR\nTI  - C\nER  -\n", 4, "no title"),
        ("@misc{a, title={A}}\n@misc{b, title={B\n@misc{c, title={C}}\n", 2, "not closed"),
        ("@misc{a, title={A}}\n@misc{b, title {B}}\n@misc{c, title={C}}\n", 2, "was expected"),
        ('{"title": "A"}\n{"title": B}\n{"title": "C"}\n', 2, "not valid JSON"),
        ('[\n {"title": "A"},\n {"title": "B, "author": [{"family": "x"}]},\n {"title": "C"}\n]', 3, "not valid JSON"),
        ('[{"title": "A"}, {"title": B}, {"title": "C"}]', 1, "not valid JSON"),
        ('{"total": 3, "items": [{"title": "A"}, 5, {"title": "C"}]}', 1, "must be a JSON object"),
        ('title,year\nA,1\n"B,2\nC,3\n', 3, "quotation mark"),
        ("title,year\nA,1\nB,b,2\nC,3\n", 3, "3 cells"),
        ('<!DOCTYPE x [<!ENTITY b "B">]>\n' + article("A") + article("&b;") + article("C"), 3, "undefined entity"),
    ],
)
def test_one_bad_record_spoils_no_other(read, text, line, cause):
    first, problem, last = read(text)
    assert (first.title, last.title) == ("A", "C")
    assert problem == Problem(2, line, problem.cause)
    assert cause in problem.cause


def test_a_json_array_longer_than_the_buffer(read):
    items = ",".join(f'{{"id": {number}, "title": "{"long " * number}"}}' for number in range(1, 300))
    assert [record.source_id for record in read(f"[{items}]")] == [str(number) for number in range(1, 300)]
    assert "cut short" in read(f"[{items}")[-1].cause
