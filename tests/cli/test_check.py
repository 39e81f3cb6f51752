"""The searches that `check` makes, and what it says of proxies."""

import asyncio
import re

import pytest

from florilegium.adapters.base import Adapter
from florilegium.adapters.http import Reply
from florilegium.adapters.http.proxy_errors import reply_failure
from florilegium.adapters.proxies import Proxy
from florilegium.adapters.settings import SourceSettings
from florilegium.cli.advice import advice
from florilegium.model.errors import BadReply
from florilegium.model.sources import Roles
from florilegium.server.config import parse_config
from support.environment import free_port


def checked(run):
    ran = run("check", width=400)
    return ran.code, " ".join(ran.out.split())


class SoundOnlyInItsCheck:
    """A third party's source whose own check passes, though it fails at its work."""

    import_cap = None

    async def check(self):
        return "looks fine"

    async def default_name(self):
        return "terms"

    async def thesauri(self, databases):
        return ()

    async def search(self, *arguments):
        await asyncio.Event().wait()

    def check_import(self, request):
        pass

    async def import_page(self, request, cursor):
        raise BadReply("The page is not JSON.")


def test_every_kind_of_source_is_searched_whatever_the_clients_limits(run, configure, sandbox, open_sandbox):
    sources = sandbox.sources() | open_sandbox.sources()
    configure({name: table | {"timeout": 60} for name, table in sources.items()}, limits={"page_size": 5, "depth": 1})
    code, text = checked(run)
    assert code == 0, text
    for name, said in zip(sources, re.split(r"\w+ OK ", text)[1:], strict=False):
        assert re.search(r"gave [1-9]\d* results?", said), (name, said)


@pytest.mark.parametrize(
    ("role", "expected"),
    [
        ("thesaurus", "odd TIMEOUT looks fine .* A term search for “cell” failed: .* sources.odd.timeout"),
        ("importer", "odd UNAVAILABLE looks fine .* an import failed: The page is not JSON"),
    ],
)
def test_a_source_that_passes_only_its_own_check_fails(run, configure, monkeypatch, role, expected):
    source = SoundOnlyInItsCheck()
    adapter = Adapter(SourceSettings, lambda *_: Roles(check=source.check, **{role: source}))
    for module in ("config.reader", "gateway"):
        monkeypatch.setattr(f"florilegium.server.{module}.find_adapter", {"odd": adapter}.get)
    configure({"odd": {"kind": "odd", "url": "http://127.0.0.1:1", "timeout": 0.1}})
    code, text = checked(run)
    assert code == 1 and re.search(expected, text), text


def test_a_search_that_fails_after_a_good_check_is_reported(run, configure, open_sandbox):
    configure({"crossref": open_sandbox.sources()["crossref"]})
    assert checked(run)[0] == 0
    calls = open_sandbox.calls("crossref").total
    open_sandbox.fault("crossref", "html", after=calls - 1)
    code, text = checked(run)
    assert code == 1 and "A search for “cell” failed: The source sent an HTML page" in text


def test_an_answer_close_to_the_timeout_is_pointed_out(run, configure, sandbox, monkeypatch):
    monkeypatch.setattr("florilegium.cli.check._CLOSE_TO_TIMEOUT", 0.01)
    configure({"summa": sandbox.sources()["summa"] | {"timeout": 10}}, library={"timeout": 3600})
    sandbox.fault("summa", "slow", seconds=0.15)
    code, text = checked(run)
    assert code == 0 and "summa SLOW" in text and "Raise sources.summa.timeout" in text
    assert text.endswith("Close to the timeout: summa.")


def test_the_default_proxy_is_named_and_a_source_may_opt_out(run, configure, sandbox):
    sources, proxy = sandbox.sources(), f"127.0.0.1:{free_port()}"
    tables = {"summa": sources["summa"], "thesaurus": sources["thesaurus"] | {"proxy": "none"}}
    configure(tables, network={"proxy": f"http://ann:hunter2@{proxy}"})
    code, text = checked(run)
    assert code == 1 and "thesaurus OK" in text and "hunter2" not in text
    assert "summa UNAVAILABLE The proxy refused the connection" in text and f"http://{proxy} (network.proxy)" in text


def test_an_unreachable_source_points_at_the_proxy_setting(run, configure, monkeypatch):
    configure({"summa": {"kind": "summa", "url": f"http://127.0.0.1:{free_port()}"}})
    assert "set network.proxy or sources.summa.proxy" in checked(run)[1]
    monkeypatch.setenv("http_proxy", f"http://ann:hunter2@127.0.0.1:{free_port()}")
    text = checked(run)[1]
    assert "http_proxy is set, but this source does not follow it" in text and "hunter2" not in text


@pytest.mark.parametrize("command", [["check"], ["search", "worm"], ["query", "{ sources { name } }"]])
def test_a_bad_certificate_file_stops_a_command_with_its_name(run, configure, monkeypatch, command):
    configure({"summa": {"kind": "summa", "url": "https://127.0.0.1:1"}})
    monkeypatch.setenv("SSL_CERT_FILE", "missing.pem")
    ran = run(*command)
    assert ran.code == 2 and "SSL_CERT_FILE names missing.pem, which cannot be read" in ran.err


def test_the_source_is_suspected_only_where_the_proxy_could_not_reach_it():
    source = {"kind": "summa", "url": "http://127.0.0.1:1", "proxy": "http://127.0.0.1:2"}
    config, proxy = parse_config({"sources": {"summa": source}}), Proxy("http", "127.0.0.1", 2)
    for status, suspected in ((503, True), (407, False), (403, False)):
        error = reply_failure(Reply(status, {"server": "squid"}, b""), proxy)
        said = " ".join(advice(config, "summa", error.code, error.message, reached=False))
        assert ("sources.summa.url" in said, "sources.summa.proxy" in said) == (suspected, True)
