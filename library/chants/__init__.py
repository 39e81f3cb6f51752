"""The library's chants."""

from florilegium.library.chants.store import ChantStore

__all__ = ["ChantStore"]
