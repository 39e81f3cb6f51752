"""Chants and what they refer to, and what the gateway asks of a source of them."""

from typing import Protocol


class ChantSource(Protocol):
    pass
