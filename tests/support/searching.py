"""Running `search` in tests."""

from florilegium.search.storage import WalkStore
from support.gateway import ask

PAGE = "nodes { doi title year records { source sourceId } } pageInfo { hasNextPage endCursor }"
REPORTS = (
    "reports { source status code message totalCount totalIsExact sentQuery appliedQuery warnings stale milliseconds }"
)

# The arguments that choose a value of each facet.
CHOICES = {
    "sources": lambda value: {"sources": [value]},
    "years": lambda value: {"filter": {"yearFrom": value, "yearTo": value}},
    "types": lambda value: {"filter": {"types": [value]}},
    "journals": lambda value: {"filter": {"journal": value}},
    "keywords": lambda value: {"filter": {"keyword": value}},
}
FACETS = f"facets {{ countedOver complete {' '.join(name + ' { value count countIsExact }' for name in CHOICES)} }}"


def counts(page, facet):
    return {each["value"]: each["count"] for each in page["facets"][facet]}


def exactness(page, facet):
    return {each["value"]: each["countIsExact"] for each in page["facets"][facet]}


def operation(selection):
    return f"""query ($query: String! = "worm", $first: Int! = 20, $after: String, $sort: DocumentSort! = RELEVANCE,
      $filter: DocumentFilter, $sources: [String!], $operator: Operator! = AND, $expand: Expansion! = NONE) {{
      search(query: $query, first: $first, after: $after, sort: $sort, filter: $filter, sources: $sources,
        operator: $operator, expand: $expand) {{ {selection} }} }}"""


async def search(gateway, selection=f"{PAGE} {REPORTS} totalCount totalIsExact", **variables):
    return (await ask(gateway, operation(selection), **variables))["search"]


async def walk(gateway, sizes=(20,), before_page=lambda number: None, after=None, **variables):
    """The nodes of all pages. `sizes` gives `first` for each page, over and over."""
    nodes = []
    for number in range(1000):
        before_page(number)
        page = await search(gateway, PAGE, first=sizes[number % len(sizes)], after=after, **variables)
        nodes += page["nodes"]
        assert len(page["pageInfo"]["endCursor"] or "") <= 300
        if not page["pageInfo"]["hasNextPage"]:
            return nodes
        after = page["pageInfo"]["endCursor"]
    raise AssertionError("the pages never end")


def forget(gateway):
    """Lose the state of all walks, as a restart with an emptied store does."""
    gateway.walks = WalkStore(None, 60, 10**7)


def numbers(nodes):
    """Which of `shelves.paper`'s papers these are."""
    return [int(node["records"][0]["sourceId"]) for node in nodes]
