"""The configuration: its settings, and reading them from a file."""

from florilegium.server.config.reader import load_config, parse_config
from florilegium.server.config.settings import Config

__all__ = ["Config", "load_config", "parse_config"]
