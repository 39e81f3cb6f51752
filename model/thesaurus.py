"""Thesaurus entries, and what the gateway asks of a thesaurus."""

from typing import Protocol


class ThesaurusSource(Protocol):
    pass
