"""The adapter and its dataloaders, over the stand-in."""

import asyncio

import pytest

from florilegium.model.errors import SourceError
from florilegium.model.ids import encode_id
from florilegium.resolvers.thesaurus import keyword_entry
from support.gateway import ask, refusal
from support.thesaurus import asked, expanded, remote


@pytest.fixture
async def gateway(make_gateway, sandbox):
    return await make_gateway(sources=remote(sandbox))


async def test_a_configured_thesaurus_is_the_default_and_mesh_stays(gateway):
    data = await ask(
        gateway,
        """{ thesauri { name source } some: thesauri(databases: ["medlineprof", "embase"]) { name }
             own: thesauri(databases: ["library"]) { name }
             default: thesaurusEntry(term: "Blood") { thesaurus }
             bySource: thesaurusEntry(term: "Blood", thesaurus: "thesaurus") { thesaurus }
             mesh: thesaurusEntry(term: "Blood", thesaurus: "mesh") { thesaurus } }""",
    )
    assert data["thesauri"] == [
        {"name": "medline2018_en", "source": "thesaurus"},
        {"name": "mesh", "source": "library"},
    ]
    assert (data["some"], data["own"]) == ([{"name": "medline2018_en"}], [{"name": "mesh"}])
    assert [data[key]["thesaurus"] for key in ("default", "bySource", "mesh")] == [*["medline2018_en"] * 2, "mesh"]


@pytest.mark.parametrize(
    "term", ["HIV/AIDS", "What If? Analysis", "C# (Programming Language)", "Colitis, Ulcerative", "Sjögren's Syndrome"]
)
async def test_any_character_may_stand_in_a_term(gateway, term):
    operation = "query($t: String!) { thesaurusEntry(term: $t) { term } thesaurusEntries(query: $t) { totalCount } }"
    assert await ask(gateway, operation, t=term) == {
        "thesaurusEntry": {"term": term},
        "thesaurusEntries": {"totalCount": 1},
    }


async def test_what_the_parent_holds_costs_no_call(gateway, sandbox):
    data = await ask(
        gateway,
        """{ thesaurusEntry(term: "Blood") { narrower { id term __typename } broader { ...name } related { term }
               preferred { scopeNotes } allowableQualifiers { term alternative } labels { term relation treeNumber } } }
           fragment name on ThesaurusEntry { term synonyms @skip(if: true) }""",
    )
    assert {"term": "Plasma", "relation": "NARROWER", "treeNumber": "A.15.145"} in data["thesaurusEntry"]["labels"]
    assert asked(sandbox) == ["term/Blood"]


async def test_each_term_costs_one_call_and_a_tree_is_walked_by_levels(gateway, sandbox):
    await ask(
        gateway,
        """{ a: thesaurusEntry(term: "Blood") { narrower { narrower { synonyms } broader { term } } }
             b: thesaurusEntry(term: "Blood") { narrower { treeNumbers } }
             c: thesaurusEntry(term: "Nothing") { term } d: thesaurusEntry(term: "Nothing") { term } }""",
    )
    terms = [call.removeprefix("term/") for call in asked(sandbox)]
    assert [sorted(terms[:2]), sorted(terms[2:6]), sorted(terms[6:])] == [
        ["Blood", "Nothing"],
        ["Blood Cells", "Fetal Blood", "Plasma", "Serum"],
        ["Erythrocytes", "Leukocytes"],
    ]


async def test_search_results_are_not_fetched_again(gateway, sandbox):
    await ask(gateway, '{ thesaurusEntries(query: "dynamin") { nodes { preferred { synonyms } narrower { notes } } } }')
    assert asked(sandbox) == ["beginswith/dynamin"]


async def test_calls_in_flight_are_bounded(make_gateway, sandbox):
    gateway = await make_gateway(sources=remote(sandbox, max_concurrency=2))
    sandbox.fault("thesaurus", "slow", seconds=0.03)
    await ask(gateway, '{ thesaurusEntry(term: "Blood") { narrower { synonyms } } }')
    assert sandbox.calls("thesaurus").peak == 2


async def test_keywords_find_their_entries_in_one_call_each(gateway, sandbox):
    context = gateway.context()
    keywords = ["*Blood/drug effects", "Blood", "HIV/AIDS", "cystic fibrosis", "Unheard Of", " "]
    found = await asyncio.gather(*(keyword_entry(context, keyword) for keyword in keywords))
    assert [entry and entry.term for entry in found] == ["Blood", "Blood", "HIV/AIDS", "Cystic Fibrosis", None, None]
    assert len(asked(sandbox)) == 4


async def test_a_label_into_a_thesaurus_that_is_not_served_keeps_its_term(gateway):
    data = await ask(gateway, '{ thesaurusEntry(term: "Dynamins") { allowableQualifiers { entry { term notes } } } }')
    assert data["thesaurusEntry"]["allowableQualifiers"] == [{"entry": {"term": "metabolism", "notes": []}}]


