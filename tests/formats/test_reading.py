"""What holds for every format. All records are invented."""

import gzip

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from florilegium.formats import FileFormat, Problem, read_records
from florilegium.model.errors import BadInput
from florilegium.model.records import Person, WorkType
from support.formats import SAMPLES, TITLE

every_format = pytest.mark.parametrize("name", SAMPLES)
WITHOUT_END_TAGS = ("endnote", "refworks", "ovid")


@every_format
def test_a_work_reads_the_same_in_every_format(read, name):
    [record] = read(SAMPLES[name])
    assert read.format is FileFormat(name)
    assert (record.source, record.source_id, record.title, record.type) == ("library", "7", TITLE, WorkType.ARTICLE)
    assert record.authors == (Person("Zoë Müller", "Müller", "Zoë"), Person("Jan van der Berg", "van der Berg", "Jan"))
    assert (record.journal, record.year, record.date) == ("Invented Letters", 2020, "2020-03-15")
    assert (record.pages, record.doi) == ("10-19", "10.5555/abc")


@every_format
def test_encoding_line_ends_and_compression_change_nothing(read, name):
    text = SAMPLES[name]
    clean = read(text)
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman"):
        assert read(text.encode(encoding)) == clean, encoding
        assert bool(read.warnings) == (encoding in ("cp1252", "mac_roman"))
    for changed in (text.replace("\n", "\r\n"), text.replace("\n", "\r"), text.rstrip(), gzip.compress(text.encode())):
        assert read(changed) == clean


@pytest.mark.parametrize("name", [name for name in SAMPLES if name not in ("jsonl", *WITHOUT_END_TAGS)])
def test_a_cut_file_is_noticed(read, name):
    text = SAMPLES[name]
    [problem] = read(text[: text.index("10.5555") + 4])
    assert "cut short" in problem.cause


def test_a_cut_archive_gives_its_records_and_then_says_so(read):
    packed = gzip.compress("".join(f'{{"title": "Work {number}"}}\n' for number in range(2000)).encode())
    *records, problem = read(packed[: len(packed) // 2])
    assert len(records) > 500
    assert (problem.position, "cut short" in problem.cause) == (len(records) + 1, True)


@every_format
@settings(max_examples=30, phases=[Phase.generate])
@given(st.data())
def test_a_mangled_file_gives_records_problems_or_a_clear_error(read, name, data):
    text = SAMPLES[name]
    for _ in range(3):
        at = data.draw(st.integers(0, len(text)))
        text = (
            text[:at]
            + data.draw(st.text('{}[]"\\,;:@<>/\n\t -0²\0', max_size=3))
            + text[at + data.draw(st.integers(0, 9)) :]
        )
    try:
        items = read(text, format=FileFormat(name))
    except BadInput as error:
        assert error.message.endswith(".")
    else:
        assert all(item.cause if isinstance(item, Problem) else item.source_id for item in items)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0", "old Excel"),
        (b"PK\x03\x04 cut", "ZIP"),
        (b"Record #1 of 1\nID: CN-1\nTI: A work\n", "Cochrane.*as RIS"),
        (b"<!DOCTYPE html><p>Sign in", "web page"),
        (b"Dear colleague,\nhello", "not RIS"),
        (b"year,volume\n2020,1", "Its columns are: year, volume"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("cp1251", "Влияние температуры на развитие клеток человека"),
        ("cp1250", "Wpływ światła na wzrost komórek, Dvořák"),
        ("cp932", "細胞の成長に対する温度の影響について"),
    ],
)
def test_other_code_pages_are_recognised_with_a_warning(read, encoding, title):
    assert read(f"TY  - JOUR\nTI  - {title}\nER  -\n".encode(encoding))[0].title == title
    assert encoding in read.warnings[0]


def test_a_named_encoding_is_obeyed(read):
    content = "title\nĀbols\n".encode("cp1257")
    assert read(content, encoding="cp1257")[0].title == "Ābols"
    with pytest.raises(BadInput, match="not utf-8"):
        read(content, encoding="utf-8")
    with pytest.raises(BadInput, match="not an encoding"):
        read(content, encoding="klingon")


def test_an_accent_on_the_last_line_decides_the_encoding(read):
    assert read(("title\n" + ("plain " * 200 + "\n") * 300 + "Café\n").encode("cp1252"))[-1].title == "Café"


def test_records_come_before_the_file_is_read_through(tmp_path):
    path = tmp_path / "long.ris"
    path.write_text(SAMPLES["ris"] * 1000, encoding="utf-8")
    with read_records(path) as reading:
        positions = [reading.position for _ in reading]
    assert positions[0] < reading.size / 10
    assert positions[-1] == reading.size


def test_a_derived_id_follows_the_work_and_not_the_day_of_export(read):
    def derived(title, note):
        return read(f"TY  - JOUR\nTI  - {title}\nN1  - {note}\nER  -\n")[0].source_id

    assert derived("One", "Exported in May") == derived("One", "Exported in June") == "80ee9f89f6bb6312"
    assert derived("Two", "Exported in May") != derived("One", "Exported in May")
