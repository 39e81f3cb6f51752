"""A GraphQL gateway over scholarly search services."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from florilegium.server.app import create_app
    from florilegium.server.config import Config, load_config, parse_config
    from florilegium.server.gateway import open_gateway

__all__ = ["Config", "create_app", "load_config", "open_gateway", "parse_config"]

_HOMES = {"create_app": "app", "open_gateway": "gateway"}


def __getattr__(name: str) -> Any:
    """Loads the server only when it is asked for, so that the model and the command line import quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"florilegium.server.{_HOMES.get(name, 'config')}"), name)
