import html
from xml.etree.ElementTree import ParseError, fromstring

import pytest
from hypothesis import given
from hypothesis import strategies as st

from florilegium.sandbox.lucene import QueryError
from florilegium.sandbox.papers import Corpus
from florilegium.sandbox.summa.engine import Engine
from florilegium.sandbox.summa.records import Options, record_id

NAMESPACE = "http://statsbiblioteket.dk/summa/search"
ARGUMENTS = "<query>dauer</query><numberOfRecords>1</numberOfRecords><startIndex>0</startIndex>"
ENVELOPE = (
    '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>'
    f'<simpleSearch xmlns="{NAMESPACE}">{ARGUMENTS}</simpleSearch></s:Body></s:Envelope>'
)
ENGINE = Engine(Corpus())


@pytest.fixture
def search(sandbox, plain_client):
    def get(query, count=50, start=0, **order):
        method = "simpleSearchSorted" if order else "simpleSearch"
        params = {"method": method, "query": query, "numberOfRecords": count, "startIndex": start, **order}
        body = fromstring(plain_client.get(sandbox.url("summa"), params=params).content)[0][0]
        return body if body.tag.endswith("Fault") else fromstring(body[0].text)

    return get


def numbers(result):
    return [int(record.get("id")) + 1 for record in result.iter("record")]


def test_a_client_made_from_the_real_wsdl(shared, sandbox):
    import zeep

    client = zeep.Client(str(shared / "data/summa/SearchWS.wsdl"))
    client.transport.session.trust_env = False
    service = client.create_service(next(iter(client.wsdl.bindings)), sandbox.url("summa"))
    assert numbers(fromstring(service.simpleSearch("dauer", 5, 0))) == [5]
    assert numbers(fromstring(service.simpleSearchSorted("*", 1, 0, "sort_year_asc", False))) == [17]
    assert fromstring(service.getField(record_id(4), "main_titel")).text.startswith("Dauer entry")
    client.transport.session.close()


@pytest.mark.parametrize(
    ("content", "headers", "code"),
    [
        (ENVELOPE, {}, "Client.NoSOAPAction"),
        (ENVELOPE.replace("schemas.xmlsoap.org/soap/envelope/", "www.w3.org/2003/05/soap-envelope"), None, "Mismatch"),
        (ENVELOPE.replace(NAMESPACE, "urn:other"), None, "Client"),
        (ENVELOPE.replace("<query>", '<query xmlns="">'), None, "userException"),
        (ENVELOPE.replace(">1<", ">2147483648<"), None, "userException"),
        (ENVELOPE.replace("dauer", "a & b"), None, "userException"),
        ("<!DOCTYPE a>" + ENVELOPE, None, "userException"),
    ],
    ids=["no action", "SOAP 1.2", "namespace", "unqualified", "too large", "ill-formed", "DTD"],
)
def test_bad_envelopes_get_a_fault(sandbox, plain_client, content, headers, code):
    headers = {"SOAPAction": '""'} if headers is None else headers
    reply = plain_client.post(sandbox.url("summa"), content=content, headers=headers)
    assert reply.status_code == 500
    assert fromstring(reply.content).findtext(".//faultcode").endswith(code)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("neutron dynamin", [35]),
        ("(dauer OR sweat) -infants", [5]),
        ("dauer OR sweat infants", [16, 17]),
        ('"heavy water"', [33]),
        ('"water heavy"', []),
        ('"polymer heavy"~2', [33]),
        ("title:mucovisc*", [19]),
        ("tokomak~1", [37]),
        ("year:[1978 TO 1988}", [17, 28]),
        ("author:müller AND β\\-catenin", [23]),
        ("NOT dauer", []),
        ("nowhere:dauer", []),
        ("<:explain:>dauer", [5]),
        (f'recordID:"{record_id(6)}"', [7]),
    ],
)
def test_queries(search, query, expected):
    assert sorted(numbers(search(query))) == expected


@pytest.mark.parametrize("query", ["(a", '"a', "a AND", "*ase", "a/b", "a:b:c", "a]", "a\\", "(" * 999])
def test_bad_syntax_is_a_normal_reply(search, query):
    assert search(query).tag == "{http://statsbiblioteket.dk/summa/2009/SearchError}searcherror"


@given(st.lists(st.sampled_from([*'()[]{}"\\/*?~^:+-! 1', " AND ", " OR ", " TO ", "dauer", "year", "β"])).map("".join))
def test_any_query_is_run_or_refused(query):
    try:
        scores = ENGINE.search(query, Options())
    except QueryError:
        return
    assert set(scores or ()) <= set(range(40))


def test_other_error_shapes(sandbox, search):
    sandbox.fault("summa", "busy", times=1)
    assert "queue" in search("dauer")[1].text
    sandbox.configure("summa", errors="bare")
    assert search("(").tag == "error"
    sandbox.configure("summa", errors="fault")
    assert "internal" in search("(").find("detail")[0].text


def test_counts_and_limits(sandbox, search):
    assert search("").find(".//documentresult") is None
    total = search("*", count=0)
    assert (total.find(".//documentresult").get("hitCount"), numbers(total)) == ("40", [])
    assert search("*", start=2**31 - 1).tag.endswith("searcherror")
    sandbox.configure("summa", max_records=2)
    assert numbers(search("*", start=3)) == [4, 5]


def test_sorting(search):
    assert numbers(search("dynamin", sortKey="summa-score", reverse=True)) == numbers(search("dynamin"))
    assert numbers(search("*", 1, sortKey="sort_year_desc", reverse=True)) == [27]
    assert numbers(search("*", 1, sortKey="sort_title", reverse=True)) == [23]  # β comes after z


def test_forms_of_the_short_record(sandbox, search):
    def field(form):
        sandbox.configure("summa", shortformat=form)
        return search("colitis serum").find(".//field[@name='shortformat']")

    title = ".//{http://purl.org/dc/elements/1.1/}title"
    assert field("inline").findtext(title).endswith("disease & colitis")
    assert fromstring(field("escaped").text).findtext(title).endswith("disease & colitis")
    assert "<dc:title>Anti-TNF" in html.unescape(field("twice_escaped").text)
    assert field("absent") is None


def test_one_broken_inline_record_spoils_the_page(sandbox, search):
    sandbox.fault("summa", "malformed")
    with pytest.raises(ParseError):
        search("dynamin")
    sandbox.configure("summa", shortformat="escaped")
    assert len(numbers(search("dynamin"))) == 8
