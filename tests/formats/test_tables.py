"""The layouts of tables, and the warning about unused columns and tags. All records are invented."""

import pytest

from florilegium.model.records import WorkType

ROW = 'A work,"Doe, Jane",2019,Letters,10.5555/a\n'


@pytest.mark.parametrize(
    "header",
    [
        "TI,AU,PY,JO,DO",
        "T1,A1,Y1,JF,DO",
        "ti,au,py,t2,do",
        "TI,AU,PY,SO,DI",
        "title,AU,year,SO,DI",
        "TI,authors,YR,journal,doi",
        'Title Primary,"Authors, Primary",Pub Year,Periodical Full,DOI',
    ],
)
def test_tags_and_names_as_columns(read, header):
    [record] = read(f"{header}\n{ROW}")
    facts = record.title, record.authors[0].family, record.year, record.journal, record.doi
    assert (facts, read.warnings) == (("A work", "Doe", 2019, "Letters", "10.5555/a"), [])


def test_a_repeated_author_column_holds_further_authors(read):
    assert [who.family for who in read('TI,AU,AU\nA,"Doe, J","Roe, B"\n')[0].authors] == ["Doe", "Roe"]


def test_a_reviewers_initials_are_not_a_tag(read):
    assert read("Title,AB,SP\nA work,include,1\n")[0].abstract is None


@pytest.mark.parametrize(
    "header",
    [
        "NCT Number,Study Title,Conditions,Sponsor,Start Date,First Posted,Study URL",
        "NCT Number,Title,Conditions,Sponsor/Collaborators,Start Date,First Posted,URL",
    ],
)
def test_a_trials_register(read, header):
    first, second = read(
        f'{header}\nNCT1,Socks,"Sleep, Poor|Cold",Board,March 2020,2019-12-01,https://example.org/1\n'
        "NCT2,Hats,Cold,Board,,2018-05-01,\n"
    )
    assert (first.source_id, first.title, first.date, first.publisher) == ("NCT1", "Socks", "2020-03", "Board")
    assert ([keyword.value for keyword in first.keywords], first.type) == (["Sleep, Poor", "Cold"], WorkType.OTHER)
    assert (second.year, read.warnings) == (2018, [])


@pytest.mark.parametrize("row", ["Total,,12\n", "TOTAL:,,\n", ",Grand total,12\n", "Total: 2 records", "Summe,,=C2\n"])
def test_a_row_of_totals_is_no_work(read, row):
    assert [record.title for record in read(f"title,year,cited\nA,2020,5\nTotal,2021,7\n{row}")] == ["A", "Total"]
    assert "Line 4 is a row of totals" in read.warnings[0]


@pytest.mark.parametrize(
    ("text", "field", "name"),
    [
        ("title,Verfasser\nA,Doe J\n", "authors", "Verfasser"),
        ("title,Erschienen\nA,2019\n", "year", "Erschienen"),
        ("doi,Heading\n10.5555/a,A work\n", "title", "Heading"),
        ("title,Gist\nA,We counted all the owls.\n", "abstract", "Gist"),
        ("title,Handle\nA,10.5555/a\n", "DOI", "Handle"),
        ("TY  - JOUR\nTI  - A\nZZ  - Letters\nER  -\n", "journal", "ZZ"),
        ("@article{a, title={A}, periodical={Letters}}", "journal", "periodical"),
        ("PMID- 1\nTI  - A\nYY  - 2019\n", "year", "YY"),
        ("PT J\nTI A\nZZ 2019\nER\n", "year", "ZZ"),
        ('{"title": "A", "writers": ["Doe J"]}\n', "authors", "writers[json]"),
        ('[{"title": "A", "when": "2019"}]', "year", "when"),
        ("%0 Journal Article\n%T A\n%O Letters\n", "journal", "%O"),
        ("RT Journal Article\nT1 A\nU1 2019\n", "year", "U1"),
        ("<1>\nTitle\n  A\nCreator\n  Doe J\n", "authors", "Creator"),
        ("<xml><records><record><title>A</title><custom1>2019</custom1></record></records></xml>", "year", "custom1"),
    ],
)
def test_an_unused_field_is_named_beside_the_empty_one(read, text, field, name):
    read(text)
    assert any(warning.startswith(f"No {field} in 1 of 1") and f"“{name}”" in warning for warning in read.warnings)


def test_unused_columns_beside_full_records_or_with_few_values_are_not_mentioned(read):
    read("title,authors,year,journal,Decision\n" + "A,Doe J,2019,Letters,keep\n" * 40 + "B,,,,keep\n" * 12)
    assert read.warnings == []
    read("title,Remark\n" + "A,\n" * 9 + "B,see\n")
    assert read.warnings == []


def test_a_joined_export_with_a_tag_of_its_own_is_mentioned(read):
    read(
        "TY  - BOOK\nTI  - A\nAU  - Doe, J\nPY  - 2019\nER  -\n" * 40 + "TY  - BOOK\nTI  - B\nZZ  - 2019\nER  -\n" * 12
    )
    assert [warning[:27] for warning in read.warnings] == ["No year in 12 of 52 records"]


def test_what_spreadsheets_and_web_pages_do_to_cells(read):
    [record] = read("title,volume,issue,pmid,authors\nA,1.2E+01,#DIV/0!,1.23E+07,M&uuml;ller Z; Roe B\n")
    assert (record.volume, record.issue, record.pmid) == ("12", None, None)
    assert [who.family for who in record.authors] == ["Müller", "Roe"]


def test_full_width_digits_are_digits(read):
    [record] = read("title,volume,pages\nA,１２,１-９\n")
    assert (record.volume, record.pages) == ("12", "1-9")


def test_a_long_files_unused_column_is_mentioned(read):
    read("title,Erschienen\n" + "A,\nB,2019\nC,2020\n" * 300)
    assert read.warnings[0].startswith("No year in 900 of 900 records")
