"""BibTeX's crossref and xdata. All records are invented."""

import gzip

import pytest

CHAPTER = "@incollection{c, author={Doe, J}, title={Knots}, crossref={Book}}\n"
BOOK = "@collection{book, editor={Roe, B}, title={Häfen}, subtitle={Small}, doi={10.5555/b}, xdata={press,when}}\n"
SHARED = '@string{t = "Tern"}\n@xdata{press, publisher=t}\n@xdata{when, date={2004-05}}\n'
FILLER = "".join(f"@misc{{f{number}, title={{{'Größe ' * 50}}}}}\n" for number in range(100))


@pytest.mark.parametrize(
    "encode", [str.encode, lambda text: text.encode("utf-16"), lambda text: gzip.compress(text.encode())]
)
@pytest.mark.parametrize("parts", [(CHAPTER, FILLER, BOOK, SHARED), (SHARED, BOOK, FILLER, CHAPTER)])
def test_a_chapter_inherits_from_its_book_in_either_order(read, parts, encode):
    records = read(encode((FILLER + "".join(parts) + FILLER).replace("\n", "\r\n")))
    [chapter] = [record for record in records if record.source_id == "c"]
    assert (chapter.title, chapter.journal, chapter.date, chapter.publisher) == (
        "Knots",
        "Häfen: Small",
        "2004-05",
        "Tern",
    )
    assert (chapter.doi, chapter.editors[0].family, chapter.extras) == (None, "Roe", ())
    assert (len(records), read.warnings) == (302, [])


def test_an_entrys_own_fields_win(read):
    chapter, _ = read(CHAPTER.replace("title=", "year=1999, booktitle={Own}, title=") + BOOK + SHARED)
    assert (chapter.year, chapter.date, chapter.journal) == (1999, None, "Own")


def test_a_missing_parent_is_reported_and_a_circle_ends(read):
    records = read(CHAPTER + "@misc{a, title={A}, crossref={b}}\n@misc{b, title={B}, year=2001, crossref={a}}")
    assert [(record.title, record.year) for record in records] == [("Knots", None), ("A", 2001), ("B", 2001)]
    assert "“c” inherits from “Book”, which is not in the file" in read.warnings[0]
