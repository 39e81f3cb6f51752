"""A stand-in for Abbot, the reference server of the Cantus API."""

from florilegium.sandbox.cantus.app import build_app

__all__ = ["build_app"]
