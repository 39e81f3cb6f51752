"""The earlier import path of the command line, which `florilegium` commands that are already installed still use."""

from florilegium.cli import main

__all__ = ["main"]
