"""A stand-in for Crossref's REST API."""

from florilegium.sandbox.crossref.app import build_app

__all__ = ["build_app"]
