"""The library's MeSH: the built-in edition, NLM's files, and `load mesh`."""

import gzip
import zlib
from importlib.resources import files

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from florilegium.cli.load_mesh import app
from florilegium.library.mesh.descriptor import Descriptor
from florilegium.library.mesh.edition import BUILT_IN_FILE, Edition, built_in
from florilegium.library.mesh.lines import SortedLines
from florilegium.library.mesh.pack import Pack
from florilegium.library.mesh.reader import read_edition
from florilegium.model.errors import BadInput, NotFound
from support.gateway import ask
from support.thesaurus import descriptor_xml, mesh_xml

SEE_ALSO = """<SeeRelatedList><SeeRelatedDescriptor><DescriptorReferredTo><DescriptorUI>D900001</DescriptorUI>
<DescriptorName><String>Inks</String></DescriptorName></DescriptorReferredTo></SeeRelatedDescriptor></SeeRelatedList>
<AllowableQualifiersList><AllowableQualifier><QualifierReferredTo><QualifierName><String>history</String></QualifierName>
</QualifierReferredTo><Abbreviation>HI</Abbreviation></AllowableQualifier></AllowableQualifiersList>"""
XML = mesh_xml(
    descriptor_xml(900001, "Inks", ["J01"]),
    descriptor_xml(
        900002, "Sépia", ["J01.100"], [["Sépia", "Cuttle Brown"], ["Warm Umber"], ["Cool Bistre"]], SEE_ALSO
    ),
)
ASCII = """*NEWRECORD
MH = Inks
MN = J01
MS = Invented note 0.
UI = D900001

*NEWRECORD
MH = Sépia
AQ = HI
PRINT ENTRY = Cuttle Brown|T000|NON|EQV|abcd
ENTRY = Cool Bistre|T000|T001|NON|NRW|abbcd
ENTRY = Warm Umber|T000|NON|NRW|abcd
MN = J01.100
FX = Inks
MS = Invented
  note 0.
UI = D900002
"""


def edition_of(tmp_path, content):
    path = tmp_path / "mesh"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_edition(path)[0]


def opened(edition):
    return Edition(msgspec.msgpack.encode(edition))


def test_the_built_in_edition_is_whole_and_its_index_is_current():
    packed = msgspec.msgpack.decode((files("florilegium.library.mesh") / BUILT_IN_FILE).read_bytes(), type=Pack)
    assert packed.size == 30_764
    for block in packed.blocks[::40]:
        for record in msgspec.msgpack.decode(zlib.decompress(block), type=list[Descriptor]):
            assert [built_in().find(term).term for term in record.synonyms] == list(record.synonyms)
            assert built_in().find(record.heading).source_id == record.ui


@given(st.lists(st.text("ab é", max_size=5)), st.text("abé", min_size=1, max_size=2))
def test_sorted_lines_find_what_a_scan_finds(texts, prefix):
    lines = SortedLines(SortedLines.join(text.encode() for text in texts))
    assert lines.starting(prefix) == sorted(text.encode() for text in texts if text.startswith(prefix))
    assert lines.with_word(prefix) == sorted(text.encode() for text in texts if f" {prefix}" in f" {text}")


