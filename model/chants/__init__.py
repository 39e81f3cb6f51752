"""Chants and what they refer to, the Cantus query grammar, and what the gateway asks of a source of them."""

from florilegium.model.chants.source import ChantSource

__all__ = ["ChantSource"]
