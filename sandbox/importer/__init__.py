"""A stand-in for a PUMA importer, after the one for Web of Science."""

from florilegium.sandbox.importer.app import build_app

__all__ = ["build_app"]