@pytest.mark.parametrize("text", [XML, ASCII], ids=["xml", "ascii"])
def test_every_form_of_a_file_reads_the_same(tmp_path, text):
    plain = edition_of(tmp_path, text)
    sepia = opened(plain).find("SEPIA")
    assert (sepia.term, sepia.source_id, sepia.scope_notes) == ("Sépia", "D900002", ("Invented note 0.",))
    assert [(label.term, bool(label.concept)) for label in sepia.use_for] == [
        ("Cuttle Brown", False),
        ("Cool Bistre", True),
        ("Warm Umber", True),
    ]
    assert [label.term for label in sepia.broader + sepia.related] == ["Inks", "Inks"]
    assert [(label.alternative, label.term) for label in sepia.allowable_qualifiers] == [("HI", "history")]
    forms = [text.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")]
    forms += [text.replace("é", "e\u0301"), ASCII.replace("J01\n", "J01\0\n") if text is ASCII else text]
    for form in [*forms, gzip.compress(text.encode()), text.replace("\n", "\r\n"), f"\n{text}\n\n"]:
        assert edition_of(tmp_path, form) == plain


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<!DOCTYPE html><html><body>Moved</body></html>", "HTML page"),
        ("", "empty"),
        ("term,id\nInks,1\n", "not MeSH"),
        (XML[:-30], "cut short"),
        (XML.removesuffix("</DescriptorRecordSet>\n"), "cut short"),
        (gzip.compress(XML.encode(), mtime=0)[:-20], "cut short"),
        (ASCII[:-4], "cut short"),
        (ASCII[:-40], "cut short"),
        (XML.replace("</DescriptorUI>", "</Other>", 1), "damaged"),
        (XML.replace('SYSTEM "descriptors.dtd"', '[<!ENTITY a "b">]'), "entities"),
        (mesh_xml(), "no descriptor"),
        ("<SupplementalRecordSet/>", "supplementary concepts"),
        ("*NEWRECORD\nRECTYPE = Q\nSH = history\n", "qualifiers"),
        (ASCII.replace("MH = Inks\n", ""), "Record 1 has no heading"),
        (ASCII.replace("J01.100", "J01,100"), r"Record 2 \(Sépia\) has the malformed tree number"),
        (ASCII + ASCII, "repeats the id D900001"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(BadInput, match=cause):
        edition_of(tmp_path, content)


def test_nlms_own_samples(shared):
    xml, ascii = (
        opened(read_edition(shared / "data/mesh/nlm-samples" / name)[0])
        for name in ("desc2016-sample.xml", "d-sample.bin")
    )
    assert (xml.size, ascii.size) == (43, 11)
    for entry in (xml.find("Calcimycin"), ascii.find("Calcimycin")):
        assert (entry.source_id, entry.creation_year) == ("D000001", 1974)
        assert "A23187" in entry.synonyms
        assert entry.scope_notes[0].endswith("systems.")
        assert ("AA", "analogs & derivatives") in [(one.alternative, one.term) for one in entry.allowable_qualifiers]
    assert [label.term for label in ascii.find("Malaria").related] == ["Antimalarials"]


async def test_a_load_is_seen_by_a_running_gateway_and_can_be_undone(make_gateway, library_settings, library, tmp_path):
    gateway = await make_gateway(library=library_settings)

    async def top():
        (mesh,) = (await ask(gateway, "{ thesauri { roots { term } } }"))["thesauri"]
        return mesh["roots"][0]["term"]

    first, second = edition_of(tmp_path, XML), edition_of(tmp_path, XML.replace("Inks", "Dyes"))
    assert await top() == "Body Regions"
    assert (await library.mesh.replace(first)).size == 30_764
    assert await library.mesh.replace(first) is None
    assert await top() == "Inks"
    data = await ask(gateway, '{ expandTerms(terms: ["warm umber", "sepia"]) { terms } }')
    assert [one["terms"][1:] for one in data["expandTerms"]] == [
        ["Sépia", "Cuttle Brown"],
        ["Cuttle Brown", "Cool Bistre", "Warm Umber"],
    ]
    await library.mesh.replace(second)
    assert await top() == "Dyes"
    for expected in ("Inks", "Body Regions"):
        await library.mesh.undo()
        assert await top() == expected
    with pytest.raises(NotFound):
        await library.mesh.undo()


def test_the_command_warns_of_a_small_edition_and_loses_nothing_to_a_bad_file(tmp_path):
    def load(*arguments):
        return CliRunner().invoke(app, [*map(str, arguments), "--data", str(tmp_path / "library")])

    (tmp_path / "good.xml").write_text(XML)
    (tmp_path / "cut.xml").write_text(XML[:-30])
    loaded = load(tmp_path / "good.xml")
    assert "Loaded 2 headings" in loaded.stdout
    assert "had 30,764 headings" in loaded.stderr
    assert "unchanged" in load(tmp_path / "cut.xml").exception.message
    assert "in use already" in load(tmp_path / "good.xml").stdout
    assert "built in" in load("--undo").stdout
    assert load().exit_code == 2
