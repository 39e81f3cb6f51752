import re
import subprocess
import sys
import tomllib
from dataclasses import asdict

from florilegium.server.config import Config, load_config, parse_config
from florilegium.server.config.settings import ApiKey
from florilegium.server.config.template import template
from florilegium.server.registry import find_adapter, kinds
from support.environment import ROOT, free_port


def test_init_writes_the_defaults_and_never_overwrites_silently(run, tmp_path):
    file = tmp_path / "florilegium.toml"
    assert run("init").code == 0
    assert load_config(file) == Config()
    file.write_text("mine")
    refused = run("init")
    assert (refused.code, file.read_text()) == (1, "mine") and "--force" in refused.err
    assert run("init", "--force").code == 0
    assert file.read_text(encoding="utf-8") == run("init", "-").out


def test_the_configuration_names_every_setting_with_a_value_that_loads(monkeypatch):
    for name in re.findall(r"\$\{(\w+)\}", template()):
        monkeypatch.setenv(name, "sixteen-characters")
    tables = tomllib.loads(re.sub(r"(?m)^# ", "", template()))
    config = parse_config(tables)
    assert tables.keys() == Config.model_fields.keys()
    for name in tables.keys() - {"sources", "limits"}:
        assert tables[name].keys() == type(getattr(config, name)).model_fields.keys()
    assert tables["limits"].keys() == asdict(config.limits).keys()
    assert tables["access"]["keys"]["frontend"].keys() == ApiKey.model_fields.keys()
    for kind in kinds():
        named = tables["sources"][kind].keys() | tables["sources"]["textpresso"].keys()
        assert named >= find_adapter(kind).settings.model_fields.keys()


def test_schema_prints_the_committed_file(run):
    assert run("schema").out == (ROOT / "schema.graphql").read_text(encoding="utf-8")


def test_check_tries_every_source(run, configure, sandbox):
    configure(sandbox.sources())
    ran = run("check")
    assert ran.code == 0
    assert re.findall(r"(?m)^(\w+) +OK", ran.out) == [*sandbox.sources(), "library"]


def test_check_says_what_is_wrong_with_each(run, configure, sandbox, tmp_path):
    sources = sandbox.sources()
    sources["textpresso"]["token"] = "wrong-secret"
    sources["importer"]["timeout"] = 0.1
    configure(sources)
    for name, fault in {"summa": "html", "importer": "hung", "cantus": "refused"}.items():
        sandbox.fault(name, fault)
    (tmp_path / "file").touch()
    ran = run("check", "--data", "file", width=300)
    text = " ".join(ran.out.split())
    assert ran.code == 1 and "wrong-secret" not in text
    for part in ("textpresso REJECTED", "token", "thesaurus OK", "not a web page", "sources.importer.timeout"):
        assert part in text
    assert f"{sources['cantus']['url']} is running" in text and "library UNAVAILABLE" in text


def test_check_tries_redis_and_keeps_its_password(run, configure, redis_url):
    configure(cache={"url": redis_url})
    assert re.search("Redis +OK", run("check").out)
    configure(cache={"url": f"redis://:hush@127.0.0.1:{free_port()}"})
    ran = run("check")
    assert ran.code == 1 and "cache.url" in ran.out and "hush" not in ran.out + ran.err


def test_the_version_and_help(run):
    assert re.fullmatch(r"florilegium \d\S+\n", run("--version").out)
    for command in ("serve", "search", "query", "export", "init", "check", "schema"):
        assert f"florilegium {command}" in run(command, "--help").out.partition("Example")[2]


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-P", "-X", "importtime", "-m", "florilegium", "--help"]
    loaded = set(re.findall(r"\| +(\w+)$", subprocess.run(command, capture_output=True, text=True).stderr, re.M))
    assert "typer" in loaded and not loaded & {"strawberry", "graphql", "sqlalchemy", "pydantic", "httpx"}


def test_a_closed_pipe_ends_it_quietly():
    command = [sys.executable, "-P", "-m", "florilegium", "--version"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_check_leaves_the_samples_of_a_library_alone(run, configure):
    run("search", "elegans")
    configure()
    assert "18 works" in run("check").out
