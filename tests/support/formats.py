"""Reading reference files from text, and one invented work in every format."""

from florilegium.formats import read_records

TITLE = "Größe of naïve cells – a “test”"

SAMPLES = {
    "ris": f"""TY  - JOUR
ID  - 7
TI  - {TITLE}
AU  - Müller, Zoë
AU  - van der Berg, Jan
T2  - Invented Letters
PY  - 2020
DA  - 2020/03/15/
SP  - 10
EP  - 19
DO  - 10.5555/ABC
ER  -
""",
    "bibtex": r"""@string{il = "Invented " # {Letters}}
@Article{7,
  title = {Gr{\"o}{\ss}e of na\"{\i}ve {cells} -- a ``test''},
  author = "M{\"u}ller, Zoë and Jan van der Berg",
  journal = il, year = 2020, month = mar, day = 15,
  pages = {10--19}, doi = {https://doi.org/10.5555/ABC}
}
""",
    "nbib": f"""PMID- 7
OWN - NLM
DP  - 2020 Mar 15
TI  - {TITLE[:8]}
      {TITLE[9:]}
PG  - 10-19
LID - 10.5555/ABC [doi]
FAU - Müller, Zoë
AU  - Müller Z
FAU - van der Berg, Jan
AU  - van der Berg J
JT  - Invented Letters
SO  - Invented Lett. 2020 Mar 15:10-19.
""",
    "pubmed-xml": f"""<?xml version="1.0" encoding="UTF-8"?>
<PubmedArticleSet>
<PubmedArticle><MedlineCitation><PMID>7</PMID><Article>
<Journal><JournalIssue><PubDate><Year>2020</Year><Month>Mar</Month><Day>15</Day></PubDate></JournalIssue>
<Title>Invented Letters</Title></Journal>
<ArticleTitle>{TITLE.replace("cells", "<i>cells</i>")}</ArticleTitle>
<Pagination><MedlinePgn>10-19</MedlinePgn></Pagination>
<ELocationID EIdType="doi">10.5555/ABC</ELocationID>
<AuthorList><Author><LastName>Müller</LastName><ForeName>Zoë</ForeName></Author>
<Author><LastName>van der Berg</LastName><ForeName>Jan</ForeName></Author></AuthorList>
</Article></MedlineCitation></PubmedArticle>
</PubmedArticleSet>
""",
    "wos": f"""FN Clarivate Analytics Web of Science
VR 1.0
PT J
AU Müller, Z
   van der Berg, J
AF Müller, Zoë
   van der Berg, Jan
TI {TITLE}
SO Invented Letters
PD MAR 15
PY 2020
BP 10
EP 19
DI 10.5555/ABC
UT 7
ER

EF
""",
    "endnote-xml": f"""<?xml version="1.0" encoding="UTF-8"?>
<xml><records><record><rec-number>7</rec-number><ref-type name="Journal Article">17</ref-type>
<contributors><authors><author><style face="normal">Müller, Zoë</style></author>
<author>van der Berg, Jan</author></authors></contributors>
<titles><title>
  <style face="normal">{TITLE[:3]}</style>
  <style face="italic">{TITLE[3:]}</style>
</title><secondary-title>Invented Letters</secondary-title></titles>
<dates><year>2020</year><pub-dates><date>Mar 15</date></pub-dates></dates>
<pages>10-19</pages><electronic-resource-num>10.5555/ABC</electronic-resource-num></record></records></xml>
""",
    "endnote": f"""%0 Journal Article
%T {TITLE}
%A Müller, Zoë
%A van der Berg, Jan
%J Invented Letters
%D 2020
%8 Mar 15
%P 10-19
%M 7
%R 10.5555/ABC
""",
    "refworks": f"""RT Journal Article
ID 7
A1 Müller,Zoë
A1 van der Berg,Jan
T1 {TITLE}
JF Invented Letters
YR 2020
FD Mar 15
SP 10
OP 19
DO 10.5555/ABC
""",
    "ovid": f"""<1. >
VN  - Ovid Technologies
AN  - 7
AU  - Müller, Zoë
AU  - van der Berg, Jan
TI  - {TITLE}
SO  - Invented Letters. 12(2):10-19, 2020 Mar 15.
DO  - https://dx.doi.org/10.5555/ABC
""",
    "csl-json": f"""[
  {{"id": 7, "type": "article-journal", "title": "{TITLE}", "container-title": ["Invented Letters"],
    "author": [{{"family": "Müller", "given": "Zoë"}},
      {{"family": "Berg", "given": "Jan", "non-dropping-particle": "van der"}}],
    "issued": {{"date-parts": [["2020", 3, 15]]}}, "page": "10–19", "DOI": "10.5555/ABC"}}
]
""",
    "jsonl": f'{{"id": "7", "type": "article", "title": "{TITLE}", "authors": ["Müller, Zoë", "van der Berg, Jan"], '
    '"journal": "Invented Letters", "date": "2020-03-15", "pages": "10-19", "doi": "10.5555/ABC"}\n',
    "table": f"""ID,Type,Title,Authors,Journal,Date,Pages,DOI
7,article,{TITLE},"Müller, Zoë; van der Berg, Jan",Invented Letters,2020-03-15,10-19,"10.5555/ABC"
""",
}


def read_file(path, **options):
    with read_records(path, **options) as reading:
        return list(reading)


def reader(folder):
    """A function that reads text or bytes as a file whose name tells nothing."""

    def read(content, **options):
        path = folder / "references"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with read_records(path, **options) as reading:
            read.warnings, read.format = reading.warnings, reading.format
            return list(reading)

    return read
