import pytest
from typer.testing import CliRunner

from florilegium.cli.load_chants import app
from support.chants import found, load, page
from support.gateway import ask

OLD_EXPORT = """siglum,folio,sequence,incipit,feast,office,genre,cantus_id,fulltext_standardized,fulltext_ms,node_id
XX-Vf 1,001r,1,Deus lucis,Messis,V,A,009901,Deus lucis auctor,Deus lucis autor,7
"""
NEW_EXPORT = """shelfmark,holding_institution,folio,sequence,incipit,feast,service,genre,cantus_id,fulltext_standardized,fulltext_ms,node_id
1,"Vallis, Abbey (XX-Vf)",001r,1,Deus lucis,Messis,V,A,009901,Deus lucis auctor,Deus lucis autor,7
"""  # noqa: E501
CORPUS_0_2 = {
    "chant.csv": "id,incipit,folio,sequence,feast_id,source_id,drupal_path\n"
    "chant_1,Deus lucis,001r,1.0,feast_1,source_1,http://cantus.uwaterloo.ca/chant/7/\n",
    "feast.csv": "id,name,description,feast_code\nfeast_1,Messis,Harvest,1080100.0\n",
    "source.csv": "id,title,century_id,drupal_path\nsource_1,Book,period_1,http://cantus.uwaterloo.ca/source/990011\n",
    "century.csv": "id,name,century\nperiod_1,14th century,14\n",
}
CORPUS_1_0 = """chantlink,incipit,siglum,folio,sequence,feast,srclink,full_text,melody,db
https://cantusdatabase.org/chant/7,Deus lucis,XX-Vf 1,001r,,Messis,https://cantusdatabase.org/source/990011,,1---g-h-k,CD
https://example.org/chant/7,Alia vox,XX-Mf 2,002r,,Messis,https://example.org/source/990011,,,EX
"""


@pytest.fixture
def write(tmp_path):
    def written(name, text, encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (OLD_EXPORT, "utf-8"),
        (NEW_EXPORT, "utf-8"),
        (OLD_EXPORT.replace(",", ";").replace("009901", "9901").replace(" ", "\xa0"), "utf-16"),
    ],
)
async def test_exports_old_and_new_give_the_same_chant(make_gateway, write, text, encoding):
    gateway, path = await make_gateway(), write("990011-XX-Vf 1.csv", text, encoding)
    assert await load(gateway, path) == ({"added": 1}, [])
    assert await load(gateway, path) == ({"unchanged": 1}, [])
    select = "nodes { sourceId cantusId fullTextManuscript office { name } manuscript { sourceId siglum } }"
    assert (await page(gateway, "auctor", select))["nodes"] == [
        {
            "sourceId": "7",
            "cantusId": "009901",
            "fullTextManuscript": "Deus lucis autor",
            "office": {"name": "V"},
            "manuscript": {"sourceId": "990011", "siglum": "XX-Vf 1"},
        }
    ]


@pytest.mark.parametrize("names", [list(CORPUS_0_2), list(CORPUS_0_2)[::-1]])
async def test_a_corpus_links_up_in_any_order(make_gateway, write, names):
    gateway = await make_gateway()
    await load(gateway, *(write(name, CORPUS_0_2[name]) for name in names))
    select = "nodes { sourceId sequence feast { name feastCode } manuscript { century { name } } }"
    assert (await page(gateway, None, select, filter={"manuscriptId": "990011"}))["nodes"] == [
        {
            "sourceId": "7",
            "sequence": 1,
            "feast": {"name": "Messis", "feastCode": "01080100"},
            "manuscript": {"century": {"name": "14th century"}},
        }
    ]


