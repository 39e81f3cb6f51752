"""A stand-in for Summa's SOAP search service."""

from florilegium.sandbox.summa.app import build_app

__all__ = ["build_app"]
