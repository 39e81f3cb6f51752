import pytest

from florilegium.model.records import Person
from support.gateway import ask
from support.searching import PAGE, forget, search
from support.shelves import Shelf, paper, shelved

EXCEEDED = {"code": "LIMIT_EXCEEDED", "limit": "memory_bytes"}


@pytest.fixture
async def gateway(make_gateway):
    records = (paper(n, abstract="worm " * 400, authors=(Person("A"),) * 10) for n in range(500))
    return shelved(await make_gateway(limits={"memory_bytes": 4_000_000}), a=Shelf(records))


def page(first, selection="nodes { abstract }"):
    return f'search(query: "*", first: {first}) {{ {selection} }}'


async def test_a_page_that_fits_is_served(gateway):
    assert len((await ask(gateway, f"{{ {page(100)} }}"))["search"]["nodes"]) == 100


@pytest.mark.parametrize(
    "selection",
    [
        page(500),
        " ".join(f"a{n}: {page(100)}" for n in range(5)),
        page(100, "nodes { " + " ".join(f"a{n}: abstract" for n in range(20)) + " }"),
        page(100, "nodes { authors { " + "a" * 2000 + ": name } }"),
        'search(query: "worm", first: 50) { edges { abstractSegments { text } } }',
    ],
    ids=["large page", "aliased pages", "aliased fields", "long alias", "highlights"],
)
async def test_an_operation_past_the_limit_gets_one_error(gateway, selection):
    response = await gateway.execute(f"{{ {selection} }}")
    assert (response["data"], [error["extensions"] for error in response["errors"]]) == (None, [EXCEEDED])


async def test_calls_that_are_still_waiting_are_dropped(gateway):
    gateway = shelved(
        gateway, slow=Shelf([paper(1)], delay=600, timeout=600), a=gateway.sources.named("a").roles.documents
    )
    assert (await gateway.execute(f"{{ {page(500)} }}"))["errors"][0]["extensions"] == EXCEEDED


async def test_a_subscription_past_the_limit_ends_with_the_error(gateway):
    operation = 'subscription { searchUpdates(query: "*", first: 500) { merged { nodes { abstract } } } }'
    (response,) = [each async for each in gateway.stream(operation)]
    assert response["errors"][0]["extensions"] == EXCEEDED


async def test_a_rebuild_holds_only_a_step_at_a_time(gateway):
    after = None
    for _ in range(4):
        after = (await search(gateway, PAGE, query="*", first=110, after=after))["pageInfo"]["endCursor"]
    forget(gateway)
    assert len((await search(gateway, PAGE, query="*", after=after))["nodes"]) == 20