async def test_files_about_one_chant_add_up(make_gateway, library_settings, write):
    gateway = await make_gateway(library=library_settings)
    await load(gateway, write("export.csv", OLD_EXPORT))
    by_name = (await page(gateway, None, "nodes { feast { id } }"))["nodes"][0]["feast"]["id"]
    assert await load(gateway, write("chants.csv", CORPUS_1_0)) == ({"added": 1, "updated": 1}, [])
    await load(gateway, write("feasts.csv", "id,name,feast_code\n21,Messis,\n"))
    assert await found(gateway, "auctor sequence:1 volpiano:ghk", manuscriptId="990011", feastId="21") == [7]
    assert (await page(gateway, filter={"feastId": by_name}))["totalCount"] == 2
    totals = await ask(gateway, "{ feasts { totalCount } manuscripts { totalCount } }")
    assert totals == {"feasts": {"totalCount": 1}, "manuscripts": {"totalCount": 2}}


async def test_a_corrected_text_replaces_the_old_in_the_index(make_gateway, library_settings, write):
    gateway = await make_gateway(library=library_settings)
    await load(gateway, write("a.csv", "id,incipit,volpiano\n1,Vetus,1-ghk\n"))
    await load(gateway, write("a.csv", "id,incipit,volpiano\n1,Nova,1-def\n"))
    assert [await found(gateway, query) for query in ("vetus", "volpiano:ghk", "nova volpiano:def")] == [[], [], [1]]


async def test_rows_without_ids_are_not_doubled(make_gateway, write):
    gateway, path = await make_gateway(), write("a.csv", "siglum,folio,sequence,incipit\nX,1r,1,Una\nX,1r,,Altera\n")
    assert [await load(gateway, path) for _ in range(2)] == [({"added": 2}, []), ({"unchanged": 2}, [])]


def test_bad_rows_are_reported_by_line_and_the_rest_go_in(tmp_path, write):
    path = write("a.csv", 'id,incipit,sequence\n1,"Two\nlines",1\n2,Shifted,1,extra\n3,Kept,third\n,,4\n')
    result = CliRunner().invoke(app, [str(path), "--data", str(tmp_path)])
    assert result.exit_code == 3
    assert [line.split(": ")[0].rpartition(" ")[2] for line in result.stderr.splitlines()] == ["4", "5", "6"]
    assert "2 added, 2 left out" in result.stdout


@pytest.mark.parametrize(("text", "told"), [("id,name\n1,Vallis\n", "its file's name"), ("hello\n", "no header row")])
def test_a_file_of_something_else_is_refused(tmp_path, write, text, told):
    result = CliRunner().invoke(app, [str(write("a.csv", text)), "--data", str(tmp_path)])
    assert (result.exit_code, told in result.stderr) == (1, True)


async def test_samples_are_marked_and_leave_without_a_trace(make_gateway, library_settings, write):
    gateway = await make_gateway(library=library_settings | {"samples": True})
    tune = {"melody": {"volpiano": "d-f-g-h-g-f-e", "transposed": True, "atStart": True}}
    assert (await page(gateway, None, "nodes { sample }", filter=tune))["nodes"] == [{"sample": True}] * 2
    await load(gateway, write("export.csv", OLD_EXPORT))
    await gateway.library.chants.set_samples(False)
    left = (await ask(gateway, "{ cantusSearch { nodes { __typename sample } } }"))["cantusSearch"]["nodes"]
    assert left == [
        {"__typename": name, "sample": False} for name in ("Manuscript", "Feast", "Genre", "Office", "Chant")
    ]
    assert await found(gateway, "lucis") == [7]


async def test_the_real_inventories(make_gateway, shared):
    gateway = await make_gateway()
    assert (await load(gateway, *sorted((shared / "data/cantus").glob("*.csv"))))[1] == []
    assert (await page(gateway))["totalCount"] == 8356
    assert len(await found(gateway, manuscriptId="123614", folio="042r")) == 6
    by_id = await found(gateway, manuscriptId="123659", feastId="2378", genreId="122")
    assert (len(by_id), await found(gateway, "source:Ljubljana feast:Jacobi genre:antiphon")) == (22, by_id)


def test_a_markdown_fence_and_a_row_of_totals_are_no_chants(write, tmp_path):
    path = write("pasted.csv", "```\nid,incipit,sequence\n7,Deus lucis,1\nTotal,,1\n```\n")
    result = CliRunner().invoke(app, [str(path), "--data", str(tmp_path / "library")])
    assert "1 added, 1 left out." in result.stdout and "line 4" in result.stderr
