"""A stand-in for Textpresso's REST API."""

from florilegium.sandbox.textpresso.app import build_app

__all__ = ["build_app"]
