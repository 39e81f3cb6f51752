"""A stand-in for Europe PMC's REST search."""

from florilegium.sandbox.europepmc.app import build_app

__all__ = ["build_app"]
