"""Year orders on an index that was not made with the default sort keys."""

import re
from xml.sax.saxutils import escape

import pytest

from support.answering import answering
from support.gateway import ask

YEARS = [1950 + number * 7 % 60 for number in range(60)]
PAGE = """query($after: String) { search(query: "x", sources: ["s"], sort: NEWEST, first: 7, after: $after) {
  nodes { year } pageInfo { endCursor } reports { status warnings } } }"""


def index(sorting, counts):
    def answer(target, body):
        count, start = (int(re.search(rf"<{name}>(\d+)", body)[1]) for name in ("numberOfRecords", "startIndex"))
        counts.append(count)
        years = sorting(YEARS) if "sortKey" in body else YEARS
        records = "".join(
            f'<record score="1" id="id:{year}"><field name="dateTime">{year}</field></record>'
            for year in (years or ())[start : start + count]
        )
        result = f'<response><documentresult hitCount="{len(YEARS)}">{records}</documentresult></response>'
        result = f"<responsecollection>{result}</responsecollection>" if years else "<error>no such field</error>"
        return 200, f"<Envelope><Body><aResponse><aReturn>{escape(result)}</aReturn></aResponse></Body></Envelope>"

    return answering(answer)


@pytest.mark.parametrize(
    ("sorting", "works"),
    [(lambda years: sorted(years, reverse=True), True), (sorted, False), (list, False), (lambda years: None, False)],
    ids=["works", "runs backwards", "is ignored", "is refused"],
)
async def test_the_order_is_right_whatever_becomes_of_a_guessed_key(make_gateway, sorting, works):
    counts, years, after = [], [], None
    async with index(sorting, counts) as url:
        gateway = await make_gateway(sources={"s": {"kind": "summa", "url": url, "cache_ttl": 0}})
        for _ in range(3):
            found = (await ask(gateway, PAGE, after=after))["search"]
            assert found["reports"] == [{"status": "OK", "warnings": []}]
            years += [node["year"] for node in found["nodes"]]
            after = found["pageInfo"]["endCursor"]
    assert years == list(range(2009, 1988, -1))
    # With a key that works, a later page needs only part of the list. Otherwise all of it must be read and sorted.
    assert (counts[-1] < len(YEARS)) is works
