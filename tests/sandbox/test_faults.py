import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from defusedxml import EntitiesForbidden
from defusedxml.ElementTree import fromstring

from florilegium.sandbox import SandboxError


@pytest.fixture
def under(sandbox, plain_client):
    """The importer's first page, under a fault."""

    def get(kind=None, timeout=30, **details):
        if kind:
            sandbox.fault("importer", kind, **details)
        return plain_client.get(sandbox.url("importer") + "/api/v1/documents", timeout=timeout)

    return get


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.parametrize(
    ("kind", "error"),
    [("refused", httpx.ConnectError), ("reset", httpx.ReadError), ("cut_short", httpx.RemoteProtocolError)],
)
def test_connection_faults_heal_on_the_same_port(sandbox, under, kind, error):
    with pytest.raises(error):
        under(kind)
    sandbox.heal("importer")
    assert under().json()["data"]


@pytest.mark.parametrize("kind", ["hung", "slow"])
def test_a_held_call_ends_when_its_client_goes(sandbox, under, kind):
    with pytest.raises(httpx.ReadTimeout):
        under(kind, timeout=0.05, seconds=600)
    until(lambda: (calls := sandbox.calls("importer")) and not calls.active)


def test_slow_answers_in_the_end(under):
    reply = under("slow", seconds=0.05)
    assert reply.json()["data"]
    assert reply.elapsed.total_seconds() >= 0.045


def test_peak_concurrency_and_reset_of_held_calls(sandbox, under):
    sandbox.fault("importer", "hung")
    with ThreadPoolExecutor() as pool:
        waiting = [pool.submit(under) for _ in range(3)]
        until(lambda: sandbox.calls("importer").peak == 3)
        sandbox.reset()
    assert all(isinstance(each.exception(), httpx.TransportError) for each in waiting)


def test_trickling(sandbox, plain_client):
    sandbox.fault("importer", "trickling")
    with plain_client.stream("GET", sandbox.url("importer") + "/api/v1/documents") as reply:
        assert len(next(reply.iter_raw())) < int(reply.headers["content-length"]) / 10


def test_a_fault_for_some_calls_only(sandbox, under):
    sandbox.fault("importer", "server_error", status=502, after=1, times=2)
    assert [under().status_code for _ in range(4)] == [200, 502, 502, 200]


def test_substituted_replies(sandbox, under):
    limited = under("rate_limited", seconds=7)
    assert (limited.status_code, limited.headers["retry-after"]) == (429, "7")
    assert under("html").text.startswith("<!DOCTYPE html>")
    assert under("redirect", url=sandbox.url("summa")).headers["location"] == sandbox.url("summa")


def test_encodings(under):
    wrong = under("wrong_charset")
    assert "MÃ¼ller" in wrong.text
    assert b"M\xfcller" in under("wrong_encoding").content
    assert under("bom").content.startswith(b"\xef\xbb\xbf{")


def test_missing_charset(sandbox, plain_client):
    assert plain_client.get(sandbox.url("summa")).headers["content-type"] == "text/xml; charset=utf-8"
    sandbox.fault("summa", "missing_charset")
    assert plain_client.get(sandbox.url("summa")).headers["content-type"] == "text/xml"


@pytest.mark.parametrize(("kind", "most_on_wire"), [("oversized", 2_000_000), ("compressed", 20_000)])
def test_large_bodies_stay_valid(under, kind, most_on_wire):
    reply = under(kind, size=2_000_000)
    assert (len(reply.content), len(reply.json()["data"])) == (2_000_000, 10)
    assert reply.num_bytes_downloaded <= most_on_wire


@pytest.mark.parametrize("name", ["importer", "summa"])
def test_xml_entities(sandbox, plain_client, name):
    sandbox.fault(name, "xml_entities")
    with pytest.raises(EntitiesForbidden):
        fromstring(plain_client.get(sandbox.url(name)).content)


def test_one_malformed_record(under):
    good, spoilt = under().json()["data"], under("malformed").json()["data"]
    assert sum(one != other for one, other in zip(good, spoilt, strict=True)) == 1


@pytest.mark.parametrize(
    ("kind", "details", "message"),
    [
        ("redirect", {"url": "https://example.org/"}, "loopback"),
        ("refused", {"times": 1}, "cannot be counted"),
        ("slow", {"seconds": -1}, "seconds"),
        ("slow", {"secs": 1}, "secs"),
    ],
)
def test_bad_faults_are_explained(sandbox, kind, details, message):
    with pytest.raises(SandboxError, match=message):
        sandbox.fault("importer", kind, **details)
