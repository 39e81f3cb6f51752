"""What `florilegium check` suggests for a source that fails."""

from florilegium.adapters.proxies import ENVIRONMENT, NONE, choose_proxy, proxy_variable
from florilegium.model.errors import BadReply, SourceRejected, SourceTimeout, SourceUnavailable
from florilegium.server.config import Config

_BY_CODE = {
    SourceTimeout.code: "See that {url} is the right address and is not overloaded, or raise sources.{name}.timeout.",
    SourceUnavailable.code: "See that the server at {url} is running, and that sources.{name}.url is right.",
    BadReply.code: "See that {url} is the {kind} API itself, and not a web page or a log-in page (sources.{name}.url).",
    SourceRejected.code: "The server at {url} is up. Correct its settings under [sources.{name}].",
}
_SOURCE_MAY_BE_DOWN = ("The proxy could not reach", "The proxy, or the source")


def advice(config: Config, name: str, code: str | None, message: str, *, reached: bool) -> list[str]:
    """Sentences on which settings to look at. `reached` says that the source has answered another call."""
    if name not in config.sources or code not in _BY_CODE:
        return []
    settings = config.source_settings(name)
    general = _BY_CODE[code].format(url=settings.url, name=name, kind=settings.kind)
    if choose_proxy(settings.proxy_setting, settings.url):
        only_the_proxy = message.startswith("The proxy") and not message.startswith(_SOURCE_MAY_BE_DOWN)
        return [proxy_in_use(config, name)] if only_the_proxy else [general, proxy_in_use(config, name)]
    if reached:
        return [general]
    if settings.proxy_setting is None and (variable := proxy_variable(settings.url)):
        return [
            general,
            f'{variable} is set, but this source does not follow it. To use it, write proxy = "{ENVIRONMENT}" under '
            f"[network], or under [sources.{name}].",
        ]
    if code in (SourceTimeout.code, SourceUnavailable.code):
        return [general, _direct(config, name)]
    return [general]


def proxy_in_use(config: Config, name: str) -> str:
    """Which proxy a source is reached through and what chose it, without its credentials; empty if there is none."""
    if name not in config.sources:
        return ""
    settings = config.source_settings(name)
    proxy = choose_proxy(settings.proxy_setting, settings.url)
    if proxy is None:
        return ""
    if proxy.variable:
        return f"It uses the proxy {proxy.url}, from {proxy.variable}. The setting `proxy` can name another, or none."
    return f"It uses the proxy {proxy.url} ({_key(config, name)})."


def _direct(config: Config, name: str) -> str:
    setting = config.source_settings(name).proxy_setting
    if setting == NONE:
        return f'It was tried without a proxy, because {_key(config, name)} is "{NONE}".'
    if setting == ENVIRONMENT:
        return (
            "It was tried without a proxy, because the environment names none for it. If this network needs one, "
            "check HTTPS_PROXY, HTTP_PROXY and NO_PROXY, or set network.proxy."
        )
    return f"It was tried without a proxy. If this network needs one, set network.proxy or sources.{name}.proxy."


def _key(config: Config, name: str) -> str:
    return f"sources.{name}.proxy" if config.sources[name].names_proxy else "network.proxy"