async def test_an_id_outlives_its_years_thesaurus(gateway):
    old = encode_id("ThesaurusEntry", "thesaurus", "medline2017_en\x1fBlood")
    data = await ask(gateway, "query($id: ID!) { node(id: $id) { ... on ThesaurusEntry { thesaurus } } }", id=old)
    assert data["node"] == {"thesaurus": "medline2018_en"}


async def test_a_wrong_token_is_reported_and_spares_the_other_thesauri(make_gateway, sandbox):
    gateway = await make_gateway(sources=remote(sandbox, token="not-the-token"))
    error = await refusal(gateway, '{ thesaurusEntry(term: "Blood") { term } }')
    assert error["extensions"]["code"] == "SOURCE_REJECTED"
    assert "not-the-token" not in error["message"]
    response = await gateway.execute(
        '{ thesauri { name } thesaurusEntries(query: "b") { totalCount } expandTerms(terms: ["blood"]) { terms } }'
    )
    assert response["data"] == {
        "thesauri": [{"name": "mesh"}],
        "thesaurusEntries": {"totalCount": None},
        "expandTerms": [{"terms": ["blood"]}],
    }
    assert sorted(error["path"][0] for error in response["errors"]) == sorted(response["data"])


async def test_a_failed_entry_is_reported_and_spares_its_siblings(make_gateway, sandbox):
    gateway = await make_gateway(sources=remote(sandbox, thesaurus="medline2018_en", max_concurrency=1))
    sandbox.fault("thesaurus", "server_error", after=1, times=1)
    response = await gateway.execute('{ thesaurusEntry(term: "Blood") { narrower { term sourceId } } }')
    children = response["data"]["thesaurusEntry"]["narrower"]
    assert [bool(child["sourceId"]) for child in children] == [False, True, True, True]
    assert [error["path"] for error in response["errors"]] == [["thesaurusEntry", "narrower"]]


async def test_a_name_finds_its_source_among_several(make_gateway, sandbox):
    sources = {"first": remote(sandbox, databases=["embase"])["thesaurus"], "second": remote(sandbox)["thesaurus"]}
    gateway = await make_gateway(sources=sources)
    data = await ask(gateway, '{ thesaurusEntry(term: "Blood", thesaurus: "medline2018_en") { source } }')
    assert data["thesaurusEntry"] == {"source": "second"}


@pytest.mark.parametrize("fault", ["server_error", "hung"])
async def test_a_failing_thesaurus_leaves_the_query_as_it_was(make_gateway, sandbox, fault):
    gateway = await make_gateway(sources=remote(sandbox, timeout=0.1))
    sandbox.fault("thesaurus", fault)
    query = await expanded(gateway, "cystic fibrosis")
    assert (query.tree(50), query.expansions([50])) == (query.original, [])
    assert "not expanded" in query.warnings(50)[0]


async def test_a_question_costs_fewer_calls_than_it_has_words(gateway, sandbox):
    query = await expanded(
        gateway, "What is the effect of sodium pump genes on guillain-barré syndrome?", operator="OR"
    )
    assert [one.entry.term for one in query.expansions([])] == ["Na+/K+ ATPase", "Guillain-Barré Syndrome"]
    assert len(asked(sandbox)) <= 9


async def test_all_of_mesh_from_afar(make_gateway, real_sandbox):
    gateway = await make_gateway(sources=remote(real_sandbox))
    data = await ask(gateway, '{ thesaurusEntries(query: "blood", first: 250) { nodes { id } } }')
    assert len({node["id"] for node in data["thesaurusEntries"]["nodes"]}) == 250
    assert len(asked(real_sandbox)) == 2

    query = await expanded(gateway, "who will lead the heart attack and cell division of the heart")
    assert [one.entry.term for one in query.expansions([])] == ["Myocardial Infarction", "Cell Division", "Heart"]

    real_sandbox.reset()
    (neoplasms,) = (await expanded(gateway, "cancer", "NARROWER")).expansions([])
    assert (len(neoplasms.terms), neoplasms.truncated) == (200, True)
    assert len(asked(real_sandbox)) == len(set(asked(real_sandbox))) < 200


@pytest.mark.parametrize("route", ["beginswith", "contains", "term"])
@pytest.mark.parametrize("status", [404, 500])
async def test_check_tries_each_route_that_a_search_needs(make_gateway, sandbox, route, status):
    gateway = await make_gateway(sources=remote(sandbox, cache_ttl=0, retries=0))
    check = gateway.sources.named("thesaurus").roles.check
    assert await check() == "thesauri: medline2018_en"
    sandbox.fault("thesaurus", "server_error", status=status, when=f"/{route}/")
    with pytest.raises(SourceError):
        await check()
