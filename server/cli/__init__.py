"""The command line."""

from florilegium.server.cli.app import main

__all__ = ["main"]
