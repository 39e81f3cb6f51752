import pytest

from florilegium.formats import write_records
from florilegium.model.citations import CitationFormat
from florilegium.model.matching import merge
from florilegium.model.notices import has_retracted_title, type_by_title
from florilegium.model.records import Notice, NoticeKind, Record, WorkType

# The records are invented.
RETRACTION = Notice(NoticeKind.RETRACTION, "10.5555/t.9", "99000009", "J Tides. 2021;4:1")
CITED = "J Tides. 2021;4:1. doi: 10.5555/t.9."
FILES = {
    "nbib": f"PMID- 1\nTI  - Tides\nRIN - {CITED} PMID: 99000009\nCIN - Other. PMID: 5\nSO  - J Tides.\n",
    "xml": "<PubmedArticleSet><PubmedArticle><MedlineCitation><PMID>1</PMID><Article><ArticleTitle>Tides</ArticleTitle>"
    f'</Article><CommentsCorrectionsList><CommentsCorrections RefType="RetractionIn"><RefSource>{CITED}</RefSource>'
    '<PMID>99000009</PMID></CommentsCorrections><CommentsCorrections RefType="CommentIn"><PMID>5</PMID>'
    "</CommentsCorrections></CommentsCorrectionsList></MedlineCitation></PubmedArticle></PubmedArticleSet>",
    "ovid": f"TY  - JOUR\nTI  - Tides\nCM  - Retraction in: {CITED} PMID: 99000009 [https://example.org/9]\nER  - \n",
}


@pytest.mark.parametrize("name", FILES)
def test_a_retraction_is_read_with_its_notice(read, name):
    [record] = read(FILES[name])
    assert (record.retracted, record.notices, record.pmid in ("1", None)) == (True, (RETRACTION,), True)


@pytest.mark.parametrize(
    ("label", "retracted", "kind"),
    [
        ("Article; Retracted Publication", True, WorkType.ARTICLE),
        ("Retraction of Publication", False, WorkType.ERRATUM),
    ],
)
def test_a_notice_is_not_itself_retracted(read, label, retracted, kind):
    [record] = read(f"TY  - JOUR\nTI  - Tides\nM3  - {label}\nER  - \n")
    assert (record.retracted, record.type) == (retracted, kind)


@pytest.mark.parametrize("format", CitationFormat)
def test_exports_keep_retractions_and_notices(read, format):
    concern = Notice(NoticeKind.EXPRESSION_OF_CONCERN, doi="10.5555/t.8")
    records = [
        Record("library", "a", "Tides", retracted=True, notices=(RETRACTION, concern), notes=("Read twice.",)),
        Record("library", "b", "Moons", retracted=True),
        Record("library", "c", "Notice", notice_for=(RETRACTION,)),
    ]
    text = "".join(write_records(records, format))
    assert "Retracted publication." in text and list(read(text)) == records


def test_a_work_is_retracted_if_any_source_says_so():
    known_by_doi = Notice(NoticeKind.RETRACTION, doi="10.5555/t.9")
    records = [Record("a", "1"), Record("b", "1", retracted=True, notices=(known_by_doi,))]
    work = merge([*records, Record("c", "1", retracted=True, notices=(RETRACTION,))])
    assert (work.retracted, work.notices) == (True, (RETRACTION,))


def test_what_a_title_tells():
    marked = ("RETRACTED: Tides", "RETRACTED ARTICLE: Tides", "Tides (Retracted article. See vol. 4, pg. 1, 2021)")
    assert all(map(has_retracted_title, marked))
    assert not any(map(has_retracted_title, ("Retracted papers and their citations", "Retracted: Tides")))
    notices = ("Erratum", "Correction: Tides", "Corrigendum to “Tides”", "Correction to Tides")
    others = ("Correction of tide tables", "Correction for drift in gauges", "Correction to the tides of 1901")
    assert [type_by_title(WorkType.ARTICLE, title) for title in notices] == [WorkType.ERRATUM] * 4
    assert [type_by_title(WorkType.ARTICLE, title) for title in others] == [WorkType.ARTICLE] * 3


def test_other_publishers_titles_of_notices():
    assert has_retracted_title("Retracted Article: Tides")
    titles = (
        *("Erratum.", "Corrigendum—Tides", "Erratum to the paper on tides", "Correction for Doe et al., Tides"),
        "Editorial Expression of Concern: Tides",
    )
    assert {type_by_title(WorkType.ARTICLE, title) for title in titles} == {WorkType.ERRATUM}
