"""A stand-in for Cantus Database and, under /index, Cantus Index."""

from florilegium.sandbox.cantusdb.app import build_app

__all__ = ["build_app"]
