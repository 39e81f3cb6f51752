"""Every source of documents gives the same answers, or says in its report why it does not."""

from contextlib import ExitStack

import pytest
import pytest_asyncio

from florilegium.model.records import Person, Record
from florilegium.sandbox import Sandbox
from florilegium.sandbox.registry import STAND_INS
from florilegium.server.config import parse_config
from florilegium.server.gateway import open_gateway
from support.gateway import ask
from support.indexes import searched
from support.library import store

pytestmark = pytest.mark.asyncio(loop_scope="module")

FILLERS = list(range(100, 123))
ROWS = [
    (1, "Actin guides the axon", "Okonedo", "Invented Reports", 2001),
    (2, "Axon growth needs kinesin & tubulin", "Lindqvist", "Invented Letters", 2008),
    (3, "Kinesin walks past actin", "Okonedo", "Invented Letters", 2015),
    (4, "Myosin in the Müller cell", "Quiroga", "Sample Annals", 2020),
    *((n, f"Zebrafish census of pond {n}", f"Name{n}", "Sample Annals", 1990 + n * 7 % 23) for n in FILLERS),
]
PAPERS = [
    {"doi": f"10.5555/contract.{n}", "title": title, "authors": [{"family": family, "given": "Amara"}], "month": 5}
    | {"journal": journal, "year": year, "abstract": f"{title}, we found."}
    for n, title, family, journal, year in ROWS
]
SETTINGS = {"importer": {"query_template": "TS=({query})"}}
# Every source answers these.
PLAIN = {
    "actin": [1, 3],
    "AXON": [1, 2],
    "actin axon": [1],
    "myosin OR tubulin": [2, 4],
    "kinesin NOT actin": [2],
    "(myosin OR kinesin) AND (actin OR cell)": [3, 4],
    '"axon growth"': [2],
    '"growth axon"': [],
    "actin year:2010..": [3],
    "kinesin year:2008": [2],
    "kinesin author:Okonedo": [3],
    'actin author:"Okonedo A"': [1, 3],
    'axon journal:"Invented Letters"': [2],
    "title:myosin": [4],
    "unheard": [],
}
# A source may skip these, or give another result with the warning that explains it.
HARD = {
    "kines*": [2, 3],
    "actin kines*": [3],
    "Müller": [4],
    "-zebrafish": [1, 2, 3, 4],
    "myosin OR year:2015": [3, 4],
    "actin -author:Lindqvist -year:2001": [3],
    "axon journal:letters": [2],
    "10.5555/contract.1": [1],
    "*": [1, 2, 3, 4, *FILLERS],
}
# The warning that explains why a query finds records that do not match it, and the one for matches that are missing.
KEPT = (
    "It cannot apply `{}`, and its records hold too little text for the gateway to tell. "
    "Records that may not match were kept."
)
TOO_MANY = {"myosin OR year:2015": KEPT.format("myosin OR year:2015"), "-zebrafish": KEPT.format("NOT zebrafish")}
TOO_FEW = {"axon journal:letters": "It may know a journal only by its whole title or abbreviation."}


@pytest_asyncio.fixture(
    scope="module", loop_scope="module", params=["library", *(name for name in STAND_INS if STAND_INS[name].papers)]
)
async def gateway(request, tmp_path_factory):
    tables = {"library": {"data": tmp_path_factory.mktemp("library")}}
    with ExitStack() as stack:
        if request.param != "library":
            sandbox = stack.enter_context(Sandbox(papers=PAPERS, only=request.param))
            tables["sources"] = {
                name: table | SETTINGS.get(name, {}) | {"timeout": 60} for name, table in sandbox.sources().items()
            }
        async with open_gateway(parse_config(tables), serving=False) as opened:
            if request.param == "library":
                await store(opened.library, *map(as_record, PAPERS))
            yield opened


def as_record(paper):
    authors = tuple(Person(f"{each['given']} {each['family']}", **each) for each in paper["authors"])
    fields = {name: paper[name] for name in ("title", "abstract", "year", "journal", "doi")}
    return Record("library", paper["doi"], authors=authors, **fields)


def numbers(found):
    return [int(node["doi"].rpartition(".")[2]) for node in found["nodes"]]


async def test_plain_queries_find_what_they_mean(gateway):
    assert {query: sorted(numbers((await searched(gateway, query))[0])) for query in PLAIN} == PLAIN


async def test_no_part_of_a_query_is_dropped_in_silence(gateway):
    for query, meant in HARD.items():
        found, report = await searched(gateway, query, arguments="first: 50")
        if report["status"] == "SKIPPED":
            assert report["message"], query
        else:
            assert report["status"] == "OK", (query, report)
            got, warnings = sorted(numbers(found)), " ".join(report["warnings"])
            assert len(got) == len(set(got)), query
            if set(got) - set(meant):
                assert query in TOO_MANY and TOO_MANY[query] in warnings, (query, got, warnings)
            if set(meant) - set(got):
                assert query in TOO_FEW and TOO_FEW[query] in warnings, (query, got, warnings)


async def test_syntax_in_a_phrase_stays_text(gateway):
    for text in ("actin OR myosin", "actin) OR (myosin", "actin\\", "myosin&query=actin", "actin</query>"):
        found, report = await searched(gateway, f'"unheard {text}"')
        assert (found["nodes"], report["status"]) == ([], "OK"), text


@pytest.mark.parametrize("sort", ["RELEVANCE", "NEWEST", "OLDEST"])
async def test_pages_of_any_size_reach_the_end(gateway, sort):
    nodes, after = [], "null"
    for first in (7, 1, 9, 8):
        select = "nodes { doi year } pageInfo { hasNextPage endCursor }"
        found, _ = await searched(gateway, "zebrafish", select, f"first: {first}, sort: {sort}, after: {after}")
        nodes, after = nodes + found["nodes"], f'"{found["pageInfo"]["endCursor"]}"'
        assert found["pageInfo"]["hasNextPage"] == (len(nodes) < len(FILLERS))
    assert sorted(numbers({"nodes": nodes})) == FILLERS
    years = [node["year"] for node in nodes]
    assert sort == "RELEVANCE" or years == sorted(years, reverse=sort == "NEWEST")


async def test_matches_are_counted(gateway):
    found, report = await searched(gateway, "zebrafish", "totalCount", "first: 2")
    assert (found["totalCount"], report["totalCount"]) == (len(FILLERS), len(FILLERS))


async def test_a_record_is_whole_and_found_again(gateway):
    fields = "id doi title year journal abstract authors { name }"
    (node,) = (await searched(gateway, "tubulin", f"nodes {{ {fields} }}"))[0]["nodes"]
    paper = PAPERS[1]
    assert [node[name] for name in ("doi", "title", "year")] == [paper[name] for name in ("doi", "title", "year")]
    assert "Lindqvist" in node["authors"][0]["name"]
    again = await ask(
        gateway,
        f"""query($id: ID!) {{ a: document(id: $id) {{ {fields} }} b: document(doi: "10.5555/CONTRACT.2") {{ {fields} }}
            none: document(doi: "10.5555/contract") {{ id }} }}""",
        id=node["id"],
    )
    assert again == {"a": node, "b": node, "none": None}
