from pathlib import Path

import pytest

from florilegium.model.errors import ConfigError
from florilegium.server.config import load_config

SOURCE = '[sources.mesh]\nkind = "thesaurus"\nurl = "http://127.0.0.1:1"\n'


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "gateway.toml").write_bytes(text.encode(encoding))
        return load_config(tmp_path / "gateway.toml")

    return load


def test_samples_are_on_only_without_a_file(load):
    assert (load_config().library.samples, load("").library.samples) == (True, False)
    assert load_config().sources == {}


def test_the_environment_fills_in_values(load, monkeypatch):
    monkeypatch.setenv("TOKEN", "s3cret\n")
    assert load(SOURCE + 'token = "${TOKEN}-$${TOKEN}"').sources["mesh"].token == "s3cret-${TOKEN}"


def test_paths_count_from_the_file(load, tmp_path):
    assert load('[library]\ndata = "store"').library.data == tmp_path / "store"
    assert load_config(tmp_path / "gateway.toml", data=Path("other")).library.data == Path("other")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(load, encoding):
    assert load(SOURCE.replace("\n", "\r\n"), encoding) == load(SOURCE)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SOURCE + "timout = 3", "sources.mesh.timout: there is no such setting. Did you mean 'timeout'?"),
        (SOURCE + "timeout = -1", "sources.mesh.timeout: should be greater than 0. Give seconds"),
        (SOURCE + 'token = "${NOT_SET_HERE}"', "sources.mesh.token: the environment variable NOT_SET_HERE is not set"),
        (SOURCE.replace("thesaurus", "tesaurus"), "sources.mesh.kind: 'tesaurus' is not a kind of source. Did you"),
        (SOURCE.replace("http://", ""), "sources.mesh.url: it must be an http://"),
        (SOURCE.replace("mesh", "library"), "sources.library: rename it"),
        ('[sources.mesh]\nkind = "thesaurus"', "sources.mesh.url: is missing. Give the server's root"),
        ('[sources]\nkind = "thesaurus"', "sources: give each source a table"),
        ("[limits]\ndept = 3", "limits.dept: there is no such setting. Did you mean 'depth'?"),
        ("[limits]\ndepth = 0", "depth is 0; give 1 or more"),
        (SOURCE + 'proxy = "socks5://a:1080"', "sources.mesh.proxy: socks5:// proxies are not supported"),
        ('[network]\nproxy = "a:3128"', "network.proxy: give a URL that starts with http://"),
        ('[network]\nproxy = "http://a/proxy.pac"', "a PAC file is not read"),
        ("[network]\nproxy = true", "network.proxy: give a URL such as"),
        ('proxy = "environment"', "proxy: put it under a [network] line"),
        ("[libary]", "libary: there is no such setting. Did you mean 'library'?"),
        ('[access]\ncors_origins = "https://a.example"', "access.cors_origins: has the wrong form. Give a list"),
        ('[access]\ncors_origins = ["a.example"]', "'a.example' is not an origin"),
        ("[server]\nhost = “::1”", "host: not valid TOML: Invalid value (at line 2, column 8). Use straight quotes"),
    ],
)
def test_a_complaint_names_file_key_and_mend(load, text, expected):
    with pytest.raises(ConfigError) as caught:
        load(text)
    assert "gateway.toml: " in caught.value.message
    assert expected in caught.value.message


@pytest.mark.parametrize(
    "text",
    [
        '[access.keys.a]\nkey = "hunter2"',
        '[library]\nurl = "mysql://u:hunter2@h"',
        SOURCE + 'token = "hunter2\\n"',
        SOURCE + 'proxy = "http://u:hunter2/x@h"',
        SOURCE + 'proxy = "u:hunter2@h:1"',
        SOURCE.replace("//", "//u:hunter2/x@"),
    ],
)
def test_a_complaint_repeats_no_secret(load, text):
    with pytest.raises(ConfigError) as caught:
        load(text)
    assert "hunter2" not in caught.value.message


def test_a_proxys_password_is_in_no_repr(load):
    config = load(SOURCE + 'proxy = "http://u:hunter2@a"\n[network]\nproxy = "http://u:hunter2@b"')
    assert "hunter2" not in repr(config)


@pytest.mark.parametrize(
    ("default", "own", "online"), [(None, None, "environment"), ("None", "none", "none"), ("http://a",) * 3]
)
def test_online_sources_follow_the_environment_unless_there_is_a_default(load, tmp_path, default, own, online):
    load(SOURCE + (f'[network]\nproxy = "{default}"' if default else ""))
    config = load_config(tmp_path / "gateway.toml", online=True)
    assert [config.source_settings(name).proxy_setting for name in ("mesh", "crossref")] == [own, online]
