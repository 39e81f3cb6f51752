"""The command line."""

from florilegium.cli.app import main

__all__ = ["main"]
