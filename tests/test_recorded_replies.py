"""Every recorded Crossref and Europe PMC record, through a gateway. The expected values come from the replies alone."""

import gzip
import html
import json
import re
import unicodedata
from urllib.parse import parse_qs, urlsplit

from support.answering import answering
from support.environment import SHARED, need
from support.gateway import ask

RECORDED = SHARED / "data" / "recorded"
SEARCH = """query($source: String!, $after: String) {
  search(query: "*", sources: [$source], first: 500, after: $after) {
    nodes { records { sourceId title abstract authors { family } year journal volume doi pmid pmcid type retracted
                      notices { kind doi pmid } noticeFor { kind doi pmid } } }
    pageInfo { hasNextPage endCursor } reports { status warnings }
  }
}"""
TAG = re.compile(r"</?[a-z][\w:-]*(?: [^<>]*)?/?>")


def recorded(name):
    need((RECORDED / name).exists(), "the shared recorded replies")
    with gzip.open(RECORDED / name) as lines:
        return [json.loads(line) for line in lines]


def listed(value):
    return value if isinstance(value, list) else [] if value is None else [value]


def letters(markup):
    """The letters and digits outside tags, which cleaning must neither lose nor add to."""
    text = TAG.sub("", html.unescape(html.unescape(markup or "")))
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text)))


def assert_clean(text):
    assert not text or not re.search(r"</\w|&#?\w+;|  |^\s|\s$|[\x00-\x09\x0b-\x1f]", text), text


async def served(make_gateway, kind, answer):
    async with answering(answer) as url:
        source = {"kind": kind, "url": url, "rate_limit": 1000, "timeout": 60}
        gateway = await make_gateway(sources={kind: source}, limits={"cost": 10_000_000})
        records, after = {}, None
        while True:
            page = (await ask(gateway, SEARCH, source=kind, after=after))["search"]
            assert page["reports"][0]["status"] == "OK"
            records |= {record["sourceId"]: record for node in page["nodes"] for record in node["records"]}
            if not page["pageInfo"]["hasNextPage"]:
                return records
            after = page["pageInfo"]["endCursor"]


async def test_crossref(make_gateway):
    works = recorded("crossref.jsonl.gz")

    def answer(target, _):
        asked = {name: value for name, [value] in parse_qs(urlsplit(target).query).items()}
        start, selected = int(asked.get("offset", 0)), asked["select"].split(",")
        page = [{name: work[name] for name in selected if name in work} for work in works[start:][: int(asked["rows"])]]
        return 200, json.dumps({"message": {"total-results": len(works), "items": page}})

    records = await served(make_gateway, "crossref", answer)
    assert records.keys() == {work["DOI"].lower() for work in works}
    for work in works:
        record = records[work["DOI"].lower()]
        for field in ("title", "abstract", "journal"):
            assert_clean(record[field])
        assert letters(record["title"]).startswith(letters(next(iter(listed(work.get("title"))), "")))
        assert letters(work.get("abstract")).endswith(letters(record["abstract"]))
        assert len(letters(work.get("abstract"))) - len(letters(record["abstract"])) <= len("abstract")
        years = [work[key]["date-parts"][0][0] for key in ("issued", "approved") if key in work]
        assert record["year"] == next(filter(None, years), None)
        families = [letters(each["family"]) for each in work.get("author", ()) if "family" in each]
        assert [letters(each["family"]) for each in record["authors"] if each["family"]] == families
        corrected = [each["DOI"] for each in work.get("update-to", ()) if each["DOI"] != work["DOI"]]
        assert [each["doi"] for each in record["noticeFor"]] == corrected
        assert record["type"] == "ERRATUM" or not corrected
        corrections = {each["DOI"] for each in work.get("updated-by", ()) if each["type"] == "correction"}
        assert corrections <= {each["doi"] for each in record["notices"]}
        if len(listed(work.get("container-title"))) == 2:
            assert not re.search(r"Series|Briefs|Schriften|^SPIE|^Progress|^Contemporary|^Innov", record["journal"])
    titles = " | ".join(record["title"] or "" for record in records.values())
    assert "between Chlamydia Infection" in titles and "Al2O3" in titles


async def test_europe_pmc(make_gateway):
    results = recorded("europepmc.jsonl.gz")

    def answer(target, _):
        asked = {name: value for name, [value] in parse_qs(urlsplit(target).query).items()}
        start = int(asked["cursorMark"].replace("*", "0"))
        end = start + int(asked["pageSize"])
        body = {"hitCount": len(results), "nextCursorMark": str(end), "resultList": {"result": results[start:end]}}
        return 200, json.dumps(body)

    records = await served(make_gateway, "europepmc", answer)
    assert len(records) == len({(result["source"], result["id"]) for result in results})
    for result in results:
        record = records[f"{result['source']}:{result['id']}"]
        for field in ("title", "abstract", "journal"):
            assert_clean(record[field])
        assert letters(record["title"]) == letters(result["title"])
        assert letters(result.get("abstractText")).endswith(letters(record["abstract"]))
        assert bool(record["abstract"]) == bool(result.get("abstractText"))
        expected = (int(result["pubYear"]), result.get("pmid"), result.get("pmcid"), result.get("doi", "").lower())
        assert (record["year"], record["pmid"], record["pmcid"], record["doi"] or "") == expected
        assert len(record["authors"]) == len(listed((result.get("authorList") or {}).get("author")))
        assert record["retracted"] == (result["id"] == "42550576")
        links = listed(result.get("commentCorrectionList", {}).get("commentCorrection"))
        for field, types in (("notices", ("Erratum in", "Retraction in")), ("noticeFor", ("Erratum for",))):
            assert [each["pmid"] for each in record[field]] == [each["id"] for each in links if each["type"] in types]
